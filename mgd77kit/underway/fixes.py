"""The sound fixes in the navigation logs, and the ship's way through the water."""

from typing import NamedTuple

import numpy as np

from mgd77kit import units
from mgd77kit.errors import FormatError
from mgd77kit.formats import lamont
from mgd77kit.formats.stamped import Cells, Lines
from mgd77kit.geophysics import filters, track
from mgd77kit.geophysics.chain import longest_chain
from mgd77kit.sniffer.judge import Judge
from mgd77kit.underway.config import Config
from mgd77kit.underway.nmea import Sentences, is_nmea
from mgd77kit.underway.streams import Account, Rows, in_order, require_some, stamped_lines

KNOT = units.METRES_PER_SECOND["n"]
_CLOCKS_AGREE = 30.0  # s; beyond this the other instruments would be put in the wrong minute


class Steering(NamedTuple):
    """Blocks of times and knots through the water, and of times and degrees true."""

    speeds: list[Rows]
    headings: list[Rows]

    def add(self, sentences: Sentences) -> None:
        self.speeds.append(sentences.water_speeds())
        self.headings.append(sentences.headings())

    def velocity(self) -> Rows:
        """Times, and m/s east and north through the water."""
        speed, heading = (np.hstack([np.empty((2, 0)), *parts]) for parts in self)
        speed, heading = (x[:, np.argsort(x[0], kind="stable")] for x in (speed, heading))
        if not heading.size:
            return np.empty((3, 0))
        time, knots = speed[:, filters.gap_around(heading[0], speed[0]) <= 60]
        angle = np.interp(time, heading[0], np.unwrap(np.radians(heading[1])))
        return np.array([time, KNOT * knots * np.sin(angle), KNOT * knots * np.cos(angle)])


def read_fixes(config: Config, account: Account, steering: Steering) -> Rows:
    """Times, longitudes and latitudes. What the same files say of speed and heading is added."""
    settings, parts, errors = config.navigation, [np.empty((3, 0))], [np.empty(0)]
    for lines in stamped_lines(config, settings, account):
        if settings.lon_column:
            cells = Cells(lines)
            place = cells.numbers(settings.lon_column), cells.numbers(settings.lat_column)
            nowhere = np.isfinite(place).all(0) & ~track.has_position(*place)
            reason = "no such place; are lon_column and lat_column right?"
            parts.append(account.drop(np.array([lines.time, *place]), nowhere, reason))
        elif is_nmea(lines):
            steering.add(sentences := Sentences(lines))
            fixes, error = _from_sentences(config, sentences, account)
            parts.append(fixes)
            errors.append(error)
        else:
            parts.append(np.array([lines.time, *lamont.positions(Cells(lines, b""))]))
    _check_clocks(config, np.concatenate(errors), account)
    fixes = np.hstack(parts)
    fixes = account.drop(fixes, np.isnan(fixes).any(0), "malformed")
    fixes = in_order(account.drop(fixes, (fixes[1] == 0) & (fixes[2] == 0), "no fix"), account)
    # Over a fraction of a second, the scatter of good fixes would look like speed.
    fixes = account.drop(
        fixes, np.diff(np.floor(fixes[0] + 0.01), prepend=0) == 0, "more than one a second"
    )
    return require_some(_possible(fixes, settings.max_speed * KNOT, account), account)


def _from_sentences(
    config: Config, sentences: Sentences, account: Account
) -> tuple[Rows, np.ndarray]:
    settings, rows = config.navigation, sentences.fixes(account)
    rows = account.drop(rows, rows[4] == 0, "no fix")
    rows = account.drop(rows, rows[6] > settings.max_dop, f"DOP over {settings.max_dop:g}")
    rows = account.drop(rows, (rows[5] == 0) & settings.differential_only, "not differential")
    when, knots = sentences.ground_speeds()
    if (too_fast := np.sort(when[knots > settings.max_speed])).size:
        after, before = (np.searchsorted(too_fast, rows[0] + s) for s in (0.5, -0.5))
        rows = account.drop(rows, after > before, "impossible speed")
    errors = sentences.clock_errors()
    errors = errors if np.isfinite(errors).any() else (rows[3] - rows[0])[::10]
    return rows[[3 if settings.time == "gps" else 0, 1, 2]], errors[np.isfinite(errors)]


def _check_clocks(config: Config, errors: np.ndarray, account: Account) -> None:
    error = float(np.median(errors)) if errors.size else 0.0
    if abs(error) > _CLOCKS_AGREE and config.navigation.time == "gps":
        raise FormatError(
            f"navigation: GPS time is {error:.0f} s ahead of the stamps. Set clock_offset = "
            f'{error + config.cruise.clock_offset:.0f}, check day_first, or set time = "logger"'
        )
    if abs(error) > 1:
        account.notes.append(f"GPS time is {error:.1f} s ahead of the logger's stamps")


def _possible(fixes: Rows, max_speed: float, account: Account) -> Rows:
    xyz = track.cartesian(fixes[1], fixes[2])
    everything = np.arange(fixes.shape[1])
    left = everything[~Judge(fixes[0], xyz, max_speed).displaced_runs(everything)]
    wrong = np.ones(len(everything), bool)
    wrong[left[longest_chain(fixes[0, left], xyz[:, left], max_speed)]] = False
    return account.drop(fixes, wrong, "impossible speed")


def read_speed_log(config: Config, account: Account, steering: Steering) -> None:
    for lines in stamped_lines(config, config.speed_log, account):
        if is_nmea(lines):
            steering.add(sentences := Sentences(lines))
            sentences.of(b"VHW", account)
        else:
            _add_furuno(lines, account, steering)
        account.kept += steering.speeds[-1].shape[1]


def _add_furuno(lines: Lines, account: Account, steering: Steering) -> None:
    """Track, speed, heading and gyro. The heading is the two-axis log's, so it has the leeway."""
    cells = Cells(lines, b"")
    heading = np.where(np.isnan(cells.numbers(3)), cells.numbers(4), cells.numbers(3))
    rows = np.array([lines.time, cells.numbers(2), heading])
    rows = account.drop(rows, np.isnan(rows).any(0) | (cells.counts != 4), "malformed")
    steering.speeds.append(rows[[0, 1]])
    steering.headings.append(rows[[0, 2]])
