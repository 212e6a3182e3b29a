"""From a gravimeter's counts to observed gravity and the free-air anomaly, in mGal."""

import numpy as np

from mgd77kit.formats.decimals import parse_decimals
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.geophysics import filters, gravity
from mgd77kit.model import clock
from mgd77kit.underway.config import EWING_BIAS, EWING_SCALE, Config, Gravity, Tie
from mgd77kit.underway.navigation import Track, smoothed_velocity
from mgd77kit.underway.streams import Account, ColumnReader, Rows, read_stream, require_some

FORMULA_CODES = {1930: 2, 1967: 3, 1980: 4}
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
    raw: np.ndarray, error: np.ndarray, lat: np.ndarray, velocity: np.ndarray, formula: int
) -> dict[str, np.ndarray]:
    """`velocity` is m/s east and north. As MGD77 asks, gobs includes the Eotvos correction."""
    eot = gravity.eotvos(lat, np.hypot(*velocity), np.degrees(np.arctan2(*velocity)))
    gobs = raw + eot - error
    normal = gravity.normal_gravity(np.zeros_like(lat), lat, FORMULA_CODES[formula])
    return {"gobs": gobs, "eot": np.where(np.isnan(raw), np.nan, eot), "faa": gobs - normal}


def reduce_gravity(
    config: Config, track: Track, account: Account
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The columns, and a mask of the spikes."""
    settings, interval = config.gravity, config.cruise.interval
    time, counts = _read_counts(config, account)
    raw = _filtered(time, counts * settings.scale + settings.bias, track.time, settings, account)
    account.within(time[None], track.time, interval)
    velocity = smoothed_velocity(track, interval, settings.velocity_points)
    error = meter_error(track.time, config.tie, settings.drift_per_day)
    columns = anomalies(raw, error, track.lat, velocity, settings.formula)
    rows, spikes = np.flatnonzero(np.isfinite(columns["faa"])), np.zeros(len(raw), bool)
    for part in filters.segments(track.time[rows], 1.5 * interval) if settings.spike else []:
        faa = columns["faa"][rows[part]]
        spikes[rows[part]] = (
            np.abs(faa - filters.running_median(faa, settings.spike_points)) > settings.spike
        )
    account.notes.append(f"shift and drift from {error[0]:.2f} to {error[-1]:.2f} mGal, subtracted")
    if spikes.any():
        account.notes.append(f"records flagged as spikes: {spikes.sum()}")
    early = (min((tie.time for tie in config.tie), default=-np.inf) - track.time[0]) / clock.DAY
    for wrong, warning in (
        (
            (settings.scale, settings.bias) == (EWING_SCALE, EWING_BIAS),
            "scale and bias are those of the Ewing's meter",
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
    return columns, spikes


def _read_counts(config: Config, account: Account) -> Rows:
    by_column = ColumnReader(config.gravity.column, account)

    def parse(lines: Lines) -> Rows:
        colon = lines.find(b":")
        if config.gravity.column or (colon < lines.ends).mean() < 0.5:
            return by_column(lines)
        whole = (colon + 10 <= lines.ends) & (lines.at(colon + 7) == ord(" "))
        counts, status = (
            parse_decimals(lines.text, colon + a, colon + b) for a, b in ((1, 7), (8, 10))
        )
        rows = np.array([lines.time, np.where(whole & np.isfinite(status), counts, np.nan)])
        return account.drop(rows, whole & (status > 0), "the meter's status is not 00")

    rows = read_stream(config, config.gravity, account, parse)
    return require_some(account.drop(rows, rows[1] == 0, "zero"), account)


def _filtered(
    time: np.ndarray, values: np.ndarray, wanted: np.ndarray, settings: Gravity, account: Account
) -> np.ndarray:
    """Waves are thousands of mGal, and cancel only over a whole window of even samples.

    So the samples go on the meter's own beat, whatever the jitter of their stamps, and the half
    width of the first filter is given up on each side of a gap.
    """
    from scipy.interpolate import CubicSpline

    result = np.full(len(wanted), np.nan)
    if len(time) < 2:
        return result
    step = float(np.median(np.diff(time)))
    lag = filters.running_median(
        np.diff(time, prepend=time[0]).cumsum() / step - np.arange(len(time)), 9
    )
    beats = np.arange(len(time)) + np.r_[0, np.cumsum(np.maximum(np.rint(np.diff(lag)), 0))]
    beats += np.r_[0, np.cumsum(np.diff(time) > (settings.bridge_samples + 4) * step)] * (
        settings.bridge_samples + 1
    )
    parts = filters.segments(beats, settings.bridge_samples + 1)
    account.gaps += [(time[part.start - 1], time[part.start], "") for part in parts[1:]]
    edge = int(settings.filters[0] / step / 2) if settings.filters else 0
    for part in parts:
        even = np.arange(beats[part][0], beats[part][-1] + 1)
        if len(even) < 2 * edge + 2:
            continue
        series = values[part]
        if len(even) > len(series):
            series = CubicSpline(beats[part], series)(even)
        when = np.interp(even, beats[part], time[part])[edge : len(even) - edge]
        for number, width in enumerate(settings.filters):
            series = filters.gaussian(series, np.round(width / step, 1))
            series = series if number else series[edge : len(even) - edge]
        inside = slice(np.searchsorted(wanted, when[0]), np.searchsorted(wanted, when[-1], "right"))
        result[inside] = np.interp(wanted[inside], when, series)
    return result
