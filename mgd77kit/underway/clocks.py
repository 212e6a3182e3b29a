"""The logger's clock against the dates that GPS gives. Times are in s since 1970."""

from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics import filters
from mgd77kit.model import clock
from mgd77kit.model.errors import FormatError
from mgd77kit.underway import rollover
from mgd77kit.underway.account import Account, Rows
from mgd77kit.underway.config import Config
from mgd77kit.underway.nmea import Sentences
from mgd77kit.underway.rollover import PERIOD, date
from mgd77kit.underway.streams import files_of, first_time, opening_lines

_CLOCKS_AGREE = 30.0  # s; beyond this the other instruments would be put in the wrong minute
_WORTH_A_NOTE = 1.0  # s; a sentence takes up to this long to reach the logger
_EASTMOST_ZONE = 14 * 3600.0  # s; also the most by which a clock on local time is out
_TOGETHER = 9  # comparisons, whose median ignores a sentence that was held up
_FASTEST_DRIFT = 0.01  # s in a second; a clock that changes faster has been reset


class LoggerClock(NamedTuple):
    """The s by which GPS is `ahead` of the logger at some of its `stamps`, which are in order."""

    stamps: np.ndarray = np.zeros(1)
    ahead: np.ndarray = np.zeros(1)

    def error(self, stamps: np.ndarray) -> np.ndarray:
        """Return the s to add to each stamp."""
        return np.asarray(np.interp(stamps, self.stamps, self.ahead))

    def is_near_reset(self, stamps: np.ndarray) -> np.ndarray:
        """Return a mask of the stamps that may be from before a reset of the clock or after it."""
        change, near = np.abs(np.diff(self.ahead)), np.zeros(len(stamps), bool)
        is_reset = change > np.maximum(_WORTH_A_NOTE, _FASTEST_DRIFT * np.diff(self.stamps))
        for k in np.flatnonzero(is_reset):
            near |= (stamps > self.stamps[k] - change[k]) & (
                stamps < self.stamps[k + 1] + change[k]
            )
        return near


def latest_start(config: Config) -> float:
    """The latest time, not in the future, at which a log begins by its stamps or by GPS; or NaN.

    Week rollover only makes dates early, so the latest is the one to trust.
    """
    starts = []
    for log in config.logs:
        for path in files_of(config, log):
            lines = opening_lines(config, log, path)
            starts.append(first_time(lines.time))
            if log is config.navigation:
                stamps, gps = Sentences(lines).dates()
                starts.append(first_time(gps[rollover.periods_in(gps - stamps) > 0]))
    return max((x for x in starts if np.isfinite(x) and not rollover.is_future(x)), default=np.nan)


def check_clocks(config: Config, pairs: Rows, is_dated: bool, account: Account) -> LoggerClock:
    """Return how far GPS is ahead of the stamps, which is 0 if that is only a sentence's delay.

    Raises `FormatError` if they disagree by much more than week rollover explains.
    `pairs` holds stamps and GPS times. Unless `is_dated`, GPS gave only the time of day.
    """
    if not pairs.size:
        return LoggerClock()
    stamps, gps = pairs
    periods = rollover.periods_in(gps - stamps)
    errors = gps - stamps - periods * PERIOD
    error = float(np.median(errors))
    rolled = _name_rollover(config, stamps, gps, periods)
    if abs(error) > _CLOCKS_AGREE and config.navigation.time == "gps":
        advice = _advice(config, float(np.median(stamps)), error, is_dated)
        if rolled:
            advice += ". This allows for GPS week rollover, which the receiver's dates show"
        raise FormatError(f"navigation: {advice}")
    if rolled:
        account.warnings.append(f"navigation: {rolled}")
    order = np.argsort(stamps, kind="stable")
    ahead = filters.running_median(errors[order], _TOGETHER)
    least, most = ahead.min(), ahead.max()
    if max(-least, most) <= _WORTH_A_NOTE:
        return LoggerClock()
    amount = f"from {least:z.1f} to {most:z.1f}" if most - least > _WORTH_A_NOTE else f"{error:.1f}"
    account.notes.append(f"GPS time is {amount} s ahead of the logger's stamps")
    if config.navigation.time != "gps":
        return LoggerClock()
    if max(-least, most) > _CLOCKS_AGREE:
        account.warnings.append(
            f"navigation: GPS time is {amount} s ahead of the stamps. Only gravity is moved to "
            "agree, so reduce the logs of each setting of the clock apart, with clock_offset"
        )
    return LoggerClock(stamps[order], ahead)


def _name_rollover(config: Config, stamps: np.ndarray, gps: np.ndarray, periods: np.ndarray) -> str:
    """A warning if the stamps can stand in spite of rollover, and "" if there is none."""
    if not periods.any():
        return ""
    k = int(np.flatnonzero(periods)[0])
    found = (
        f"GPS week rollover: the receiver says {date(gps[k])} where the stamps say "
        f"{date(stamps[k])}, {1024 * abs(periods[k]):.0f} weeks apart"
    )
    earlier, later = sorted((stamps[k], gps[k]))
    true_date = earlier if rollover.is_future(later) else later
    if true_date == stamps[k] or config.navigation.time == "logger":
        return f"{found}. The date of the stamps is used"
    offset = config.cruise.clock_offset + periods[k] * PERIOD
    raise FormatError(
        f"navigation: {found}. Set clock_offset = {offset:.0f} to date the cruise "
        f'{date(true_date)}, or time = "logger" to keep the date of the stamps'
    )


def _advice(config: Config, stamp: float, error: float, is_dated: bool) -> str:
    """What to set when GPS is `error` seconds ahead at a `stamp`, with the date that results."""

    def setting(change: float) -> str:
        offset = config.cruise.clock_offset + change
        return f"clock_offset = {offset:.0f}, which puts the cruise on {date(stamp + change)}"

    if abs(error) <= _EASTMOST_ZONE + _CLOCKS_AGREE:
        advice = f"GPS time is {error:.0f} s ahead of the stamps. Set {setting(error)}"
        if not is_dated and error - clock.DAY >= -_EASTMOST_ZONE - _CLOCKS_AGREE:
            advice += (
                ", if the logger's zone is west of Greenwich. The fixes give no date, so if it "
                f"is east set {setting(error - clock.DAY)}"
            )
        return f'{advice}. Or set time = "logger" if the stamps are right'
    advice = (
        f"the stamps say {date(stamp)} where GPS says {date(stamp + error)}. If day and month "
        'are exchanged, change day_first. If the stamps are right, set time = "logger". '
        f"If GPS is right, set {setting(error)}"
    )
    if not rollover.is_future(stamp + error + PERIOD):
        advice += f". If the receiver has week rollover, set {setting(error + PERIOD)}"
    return advice


def doubts_of_date(config: Config, start: float) -> list[str]:
    """Warnings for signs of week rollover that the logs cannot settle, given the track's start."""
    offset, warnings = config.cruise.clock_offset, []
    if rollover.periods_in(offset) < 0 and not rollover.is_future(start - offset):
        warnings.append(
            f"clock_offset moves the cruise from {date(start - offset)} back to {date(start)}, "
            "as GPS week rollover does. Leave it out unless the earlier date is the true one"
        )
    periods = min((float(rollover.periods_in(tie.time - start)) for tie in config.tie), default=0)
    if periods > 0:
        warnings.append(
            f"the logs begin on {date(start)}, about {1024 * periods:.0f} weeks before the ties, "
            f"as after GPS week rollover. If they began on {date(start + periods * PERIOD)}, "
            f"set clock_offset = {offset + periods * PERIOD:.0f}"
        )
    return warnings
