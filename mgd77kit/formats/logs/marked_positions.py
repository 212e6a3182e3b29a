"""A position with its hemispheres, such as N38 23.9884 E141 55.6470, anywhere in a log's lines.

An instrument that listens to the ship's GPS appends one so to each of its own readings.
"""

import re
from functools import cache
from itertools import product

import numpy as np

from mgd77kit.formats.logs.stamped import Lines

_GAP = rb"""[ \t,;:"'\xc2\xb0]"""  # the last two bytes are a degree sign
_FRACTION = rb"[.,]\d+"
# An angle's degrees, minutes and seconds. %b stands for the digits of the degrees.
_ANGLES = (
    rb"(%b)" + _GAP + rb"+(\d\d?" + _FRACTION + rb")()",
    rb"(%b)" + _GAP + rb"+(\d\d?)" + _GAP + rb"+(\d\d?(?:" + _FRACTION + rb")?)",
    rb"(%b)(\d\d" + _FRACTION + rb")()",  # run together, as in NMEA
    rb"(%b[.,]\d{3,})()()",  # with fewer decimals it would be no fix, but some other reading
)
_RUN_TOGETHER = _ANGLES[2]
_PARTS = ("side", "degrees", "minutes", "seconds")


@cache
def _forms() -> list[re.Pattern[bytes]]:
    """Return a pattern for each way of writing both angles alike, with groups like lat_minutes."""
    forms = []
    for angle, is_side_first, order in product(_ANGLES, (True, False), (1, -1)):
        halves = []
        for axis, sides, digits in ((b"lat", b"NS", 2), (b"lon", b"EW", 3))[::order]:
            number = angle % (rb"\d{%d,%d}" % (digits if angle == _RUN_TOGETHER else 1, digits))
            for part in _PARTS[1:]:
                number = re.sub(
                    rb"\((?!\?)", b"(?P<%b_%b>" % (axis, part.encode()), number, count=1
                )
            side = b"(?P<%b_side>[%b])" % (axis, sides)
            halves.append((_GAP + b"*").join([side, number] if is_side_first else [number, side]))
        forms.append(re.compile(rb"(?<![\w.+-])" + (_GAP + b"*").join(halves) + rb"(?![\w.])"))
    return forms


def _form_of(lines: Lines) -> re.Pattern[bytes] | None:
    """Return the form that most lines have. In `5.123 N 38.456 E 41.789` two fit, and none is."""
    sample = lines.sample()
    fit = [x for x in _forms() if 2 * sum(bool(x.search(text)) for text in sample) > len(sample)]
    return fit[0] if len(fit) == 1 else None


def marked_positions(lines: Lines) -> tuple[np.ndarray, np.ndarray] | None:
    """Return degrees east and north, NaN where a line is damaged; None if the lines have none."""
    form = _form_of(lines)
    if form is None:
        return None
    names = [f"{axis}_{part}" for axis in ("lon", "lat") for part in _PARTS]
    spans = zip(lines.starts.tolist(), lines.ends.tolist(), strict=True)
    found = [form.search(lines.block, start, end) for start, end in spans]
    rows = np.flatnonzero([each is not None for each in found])
    words = np.array([each.group(*names) for each in found if each]).T.reshape(2, len(_PARTS), -1)
    numbers = np.where(words[:, 1:] == b"", b"0", np.strings.replace(words[:, 1:], b",", b"."))
    degrees, minutes, seconds = numbers.astype(float).transpose(1, 0, 2)
    sign = np.where(np.isin(words[:, 0], [b"W", b"S"]), -1, 1)
    is_whole = ((minutes < 60) & (seconds < 60)).all(0)
    # A line that was cut short in its last number shows that only by the decimals.
    ends_line = np.array([each.end() for each in found if each]) == lines.ends[rows]
    points = np.strings.find(numbers, b".")
    decimals = np.where(points < 0, 0, np.strings.str_len(numbers) - points).sum(1)
    is_whole &= ~ends_line | (decimals >= np.median(decimals, axis=1, keepdims=True)).all(0)
    places = np.full((2, len(lines)), np.nan)
    places[:, rows[is_whole]] = (sign * (degrees + minutes / 60 + seconds / 3600))[:, is_whole]
    return places[0], places[1]
