"""Depth, magnetics, weather and shots, brought to the times of the track."""

import numpy as np

from mgd77kit.formats.logs import instruments
from mgd77kit.formats.logs.cells import Cells
from mgd77kit.formats.logs.forms import form_of
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.geophysics import filters, igrf
from mgd77kit.model import clock
from mgd77kit.model.errors import FormatError
from mgd77kit.underway.account import Account, Rows
from mgd77kit.underway.config import ColumnLog, Config
from mgd77kit.underway.navigation import Track
from mgd77kit.underway.streams import (
    ColumnReader,
    in_order,
    read_stream,
    require_some,
    stamped_lines,
)

_GAP = 600.0  # s; shorter interruptions are not listed
TOTAL_FIELD = r"(^|[^a-z])(field|total|mtf)"  # how the title of a column names it
# Cells of Lamont's weather lines, counted back from the last, as later ones put true wind first.
WEATHER = {
    "true_wind_speed": (24, "knots"), "true_wind_direction": (23, "degrees"),
    "wind_speed": (21, "knots"), "wind_direction": (17, "degrees"),
    "air_temperature": (8, "degree_C"), "humidity": (4, "percent"), "air_pressure": (1, "hPa"),
}  # fmt: skip
_Columns = dict[str, np.ndarray]


def placed(config: Config, rows: Rows, track: Track, account: Account) -> Rows:
    """The records that lie along the track."""
    account.note_gaps(rows[0], _GAP)
    return account.within(rows, track.time, config.cruise.interval)


def average(
    config: Config, time: np.ndarray, values: np.ndarray, track: Track, units: str = ""
) -> np.ndarray:
    """Medians, or for directions the mean of unit vectors."""
    if units != "degrees":
        return filters.window_medians(time, values, track.time, config.cruise.interval)
    east, north = (
        filters.window_means(time, part(np.radians(values)), track.time, config.cruise.interval)
        for part in (np.sin, np.cos)
    )
    return np.round(np.degrees(np.arctan2(east, north)), 1) % 360


def reduce_magnetics(config: Config, track: Track, account: Account) -> _Columns:
    settings = config.magnetics
    others = [settings.depth_column] if settings.depth_column else []
    reader = ColumnReader(settings.column, account, *others, named=TOTAL_FIELD)

    def parse(lines: Lines) -> Rows:
        form, unknown = (
            "columns" if settings.column else form_of(lines),
            np.full(len(lines), np.nan),
        )
        if form == "SeaSpy":
            return np.array([lines.time, *instruments.seaspy(lines)])
        if form == "G-882":  # whose depth is in the steps of a converter, and not in metres
            return np.array([lines.time, instruments.g882(lines), unknown])
        return reader(lines) if others else np.array([*reader(lines), unknown])

    rows = read_stream(config, settings, account, parse)
    if reader.column and reader.column == settings.depth_column:
        raise FormatError(
            f"magnetics: column {reader.column} cannot be both field and depth_column"
        )
    outside = (rows[1] < settings.low) | (rows[1] > settings.high)
    rows = account.drop(rows, outside, f"outside {settings.low:g} to {settings.high:g} nT")
    spikes = np.zeros(require_some(rows, account).shape[1], bool)
    for part in (
        filters.segments(rows[0], 2 * config.cruise.interval) if settings.despike_points else []
    ):
        field = rows[1, part]
        off = np.abs(field - filters.running_median(field, settings.despike_points))
        # On a steep anomaly a real peak stands off the median too, but by only a few steps.
        step = filters.running_median(
            np.abs(np.diff(field, prepend=field[0])), settings.despike_points
        )
        spikes[part] = off > np.maximum(
            settings.despike_share * field, settings.despike_points / 2 * step
        )
    time, field, depths = placed(config, account.drop(rows, spikes, "spike"), track, account)
    total = np.round(average(config, time, field, track), 1)
    year = np.where(np.isnan(total), np.nan, clock.decimal_year(track.time))
    columns = {"mtf1": total, "mag": total - igrf.total_field(track.lon, track.lat, year)}
    if (unreferred := np.isfinite(total) & np.isnan(columns["mag"])).any():
        first, last = clock.iso_text(track.time[unreferred][[0, -1]])
        account.warnings.append(
            f"magnetics: {unreferred.sum()} records, from {first} to {last}, are outside the "
            "years of IGRF-14 (1900.0 to 2030.0), so they have mtf1 but no mag"
        )
    columns["msens"] = np.where(np.isnan(total), np.nan, 1.0)
    if np.isfinite(depths).any():
        columns["msd"] = average(config, time, depths, track)
    return columns


def reduce_column(
    config: Config, log: ColumnLog, units: str, track: Track, account: Account
) -> np.ndarray:
    rows = read_stream(config, log, account, ColumnReader(log.column, account))
    time, values = placed(config, rows, track, account)
    return average(config, time, values, track, units)


def reduce_weather(config: Config, track: Track, account: Account) -> _Columns:
    def parse(lines: Lines) -> Rows:
        cells = Cells(lines, b"")
        rows = np.full((2 + len(WEATHER), len(lines)), np.nan)
        rows[0] = lines.time
        for count in (22, 24):
            chosen = cells.counts == count
            rows[1, chosen] = count
            for row, (back, _) in enumerate(WEATHER.values(), 2):
                rows[row, chosen] = (
                    cells.numbers(count + 1 - back)[chosen] if back <= count else np.nan
                )
        return rows

    time, _, *series = placed(
        config, read_stream(config, config.weather, account, parse), track, account
    )
    return {
        name: average(config, time, values, track, units)
        for (name, (_, units)), values in zip(WEATHER.items(), series, strict=True)
        if np.isfinite(values).any()
    }


def reduce_shots(config: Config, track: Track, account: Account) -> _Columns:
    """Each record gets the line and number of the nearest shot within half an interval."""
    times, numbers, names = [np.empty(0)], [np.empty(0)], [np.empty(0, "S1")]
    for lines in stamped_lines(config, config.shots, account):
        cells = Cells(lines, b"")
        times.append(lines.time)
        numbers.append(np.where(cells.counts >= 8, cells.numbers(1), np.nan))
        names.append(cells.words(8))
    line = np.concatenate(names)
    rows = in_order(
        np.array([np.concatenate(times), np.concatenate(numbers), np.arange(len(line))]), account
    )
    time, shot, index = require_some(placed(config, rows, track, account), account)
    nearest = np.searchsorted((time[1:] + time[:-1]) / 2, track.time)
    near = np.abs(time[nearest] - track.time) <= config.cruise.interval / 2
    return {
        "sln": np.where(near, line[index[nearest].astype(int)], b""),
        "sspn": np.where(near, shot[nearest].astype(int).astype("S"), b""),
    }
