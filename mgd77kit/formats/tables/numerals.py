"""Whole columns of numbers and times as text, with no Python loop over the values.

A column becomes a matrix of bytes with a row per value. NUL marks the unused places, so that the
columns can be joined side by side and the NULs dropped in one pass.
"""

from functools import cache

import numpy as np

_DIGITS = 12  # significant, as in GMT's %.12g
_GROUP = 10_000
_NAN = np.frombuffer(b"NaN", np.uint8)
_NAN_WORD, _MINUS_WORD = np.frombuffer(b"NaN\0-\0\0\0", np.uint32)
_MOST_PLACES = 15  # decimals, as the smallest number without an exponent is 0.0001
_SAMPLE = 64  # one value in so many is looked at first


@cache
def _groups() -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Tables of the four characters of 0 to 9999 as one word, each then again without outer zeros.

    They are for the higher digits, the last before the point, the point with three decimals, and
    the later decimals.
    """
    digits = np.indices([10] * 4, np.uint8).reshape(4, -1)
    full = digits + np.uint8(ord("0"))
    leading = full * np.logical_or.accumulate(digits > 0)
    trailing = full * np.logical_or.accumulate(digits[::-1] > 0)[::-1]
    higher, later = (np.hstack([full, bare]).T.copy() for bare in (leading, trailing))
    units, point = higher.copy(), later.copy()
    units[_GROUP, -1] = ord("0")  # a lone zero stays
    point[point[:, 0] > 0, 0] = ord(".")
    return _words(higher), _words(units), _words(point), _words(later)


def _words(characters: np.ndarray) -> np.ndarray:
    return characters.view(np.uint32).ravel()


def _divided(numbers: np.ndarray, by: int) -> tuple[np.ndarray, np.ndarray]:
    """Quotient and remainder. numpy uses vector instructions for //, but not divmod or %."""
    quotient = numbers // by
    return quotient, numbers - quotient * by


def from_strings(texts: np.ndarray) -> np.ndarray:
    """Byte strings as a matrix with a row for each."""
    return np.ascontiguousarray(texts).view(np.uint8).reshape(len(texts), texts.itemsize)


def _copy_rows(target: np.ndarray, source: np.ndarray) -> None:
    """Copy each row as one item, since numpy would loop over its few bytes."""
    if (width := source.shape[1]) == 1:
        target[:, 0] = source[:, 0]
    elif width:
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
    whole, fraction, places, unsure = _split(np.fmax(np.abs(values), 0))
    higher, units, point, later = _groups()
    # A word holds four digits. The first leaves room for the sign, and one for the point.
    before = len(str(whole.max())) // 4 + 1
    after = (places + 1) // 4 if fraction.any() else 0
    words = np.empty((len(values), before + after), np.uint32)
    for k in range(before - 1, 0, -1):
        whole, group = _divided(whole, _GROUP)
        words[:, k] = (units if k == before - 1 else higher).take(group + _GROUP * (whole == 0))
    sign = (values < 0) * _MINUS_WORD
    words[:, 0] = (units if before == 1 else higher)[_GROUP:].take(whole) | sign
    bare: np.ndarray | int = _GROUP  # picks a table's second half, where only zeros follow
    for k in range(before + after - 1, before, -1):
        fraction, group = _divided(fraction, _GROUP)
        words[:, k] = later.take(group + bare)
        bare = bare * (group == 0)
    if after:
        words[:, before] = point.take(fraction + bare)
    words[:, before - 1][missing] = _NAN_WORD
    text = words.view(np.uint8)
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
    size[unsure] = 0
    for places in (3, 7):  # measurements have few decimals, and need no rounding
        is_small = size.max() < 10.0 ** (_DIGITS - places)
        if is_small and _has_places(size[::_SAMPLE], places) and _has_places(size, places):
            whole, fraction = _divided(np.rint(size * 10.0**places).astype(np.int64), 10**places)
            return whole, fraction, places, unsure
    powers = 10 ** np.arange(_MOST_PLACES + 1)
    exponent = np.searchsorted(10.0 ** np.arange(-4, _DIGITS), size, "right") - 5
    decimals = np.minimum(_DIGITS - 1 - exponent, _MOST_PLACES)
    scale = powers.take(decimals)
    scaled = size * scale
    rounded = np.rint(scaled)
    unsure |= np.abs(np.abs(scaled - rounded) - 0.5) < 1e-3
    whole = np.floor(rounded / scale).astype(np.int64)
    fraction = (rounded.astype(np.int64) - whole * scale) * powers[::-1].take(decimals)
    return whole, fraction, _MOST_PLACES, unsure


def _has_places(size: np.ndarray, places: int) -> bool:
    return bool((np.rint(size * 10.0**places) / 10.0**places == size).all())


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
