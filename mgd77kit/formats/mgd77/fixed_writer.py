"""Writing fixed-width MGD77."""

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.mgd77 import fixed_header, fixed_layout
from mgd77kit.formats.mgd77.fixed_layout import NUMBERS, OLD_NUMBERS, OLD_TEXTS, TEXTS, WIDTH, Slot
from mgd77kit.model import clock
from mgd77kit.model.cruise import Cruise


def render(cruise: Cruise) -> tuple[bytes, list[str]]:
    """The whole file, and a message for each thing that it could not hold exactly."""
    header, losses = fixed_header.render(cruise.header)
    body, record_losses = render_records(cruise)
    return header + body, losses + record_losses


def render_records(cruise: Cruise) -> tuple[bytes, list[str]]:
    """The records alone. Each keeps the layout that its record type names."""
    stamps, moved = _stamps_in_thousandths(cruise)
    losses = records.loss_report("time", moved, "rounded to 0.001 minute")
    first = fixed_header.FIRST_YEAR
    old = cruise["drt"] == fixed_layout.OLD_RECORD
    old &= ~((stamps.year < first) | (stamps.year > first + 99))
    values = stamps._asdict() | {
        "drt": np.where(old, fixed_layout.OLD_RECORD, fixed_layout.RECORD).astype(float),
        "year": np.where(old, stamps.year % 100, stamps.year),
    }
    table = np.full((cruise.size, WIDTH + 1), ord("\n"), np.uint8)
    for numbers, texts, rows in ((NUMBERS, TEXTS, ~old), (NUMBERS | OLD_NUMBERS, OLD_TEXTS, old)):
        for name, slot in numbers.items():
            column = values[name] if name in values else cruise[name]
            digits, rounded, too_big = _digits(column, slot)
            table[rows, slot.columns] = digits[rows]
            losses += records.loss_report(name, rounded & rows, f"rounded to {1 / slot.divisor:g}")
            losses += records.loss_report(name, too_big & rows, "too large, so left missing,")
        for name, slot in texts.items():
            characters, cut = _characters(cruise[name], slot, b" " if name == "id" else b"9")
            table[rows, slot.columns] = characters[rows]
            losses += records.loss_report(name, cut & rows, f"cut to {slot.width} characters")
    for name in ("bqc", "mqc", "gqc"):
        losses += records.loss_report(name, np.isfinite(cruise[name]) & ~old, "left out")
    losses += [f"{name}: left out, as MGD77 has no such column" for name in cruise.extra_names]
    return table.tobytes(), losses


def _stamps_in_thousandths(cruise: Cruise) -> tuple[clock.Calendar, np.ndarray]:
    """Recorded times that give the same UTC beside a zone in whole hours, and which ones moved."""
    stamps = records.recorded_stamps(cruise)
    zone = np.nan_to_num(cruise["tz"])
    zone_lost = np.where(cruise["drt"] == fixed_layout.OLD_RECORD, 0, zone - np.rint(zone))
    exact = clock.to_seconds(stamps) + zone_lost * 3600
    rounded = np.round(np.round(exact / 0.06) * 0.06, 6)
    moved = np.abs(rounded - exact) > 1e-5
    redone = np.isfinite(exact) & (moved | (zone_lost != 0))
    return clock.Calendar(*np.where(redone, clock.to_calendar(rounded), stamps)), moved


def _digits(values: np.ndarray, slot: Slot) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A row of characters per value, and masks of the values rounded and of those too large."""
    scaled = values * slot.divisor
    whole = np.rint(scaled)
    has_sign = slot.signed | (whole < 0)
    largest = np.where(has_sign, 10 ** (slot.width - 1), 10**slot.width) - 1
    if not slot.keeps_nines:
        largest -= 1  # all nines would read as missing
    fits = np.abs(whole) <= largest
    size = np.where(fits, np.abs(whole), 10**slot.width - 1).astype(np.int64)
    digits = (size[:, None] // 10 ** np.arange(slot.width - 1, -1, -1) % 10 + 48).astype(np.uint8)
    digits[slot.signed | (fits & has_sign), 0] = ord("+")
    digits[fits & (whole < 0), 0] = ord("-")
    return digits, fits & (np.abs(scaled - whole) > 1e-4), ~fits & ~np.isnan(values)


def _characters(text: np.ndarray, slot: Slot, filler: bytes) -> tuple[np.ndarray, np.ndarray]:
    unknown = (text == b"") | (text == filler * 6)  # also fills the wider shot point of old
    text = np.where(unknown, filler * slot.width, text)
    block = text.astype(f"S{slot.width}").view(np.uint8).reshape(len(text), slot.width)
    return np.where(block == 0, np.uint8(32), block), np.strings.str_len(text) > slot.width
