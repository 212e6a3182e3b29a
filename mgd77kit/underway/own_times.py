"""Times from an instrument's own clock, for logs that no logger stamped."""

import numpy as np

from mgd77kit.formats.logs.forms import form_of
from mgd77kit.formats.logs.instruments import Dgs
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.model import clock
from mgd77kit.underway.nmea import Sentences

_DAMAGED = 0.02  # share of the lines; so few positions may be only damage
_JITTER = 2.0  # s by which the delay on the way to the logger varies


def own_times(lines: Lines, last: float) -> np.ndarray | None:
    """Return each line's time in s since 1970, or None if the logger's stamps are to be used.

    `last` is the time at which the block before ended, if that had its own times too.
    """
    is_stamped, form = bool(np.isfinite(lines.time).any()), form_of(lines)
    if form == "DgS":
        return _by_meter(lines) if is_stamped else Dgs(lines).time()
    return _by_sentences(lines, last) if form == "NMEA" and not is_stamped else None


def _by_meter(lines: Lines) -> np.ndarray | None:
    """With GPS the meter's clock is right, and the logger hears of a reading some seconds late.

    Where it has lost GPS its clock may wander, and the stamps less that delay stand in for it.
    """
    meter = Dgs(lines)
    own, has_gps = meter.time(), np.nan_to_num(meter.position()[1]) != 0
    delays = (lines.time - own)[has_gps & np.isfinite(lines.time - own)]
    if len(delays) <= _DAMAGED * len(lines):
        return None
    by_logger = lines.time - np.median(delays)
    return np.where(~has_gps & (np.abs(own - by_logger) > _JITTER), by_logger, own)


def _by_sentences(lines: Lines, last: float) -> np.ndarray | None:
    """A sentence with no time takes that of the one before, and all take the date of the last."""
    numbered = lines.only(np.arange(len(lines)))
    numbered.time = np.arange(len(lines), dtype=float)  # so that each result names its line
    sentences = Sentences(numbered)
    dated, of_day = sentences.dates(), sentences.times_of_day()
    if not of_day.size or not (dated.size or np.isfinite(last)):
        return None
    near = _latest(dated, numbered.time) if dated.size else np.full(len(lines), last)
    seconds = _latest(of_day, numbered.time)
    return np.asarray(seconds + clock.DAY * np.round((near - seconds) / clock.DAY))


def _latest(pairs: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return for each row the value of the last pair that is not after it, or else the first."""
    return np.asarray(pairs[1, np.maximum(np.searchsorted(pairs[0], rows, "right") - 1, 0)])
