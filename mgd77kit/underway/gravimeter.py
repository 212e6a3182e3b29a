"""From a gravimeter's readings to observed gravity and the free-air anomaly, in mGal."""

import numpy as np

from mgd77kit.geophysics import filters, gravity, waves
from mgd77kit.geophysics.tide import earth_tide
from mgd77kit.model import clock
from mgd77kit.underway.account import Account, Rows
from mgd77kit.underway.beat import on_the_beat
from mgd77kit.underway.breaks import unbroken_paths
from mgd77kit.underway.clocks import LoggerClock
from mgd77kit.underway.config import Config, Gravity, Tie
from mgd77kit.underway.meters import read_meter
from mgd77kit.underway.navigation import Track, mean_velocity

FORMULA_CODES = {1930: 2, 1967: 3, 1980: 4}
_STEADY = 20.0  # s, over which the ship's speed is averaged
_AT_ONCE = 200_000  # samples, which bounds the memory
_UNEARTHLY = 600.0  # mGal of free-air anomaly


def meter_error(time: np.ndarray, ties: list[Tie], rate: float = np.nan) -> np.ndarray:
    """Shift and drift together: mGal by which the meter reads high. `rate` is per day.

    It is linear between ties, and beyond them goes on at `rate`, or else at the nearest known one.
    """
    if not ties:
        return np.nan_to_num(rate) * (time - time[0]) / clock.DAY
    when, misties = np.array(sorted((tie.time, tie.mistie) for tie in ties)).T
    rates = np.diff(misties) / np.diff(when) if len(ties) > 1 else np.nan_to_num([rate / clock.DAY])
    last = rates[-1] if np.isnan(rate) else rate / clock.DAY
    beyond = rates[0] * np.minimum(time - when[0], 0) + last * np.maximum(time - when[-1], 0)
    return np.asarray(np.interp(time, when, misties) + beyond)


def anomalies(
    raw: np.ndarray, error: np.ndarray, lat: np.ndarray, eot: np.ndarray, formula: int
) -> dict[str, np.ndarray]:
    """As MGD77 asks, gobs includes the Eotvos correction."""
    gobs = raw + eot - error
    normal = gravity.normal_gravity(np.zeros_like(lat), lat, FORMULA_CODES[formula])
    return {"gobs": gobs, "eot": eot, "faa": gobs - normal}


def reduce_gravity(
    config: Config, track: Track, logger: LoggerClock, account: Account
) -> tuple[dict[str, np.ndarray], np.ndarray, str]:
    """The columns, a mask of the spikes, and how readings became mGal."""
    settings, interval = config.gravity, config.cruise.interval
    time, readings, calibration = read_meter(config, logger, account)
    if settings.bad_counts:
        time, readings = _without_stuck(time, readings, account)
    raw, eot = _filtered(time, readings, track, config, account)
    account.within(time[None], track.time, interval)
    if settings.tide:
        raw += earth_tide(track.lon, track.lat, track.time)
    error = meter_error(track.time, config.tie, settings.drift_per_day)
    columns = anomalies(raw, error, track.lat, eot, settings.formula)
    rows, spikes = np.flatnonzero(np.isfinite(columns["faa"])), np.zeros(len(raw), bool)
    for part in filters.segments(track.time[rows], 1.5 * interval) if settings.spike else []:
        faa = columns["faa"][rows[part]]
        spikes[rows[part]] = (
            np.abs(faa - filters.running_median(faa, settings.spike_points)) > settings.spike
        )
    account.notes.append(f"shift and drift from {error[0]:.2f} to {error[-1]:.2f} mGal, subtracted")
    is_logged = filters.gap_around(time, track.time) <= interval
    if given_up := int((is_logged & np.isnan(raw)).sum()):
        account.notes.append(f"records too near a gap or an end of gravity or fixes: {given_up}")
    if spikes.any():
        account.notes.append(f"records flagged as spikes: {spikes.sum()}")
    early = (min((tie.time for tie in config.tie), default=-np.inf) - track.time[0]) / clock.DAY
    for wrong, warning in (
        (
            settings.velocity_points != Gravity.velocity_points,
            "velocity_points has no effect, as the Eotvos correction gets the filters of gravity",
        ),
        (early > 1, f"the cruise begins {early:.0f} days before its first tie; check the dates"),
        (not config.tie, "there is no [[tie]], so the level is only the meter's own"),
        (
            rows.size and np.median(np.abs(columns["faa"][rows])) > _UNEARTHLY,
            f"faa is over {_UNEARTHLY:g} mGal; check scale and bias",
        ),
    ):
        if wrong:
            account.warnings.append(f"gravity: {warning}")
    return columns, spikes, calibration


def _filtered(
    time: np.ndarray, readings: np.ndarray, track: Track, config: Config, account: Account
) -> np.ndarray:
    """Return gravity and the Eotvos correction at each record, after one and the same filter.

    In a turn each of the two changes by tens of mGal, and they cancel only if they are treated
    alike. So gravity is used only where the navigation gives the correction too.
    """
    settings, result = config.gravity, np.full((2, len(track.time)), np.nan)
    paths = unbroken_paths(track.path, config.navigation.bridge, account)
    starts, ends = np.array([path[0, [0, -1]] for path in paths]).T
    replaced = int(np.isnan(readings).sum())
    for when, series, step in on_the_beat(time, readings, settings.bridge_samples, account):
        series, is_bad = waves.mended(series, settings.bad_counts)
        replaced += int(is_bad.sum())
        for number in np.flatnonzero((starts < when[-1]) & (ends > when[0]) & (ends > starts)):
            # A fix may fall just short of a sample of its own second.
            first, stop = np.searchsorted(
                when, [starts[number] - 0.4 * step, ends[number] + 0.4 * step]
            )
            both = np.array([series[first:stop], _eotvos(paths[number], when[first:stop], step)])
            _smooth_into(result, track.time, when[first:stop], both, step, settings.filters)
    account.gaps.sort()
    if replaced:
        account.notes.append(f"bad counts replaced from the waves around them: {replaced}")
    return result


def _without_stuck(
    time: np.ndarray, readings: np.ndarray, account: Account
) -> tuple[np.ndarray, np.ndarray]:
    """Return the times and readings, with NaN in a short run of one value and no long run."""
    readings, is_lost = readings.copy(), np.zeros(len(time), bool)
    for first, stop in waves.stuck_runs(readings):
        readings[first:stop] = np.nan
        is_lost[first:stop] = stop - first > waves.LONGEST_RUN
    time, readings = account.drop(np.array([time, readings]), is_lost, "stuck on one value")
    return time, readings


def _eotvos(path: Rows, time: np.ndarray, step: float) -> np.ndarray:
    """Return the mGal to add to each sample, from the ship's motion during that sample."""
    correction = np.empty(len(time))
    for start in range(0, len(time), _AT_ONCE):
        some = time[start : start + _AT_ONCE]
        first, last = np.searchsorted(path[0], some[[0, -1]] + np.array([-1, 1]) * (step + _STEADY))
        near = path[:, max(first - 1, 0) : last + 1]
        lat, (east, _) = mean_velocity(near, some, step)
        # The scatter of the fixes cancels in the eastward speed, but not in the square of a speed.
        speed = np.hypot(*mean_velocity(near, some, max(step, _STEADY))[1])
        correction[start : start + _AT_ONCE] = gravity.eotvos_of(lat, east, speed)
    return correction


def _smooth_into(
    result: np.ndarray,
    wanted: np.ndarray,
    time: np.ndarray,
    series: np.ndarray,
    step: float,
    widths: tuple[float, ...],
) -> None:
    """Put each of some even series, filtered, in its row of `result` at the wanted times.

    Waves cancel only over a whole window, so half of the first filter is given up at each end.
    """
    edge = int(widths[0] / step / 2) if widths else 0
    if len(time) < 2 * edge + 2:
        return
    kept = slice(edge, len(time) - edge)
    time = time[kept]
    inside = slice(np.searchsorted(wanted, time[0]), np.searchsorted(wanted, time[-1], "right"))
    for row, values in zip(result, series, strict=True):
        for number, width in enumerate(widths):
            values = filters.gaussian(values, np.round(width / step, 1))
            values = values if number else values[kept]
        row[inside] = np.interp(wanted[inside], time, values)
