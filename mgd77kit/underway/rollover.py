"""GPS week rollover. GPS counts weeks in ten bits, so an old receiver's dates fall 1024 weeks back.

A clock that is set by such a receiver falls back with it. The time of day stays right.
"""

import time

import numpy as np

from mgd77kit.model import clock

PERIOD = 1024 * 7 * clock.DAY  # s; 19.6 years
# Two dates this near to whole periods apart are of one cruise: no cruise is longer.
_SAME_CRUISE = 180 * clock.DAY


def periods_in(seconds: np.ndarray | float) -> np.ndarray:
    """How many periods a difference of times is, with its sign; 0 if it is near no multiple."""
    periods = np.round(np.divide(seconds, PERIOD))
    return np.where(np.abs(seconds - periods * PERIOD) < _SAME_CRUISE, periods, 0)


def is_future(seconds: float) -> bool:
    """Whether no log can yet have this time. A day is allowed for clocks on local time."""
    return seconds > time.time() + clock.DAY


def restored(times: np.ndarray, latest: float) -> np.ndarray:
    """The times, with those that are whole periods before `latest` moved forward to it."""
    if not (times < latest - PERIOD + _SAME_CRUISE).any():
        return times
    return times + PERIOD * np.maximum(periods_in(latest - times), 0)


def date(seconds: float) -> str:
    """yyyy-mm-dd"""
    return str(clock.iso_text(np.array([seconds]))[0])[:10]
