"""From fixes to a smooth track. Positions are unit normals, which know no 180 and no pole."""

from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics import filters
from mgd77kit.model import clock
from mgd77kit.model.errors import FormatError
from mgd77kit.storage import capacity
from mgd77kit.underway.account import Account, Rows
from mgd77kit.underway.config import Config
from mgd77kit.underway.fixes import KNOT

_EQUATOR, _E2 = 6378137.0, 0.00669437999014  # WGS-84


class Track(NamedTuple):
    """A record every interval, wherever the position is known."""

    time: np.ndarray
    lon: np.ndarray
    lat: np.ndarray
    interpolated: np.ndarray
    set: np.ndarray  # degrees towards which, and knots at which, a current closes the reckoning
    drift: np.ndarray
    path: Rows  # times, longitudes and latitudes of every fix and reckoned position, unsmoothed


def _normals(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    lam, phi = np.radians(lon), np.radians(lat)
    return np.array([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])


def _degrees(normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x, y, z = normals
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _axes(normals: np.ndarray) -> np.ndarray:
    """How the normal changes for a metre east and for a metre north, with shape (2, 3, n)."""
    lam, phi = np.radians(_degrees(normals))
    across = _EQUATOR / np.sqrt(1 - _E2 * np.sin(phi) ** 2)
    along = across**3 * (1 - _E2) / _EQUATOR**2
    east = np.array([-np.sin(lam), np.cos(lam), np.zeros_like(lam)])
    north = np.array([-np.sin(phi) * np.cos(lam), -np.sin(phi) * np.sin(lam), np.cos(phi)])
    return np.array([east / across, north / along])


def _in_metres(change: np.ndarray, axes: np.ndarray) -> np.ndarray:
    return np.asarray((axes * change).sum(1) / (axes**2).sum(1))


def _multiples(time: np.ndarray, step: float, longest: float) -> np.ndarray:
    """The multiples of `step` within each stretch of `time` that has no longer gap."""
    ends = [
        (np.ceil(time[s][0] / step), time[s][-1] // step) for s in filters.segments(time, longest)
    ]
    if sum(last - first for first, last in ends) > capacity.MAX_RECORDS:
        raise FormatError(f"navigation: steps of {step:g} s would make too many records")
    return np.concatenate([np.empty(0), *(np.arange(a, b + 1) * step for a, b in ends)])


def reduce_track(config: Config, fixes: Rows, water: Rows, account: Account) -> Track:
    """`water` holds times, and m/s east and north through the water."""
    settings, step = config.navigation, config.navigation.resample
    time = _multiples(fixes[0], step, max(settings.bridge, settings.max_reckoning))
    normals = np.array([np.interp(time, fixes[0], x) for x in _normals(fixes[1], fixes[2])])
    known = filters.gap_around(fixes[0], time) < settings.bridge
    velocity = np.full((2, len(time)), np.nan)
    if water.size and time.size:
        means = np.array([filters.window_means(water[0], x, time, step) for x in water[1:]])
        logged = np.isfinite(means[0])
        covered = filters.gap_around(time[logged], time) < settings.bridge
        if covered.any():
            velocity[:, covered] = [
                np.interp(time[covered], time[logged], x[logged]) for x in means
            ]
    currents, path, account.kept = [], [fixes], fixes.shape[1]
    for k in np.flatnonzero(np.diff(fixes[0]) >= settings.bridge):
        start, end = fixes[0, k : k + 2]
        gap = slice(np.searchsorted(time, start, "right"), np.searchsorted(time, end))
        how = "left open, as it is over max_reckoning"
        if end - start <= settings.max_reckoning:
            how = "left open, as no speed log and heading cover it"
            if gap.stop > gap.start and np.isfinite(velocity[:, gap]).all():
                normals[:, gap], current = _reckon(fixes[:, k : k + 2], time[gap], velocity[:, gap])
                known[gap] = True
                path.append(np.array([time[gap], *_degrees(normals[:, gap])]))
                currents.append((start, end, *current))
                how = "dead reckoning, with set {:.0f} degrees and drift {:.2f} knots".format(
                    *current
                )
        account.gaps.append((start, end, how))

    time, normals = time[known], normals[:, known]
    for part in filters.segments(time, 1.5 * step):
        normals[:, part] = filters.running_mean(normals[:, part], settings.smooth_points)
    wanted = _multiples(time, config.cruise.interval, 1.5 * step)
    if not wanted.size:
        span = " to ".join(clock.iso_text(fixes[0, [0, -1]]))
        raise FormatError(
            f"navigation: the fixes, from {span}, are too few for a record every "
            f"{config.cruise.interval:g} s"
        )
    lon, lat = _degrees(np.array([np.interp(wanted, time, x) for x in normals]))
    unfixed = filters.gap_around(fixes[0], wanted) > max(config.cruise.interval, 60)
    whole = np.hstack(path)
    current_set, drift = np.full((2, len(wanted)), np.nan)
    result = Track(wanted, lon, lat, unfixed, current_set, drift, whole[:, np.argsort(whole[0])])
    for start, end, towards, knots in currents:
        during = slice(np.searchsorted(wanted, start, "right"), np.searchsorted(wanted, end))
        result.set[during], result.drift[during], result.interpolated[during] = towards, knots, True
    return result


def _reckon(
    ends: Rows, time: np.ndarray, velocity: np.ndarray
) -> tuple[np.ndarray, tuple[float, float]]:
    """Positions at `time` between two fixes, and the steady current that closes on the second."""
    time = np.r_[ends[0, 0], time, ends[0, 1]]
    velocity, elapsed = np.pad(velocity, ((0, 0), (1, 1)), "edge"), time - time[0]
    start, end = _normals(ends[1], ends[2]).T[:, :, None]
    normals, current = start + (end - start) * elapsed / elapsed[-1], np.zeros((2, 1))
    for _ in range(4):  # east and north turn a little along the way, so the path is refined
        axes = _axes(normals)
        rate = (axes * (velocity + current)[:, None]).sum(0)
        steps = (rate[:, 1:] + rate[:, :-1]) / 2 * np.diff(time)
        normals = start + np.cumsum(np.insert(steps, 0, 0, axis=1), axis=1)
        miss = end - normals[:, -1:]
        current = current + _in_metres(miss, axes.mean(2, keepdims=True)) / elapsed[-1]
        normals += miss * elapsed / elapsed[-1]
    east, north = current[:, 0]
    return normals[:, 1:-1], (
        np.degrees(np.arctan2(east, north)) % 360,
        np.hypot(east, north) / KNOT,
    )


def mean_velocity(path: Rows, time: np.ndarray, span: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the latitude at each time, and the mean m/s east and north in `span` s round it.

    `path` has no gap, and near its ends the span is cut short.
    """
    ends = np.clip([time - span / 2, time + span / 2], path[0, 0], path[0, -1])
    normals = _normals(path[1], path[2])
    before, after = (np.array([np.interp(end, path[0], x) for x in normals]) for end in ends)
    middle = (before + after) / 2
    return _degrees(middle)[1], _in_metres(after - before, _axes(middle)) / (ends[1] - ends[0])
