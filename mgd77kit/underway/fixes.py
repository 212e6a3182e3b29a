"""The sound fixes in the navigation logs, and the ship's way through the water."""

from typing import NamedTuple

import numpy as np

from mgd77kit.formats import lamont
from mgd77kit.formats.logs import forms
from mgd77kit.formats.logs.cells import Cells
from mgd77kit.formats.logs.instruments import Dgs, Rgs
from mgd77kit.formats.logs.marked_positions import marked_positions
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.formats.logs.stamps import Doubt
from mgd77kit.geophysics import filters, track
from mgd77kit.geophysics.chain import longest_chain
from mgd77kit.geophysics.runs import runs
from mgd77kit.geophysics.track_judge import Judge
from mgd77kit.model import units
from mgd77kit.underway.account import Account, Rows
from mgd77kit.underway.clocks import LoggerClock, check_clocks
from mgd77kit.underway.config import Config
from mgd77kit.underway.nmea import DIFFERENTIAL, MEASURED, Sentences, is_nmea
from mgd77kit.underway.rollover import date
from mgd77kit.underway.streams import (
    after_stamp,
    in_order,
    require_some,
    stamped_lines,
    warn_of_no_numbers,
)
from mgd77kit.underway.titles import east_or_north

KNOT = units.METRES_PER_SECOND["n"]
# How the titles of columns name them.
_LONGITUDE, _LATITUDE = r"(\b|_)lon(g|gitude)?(\b|_)", r"(\b|_)lat(itude)?(\b|_)"
_QUALITY, _DOP = r"(gps|nmea|fix).quality", r"hdop|dilution"
_HEADING_GAP = 60.0  # s; over a longer gap in the headings the ship may have turned unseen
_LEAST_LEAP = 50.0  # m; more than a step in the last digit of any position
_RETURNS = 30.0  # s, within which wild fixes end
_CLOCK_SAMPLE = 10  # clocks drift slowly, so one sentence in so many is compared with its stamp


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
        time, knots = speed[:, filters.gap_around(heading[0], speed[0]) <= _HEADING_GAP]
        angle = np.interp(time, heading[0], np.unwrap(np.radians(heading[1])))
        return np.array([time, KNOT * knots * np.sin(angle), KNOT * knots * np.cos(angle)])


def read_fixes(config: Config, account: Account, steering: Steering) -> tuple[Rows, LoggerClock]:
    """Times, longitudes and latitudes; and how far those times are ahead of the logger's.

    What the same files say of speed and heading is added to `steering`.
    """
    settings, parts = config.navigation, [np.empty((3, 0))]
    dated, undated = [np.empty((2, 0))], [np.empty((2, 0))]  # stamps, and their times by GPS
    could_swap, start = True, np.inf
    for lines in stamped_lines(config, settings, account):
        could_swap = could_swap and lines.dates_could_swap and not lines.is_self_timed
        start, form = min(start, lines.time[0]), forms.form_of(lines)
        if settings.lon_column:
            columns = settings.lon_column, settings.lat_column
            parts.append(_from_columns(lines, columns, account))
        elif form == "DgS":
            parts.append(_placed(np.array([lines.time, *Dgs(lines).position()]), account))
        elif form == "RGS":
            logged = Rgs.of(lines)
            rows = _placed(np.array([logged.fix_time, logged.lon, logged.lat]), account)
            parts.append(rows + np.c_[[config.cruise.clock_offset, 0, 0]])
        elif all(named := position_columns(lines)):
            parts.append(_from_named_columns(config, lines, named, account))
        elif is_nmea(lines):
            steering.add(sentences := Sentences(lines))
            stamp, lon, lat, gps = _from_sentences(config, sentences, account)
            parts.append(np.array([gps if settings.time == "gps" else stamp, lon, lat]))
            dated.append(sentences.dates()[:, ::_CLOCK_SAMPLE].copy())
            undated.append(np.array([stamp, gps])[:, np.isfinite(gps)][:, ::_CLOCK_SAMPLE].copy())
        elif form == "Lamont":
            parts.append(np.array([lines.time, *lamont.positions(Cells(lines, b""))]))
        elif marked := marked_positions(lines):
            account.notes.append("positions read by their N, S, E and W, at the time of each stamp")
            parts.append(_placed(np.array([lines.time, *marked]), account))
        else:
            account.dropped["no position; for columns, set lon_column and lat_column"] += len(lines)
    is_dated = any(pairs.size for pairs in dated)
    logger = check_clocks(config, np.hstack(dated if is_dated else undated), is_dated, account)
    if (
        could_swap
        and np.isfinite(start)
        and not is_dated
        and "cruise.day_first" not in config.given
    ):
        account.warnings.append(
            "navigation: nothing shows whether day or month comes first in the stamps. With the "
            f"month first, they begin on {date(start)}. Set day_first = true or false in [cruise]"
        )
    fixes = np.hstack(parts)
    fixes = account.drop(fixes, np.asarray(np.isnan(fixes).any(0)), "malformed")
    fixes = in_order(account.drop(fixes, (fixes[1] == 0) & (fixes[2] == 0), "no fix"), account)
    # Over a fraction of a second, the scatter of good fixes would look like speed.
    fixes = account.drop(
        fixes, np.diff(np.floor(fixes[0] + 0.01), prepend=0) == 0, "more than one a second"
    )
    fixes = account.drop(fixes, _are_stale(fixes, settings.max_speed * KNOT), "position frozen")
    fixes = require_some(_possible(fixes, settings.max_speed * KNOT, account), account)
    return fixes, logger


def position_columns(lines: Lines) -> tuple[int, int]:
    """Return the cells that the file's title names as longitude and latitude, or 0 for each."""
    if not lines.names and lines.path and ".r2rnav" in lines.path.name.lower():
        return 1, 2
    return forms.column_named(lines, _LONGITUDE), forms.column_named(lines, _LATITUDE)


def _placed(rows: Rows, account: Account) -> Rows:
    """Instruments with no fix write a number that is no place, such as -999."""
    return account.drop(rows, np.isfinite(rows).all(0) & ~track.has_position(*rows[1:]), "no fix")


def _from_named_columns(
    config: Config, lines: Lines, columns: tuple[int, int], account: Account
) -> Rows:
    """R2R's and GeoCSV files may give each fix the quality and the DOP of its GGA sentence."""
    settings, cells = config.navigation, Cells(lines)
    quality, dop = (
        cells.numbers(column) if column else np.full(len(lines), np.nan)
        for column in (forms.column_named(lines, name) for name in (_QUALITY, _DOP))
    )
    account.notes.append("longitude and latitude read from columns {} and {}".format(*columns))
    is_known, kept = np.isfinite(quality), np.ones(len(lines), bool)
    for wrong, reason in (
        (is_known & ~np.isin(quality, MEASURED), "no fix"),
        (dop > settings.max_dop, f"DOP over {settings.max_dop:g}"),
        (
            settings.differential_only & is_known & ~np.isin(quality, DIFFERENTIAL),
            "not differential",
        ),
    ):
        account.dropped[reason] += int((wrong & kept).sum())
        kept &= ~wrong
    if not kept.any():
        return np.empty((3, 0))
    return _from_columns(lines.only(kept), columns, account)


def _from_columns(lines: Lines, columns: tuple[int, int], account: Account) -> Rows:
    """Stamps, and degrees east and north."""
    cells = Cells(lines)
    wanted = after_stamp(cells, account, *columns)
    lon, lat = (
        east_or_north(lines, column, name, cells.numbers(column))
        for column, name in zip(wanted, ("lon", "lat"), strict=True)
    )
    is_read = np.isfinite(lon + lat)
    if not is_read.any():
        warn_of_no_numbers(lines, account, *columns)
    is_placed = is_read & ((lon != 0) | (lat != 0))
    is_whole = (lon == np.round(lon)) & (lat == np.round(lat))
    has_more = cells.counts >= max(wanted) + 2  # two split numbers make two more cells
    if is_placed.any() and (is_whole & has_more)[is_placed].all() and not lines.notation.delimiter:
        row = int(is_placed.argmax())
        why = (
            "gives whole degrees, as does every line. If decimal commas have split the numbers, "
            "quote them or part the cells with semicolons. If not, check lon_column and "
            "lat_column, and set delimiter"
        )
        raise lines.refusal(Doubt(int(lines.starts[row]), int(lines.ends[row]), why))
    nowhere = is_read & ~track.has_position(lon, lat)
    reason = "no such place; are lon_column and lat_column right?"
    return account.drop(np.array([lines.time, lon, lat]), nowhere, reason)


def _from_sentences(config: Config, sentences: Sentences, account: Account) -> Rows:
    """Stamps, degrees east and north, and GPS's time of day on the date nearest the stamp."""
    settings, rows = config.navigation, sentences.fixes(account)
    rows = account.drop(rows, rows[4] == 0, "no fix")
    rows = account.drop(rows, rows[6] > settings.max_dop, f"DOP over {settings.max_dop:g}")
    rows = account.drop(rows, (rows[5] == 0) & settings.differential_only, "not differential")
    when, knots = sentences.ground_speeds()
    if (too_fast := np.sort(when[knots > settings.max_speed])).size:
        after, before = (np.searchsorted(too_fast, rows[0] + s) for s in (0.5, -0.5))
        rows = account.drop(rows, after > before, "impossible speed")
    return rows[:4]


def _are_stale(fixes: Rows, max_speed: float) -> np.ndarray:
    """Return a mask of the repeats of a position that the ship cannot have left so fast.

    An instrument that hears nothing from GPS may go on writing the last fix.
    """
    time, lon, lat = fixes
    stale, still = np.zeros(len(time), bool), runs((np.diff(lon) == 0) & (np.diff(lat) == 0))
    first, last = still[still[:, 1] + 1 < len(time)].T
    here, then = (track.cartesian(lon[k], lat[k]) for k in (last, last + 1))
    leap = np.linalg.norm(then - here, axis=0)
    is_too_fast = leap > np.maximum(_LEAST_LEAP, max_speed * (time[last + 1] - time[last]))
    # A ship that lies still comes back from a wild fix, and one under way goes on.
    later = np.minimum(np.searchsorted(time, time[last + 1] + _RETURNS), len(time) - 1)
    goes_on = np.linalg.norm(track.cartesian(lon[later], lat[later]) - here, axis=0) > leap / 2
    for k in np.flatnonzero(is_too_fast & goes_on):
        stale[first[k] + 1 : last[k] + 1] = True
    return stale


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
