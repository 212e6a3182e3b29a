"""The lines of a survey: runs of records with one name, or else the legs between turns."""

from typing import NamedTuple

import numpy as np

from mgd77kit.crossovers.settings import BY_CRUISE, BY_LINE, BY_TURNS
from mgd77kit.geophysics.medians import median
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import UnknownColumnError, did_you_mean

_USUAL_COLUMNS = ("sln", "line", "lineid", "line_id", "line_number", "line_no", "line_name")
_TURN = 30.0  # degrees; a ship on a line holds its course better than this
_TURN_REACH = 1.0  # km before and after a fix, which is about a ship's turning circle
_JUMP = 20.0  # times the usual step between fixes, at which the logging has stopped


class Lines(NamedTuple):
    """An entry for each line, in the order of the records."""

    first: np.ndarray  # record, from 1
    last: np.ndarray
    start: np.ndarray  # km along the track
    end: np.ndarray
    names: list[str]  # empty where the lines come from the turns


def lines_of(
    cruise: Cruise, by: str, records: np.ndarray, xyz: np.ndarray, km: np.ndarray
) -> Lines:
    """Return the lines of some records that all have a position. `by` is as in `Levelling`.

    `xyz` has the positions as `track.cartesian` gives them.
    """
    labels = _labels(cruise, by, records)
    starts = _turns(xyz, km) if labels is None else _changes(labels)
    ends = np.r_[starts[1:], len(km)] - 1
    names = [] if labels is None else [_in_words(label) for label in labels[starts]]
    return Lines(records[starts], records[ends], km[starts], km[ends], names)


def _labels(cruise: Cruise, by: str, records: np.ndarray) -> np.ndarray | None:
    """Return each record's line from the named column, or from a usual one that has several."""
    if by in (BY_CRUISE, BY_LINE):
        usual = (cruise[name][records - 1] for name in _USUAL_COLUMNS if name in cruise.columns)
        return next((labels for labels in usual if len(_changes(labels)) > 1), None)
    if by == BY_TURNS:
        return None
    if by not in cruise.columns:
        hint = did_you_mean(by, [BY_LINE, BY_TURNS, *cruise.columns])
        raise UnknownColumnError(f"--by {by}: {cruise.name} has no such column; {hint}")
    return np.asarray(cruise[by][records - 1])


def _changes(labels: np.ndarray) -> np.ndarray:
    """Return the index at which each run of one label starts."""
    labels = np.nan_to_num(labels, nan=np.inf) if labels.dtype.kind == "f" else labels
    return np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])


def _in_words(label: bytes | float) -> str:
    if isinstance(label, bytes):
        return label.decode(errors="replace").strip()
    return "" if np.isnan(label) else f"{label:.12g}"


def _turns(xyz: np.ndarray, km: np.ndarray) -> np.ndarray:
    """Return the index at which each line starts: after a jump, or at the sharpest of a turn."""
    steps = np.diff(km)
    if not (steps > 0).any():
        return np.zeros(1, int)
    usual = median(steps[steps > 0])
    reach = max(_TURN_REACH, usual)
    before, after = (
        way * (np.array([np.interp(km + way * reach, km, axis) for axis in xyz]) - xyz)
        for way in (-1, 1)
    )
    lengths = np.sqrt((before**2).sum(0) * (after**2).sum(0))
    cosine = np.divide((before * after).sum(0), lengths, out=np.ones(len(km)), where=lengths > 0)
    turning = np.flatnonzero(cosine < np.cos(np.radians(_TURN)))
    turn = np.cumsum(np.diff(turning, prepend=-2) > 1)
    order = np.lexsort((cosine[turning], turn))
    sharpest = turning[order][np.diff(turn[order], prepend=0) > 0]
    jumps = np.flatnonzero(steps > _JUMP * usual) + 1
    return np.unique(np.r_[0, sharpest, jumps])
