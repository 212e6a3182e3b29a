"""Whole columns of numbers and times as text, with no Python loop over the values.

A column becomes a matrix of bytes with a row per value. NUL marks the unused places, so that the
columns can be joined side by side and the NULs dropped in one pass.
"""

from functools import cache

import numpy as np

_DIGITS = 12  # significant, as in GMT's %.12g
_GROUP = 10_000
_NAN = np.frombuffer(b"NaN", np.uint8)


@cache
def _groups() -> tuple[np.ndarray, np.ndarray]:
    """The four characters of 0 to 9999 as one word, then again without outer zeros."""
    digits = np.arange(_GROUP)[:, None] // [1000, 100, 10, 1] % 10
    full = (digits + ord("0")).astype(np.uint8)
    leading = full * np.logical_or.accumulate(digits > 0, axis=1)
    trailing = full * np.logical_or.accumulate(digits[:, ::-1] > 0, axis=1)[:, ::-1]
    words = [np.vstack([full, bare]).view(np.uint32).ravel() for bare in (leading, trailing)]
    return words[0], words[1]


def _divided(numbers: np.ndarray, by: int) -> tuple[np.ndarray, np.ndarray]:
    """Quotient and remainder. numpy uses vector instructions for //, but not divmod or %."""
    quotient = numbers // by
    return quotient, numbers - quotient * by


def from_strings(texts: np.ndarray) -> np.ndarray:
    """Byte strings as a matrix with a row for each."""
    return np.ascontiguousarray(texts).view(np.uint8).reshape(len(texts), texts.itemsize)


def _copy_rows(target: np.ndarray, source: np.ndarray) -> None:
    """Copy each row as one item, since numpy would loop over its few bytes."""
    if width := source.shape[1]:
        target.view(f"V{width}")[...] = source.view(f"V{width}")


def joined(blocks: list[np.ndarray]) -> bytes:
    """The blocks side by side, without their NULs."""
    table = np.empty((len(blocks[0]), sum(block.shape[1] for block in blocks)), np.uint8)
    start = 0
    for block in blocks:
        end = start + block.shape[1]
        _copy_rows(table[:, start:end], block)
        start = end
    return table.tobytes().translate(None, b"\0")


def formatted(values: np.ndarray, template: str) -> np.ndarray:
    """The values as a matrix of text, by any C format such as %.3f."""
    lines = (template.encode() + b"\n") * len(values) % tuple((values + 0.0).tolist())
    return from_strings(np.where(np.isnan(values), b"NaN", np.array(lines.split(b"\n")[:-1], "S")))


def general(values: np.ndarray) -> np.ndarray:
    """The values as a matrix of the text that %.12g gives."""
    missing = np.isnan(values)
    if missing.all():
        return np.broadcast_to(_NAN, (len(values), 3))
    size = np.where(missing, 0, np.abs(values))
    whole, fraction, places, unsure = _split(size)
    whole[unsure], fraction[unsure] = 0, 0
    leading, trailing = _groups()
    # Groups of four digits on each side of the point.
    before = (len(str(whole.max())) + 3) // 4
    after = places // 4 if fraction.any() else 0
    words = np.zeros((len(values), before + after), np.uint32)
    for k in range(before - 1, -1, -1):
        whole, group = _divided(whole, _GROUP)
        words[:, k] = leading.take(group + _GROUP * (whole == 0))
    ended = np.ones(len(values), bool)
    for k in range(before + after - 1, before - 1, -1):
        fraction, group = _divided(fraction, _GROUP)
        words[:, k] = trailing.take(group + _GROUP * ended)
        ended &= group == 0
    digits = words.view(np.uint8)
    text = np.empty((len(values), digits.shape[1] + 2), np.uint8)
    text[:, 0] = (values < 0) * np.uint8(ord("-"))
    _copy_rows(text[:, 1 : 4 * before + 1], digits[:, : 4 * before])
    text[:, 4 * before] |= ord("0")  # a lone zero stays
    text[:, 4 * before + 1] = ~ended * np.uint8(ord("."))
    _copy_rows(text[:, 4 * before + 2 :], digits[:, 4 * before :])
    text[missing, 4 * before - 2 : 4 * before + 1] = _NAN
    if unsure.any():
        exact = formatted(values[unsure], f"%.{_DIGITS}g")
        text = np.pad(text, ((0, 0), (0, max(exact.shape[1] - text.shape[1], 0))))
        text[unsure] = np.pad(exact, ((0, 0), (0, text.shape[1] - exact.shape[1])))
    return text


def _split(size: np.ndarray) -> tuple[np.ndarray, np.ndarray, int, np.ndarray]:
    """The whole part, the fraction in units of 10^-places, places, and a mask of the values that
    need an exponent or lie so near a tie that only exact arithmetic can round them.
    """
    unsure = (size >= 10.0**_DIGITS - 1) | ((size < 1e-4) & (size > 0))
    size = np.where(unsure, 0, size)
    for places in (4, 8):  # measurements have few decimals, and need no rounding
        if size.max() < 10.0 ** (_DIGITS - places):
            scaled = np.rint(size * 10.0**places)
            if (scaled / 10.0**places == size).all():
                whole, fraction = _divided(scaled.astype(np.int64), 10**places)
                return whole, fraction, places, unsure
    powers = 10 ** np.arange(17)
    exponent = np.searchsorted(10.0 ** np.arange(-4, _DIGITS), size, "right") - 5
    decimals = np.minimum(_DIGITS - 1 - exponent, 15)
    scaled = size * powers[decimals]
    rounded = np.rint(scaled)
    unsure |= np.abs(np.abs(scaled - rounded) - 0.5) < 1e-3
    whole, fraction = np.divmod(rounded.astype(np.int64), powers[decimals])
    return whole, fraction * powers[16 - decimals], 16, unsure


def iso_times(seconds: np.ndarray) -> np.ndarray:
    """yyyy-mm-ddThh:mm:ss, with the rest of the second cut off."""
    missing = np.isnan(seconds)
    whole = np.floor(np.where(missing, 0, seconds) + 5e-7).astype(np.int64)
    days, rest = _divided(whole, 86400)
    starts = np.flatnonzero(np.r_[True, days[1:] != days[:-1]])
    dates = np.strings.add(days[starts].astype("datetime64[D]").astype("S10"), b"T00:00:00")
    text = from_strings(np.repeat(dates.astype("S19"), np.diff(starts, append=len(days))))
    for place, unit in ((11, 36000), (12, 3600), (14, 600), (15, 60), (17, 10), (18, 1)):
        digit, rest = _divided(rest, unit)
        text[:, place] = digit + ord("0")
    text[missing] = np.r_[_NAN, np.zeros(16, np.uint8)]
    return text
