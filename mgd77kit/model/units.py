"""GMT's letters for units of length and speed."""

import re

from mgd77kit.model.errors import UsageError

METRES = {
    "e": 1.0, "f": 0.3048, "k": 1000.0, "M": 1609.344, "m": 1609.344, "n": 1852.0,
    "u": 1200 / 3937,
}  # fmt: skip
# Metres and feet are per second; km, miles and nautical miles are per hour.
METRES_PER_SECOND = {unit: size / (3600 if size > 1 else 1) for unit, size in METRES.items()}


def parse_length(option: str, text: str) -> float:
    """Metres, from a number with an optional unit letter."""
    found = re.fullmatch(rf"([-+]?[\d.]+(?:[eE][-+]?\d+)?)([{''.join(METRES)}]?)", text)
    number, unit = found.groups() if found else ("", "")
    try:
        return float(number) * METRES[unit or "e"]
    except ValueError:
        raise UsageError(
            f"{option}{text}: give metres, or a number and one of e f k M n u"
        ) from None
