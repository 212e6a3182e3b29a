"""Where the fixes do not give the ship's true motion, and so not its Eotvos correction.

The limits are those that would leave about 1 mGal at the equator, after the usual filters.
"""

import numpy as np

from mgd77kit.geophysics import filters, track
from mgd77kit.geophysics.regression import SIGMA_PER_MAD
from mgd77kit.underway.account import Account, Rows

_SIDE = 20.0  # s on each side of a step, over which the ship's velocity is taken
_LEAST_JUMP = 20.0  # m to the east or west
_SCATTER = 6.0  # standard deviations of the fixes that a jump must also exceed
_ACCELERATION = 0.3  # m/s2; more than that of a hard turn at ten knots
_RETURNS = 15.0  # s; fixes that come back so soon leave nothing after the filters
_LEAST_BEND = 3000.0  # m s, of the distance between the true track and a straight line
_JUMP = "the position jumps, so gravity near it is left out"
_TURN = "course or speed changed between fixes, so gravity near it is left out"


def unbroken_paths(path: Rows, bridge: float, account: Account) -> list[Rows]:
    """Return the parts of the path between its gaps, jumps and unseen turns.

    `path` holds times, longitudes and latitudes. A step of over `bridge` s is a gap.
    """
    parts = []
    for piece in (path[:, each] for each in filters.segments(path[0], bridge)):
        breaks = _breaks(*piece)
        account.gaps += [(piece[0, k], piece[0, k + 1], why) for k, why in breaks.items()]
        parts += np.split(piece, [k + 1 for k in sorted(breaks)], axis=1)
    return parts


def _breaks(time: np.ndarray, lon: np.ndarray, lat: np.ndarray) -> dict[int, str]:
    """Return why, by the number of each step that cannot be trusted."""
    if len(time) < 4:  # a step needs another on each side
        return {}
    cosine, step = np.cos(np.radians(lat[1:])), np.diff(time)
    east = (
        np.r_[0, np.cumsum(track.wrap_longitude(np.diff(lon)) * cosine)] * track.METRES_PER_DEGREE
    )
    north = lat * track.METRES_PER_DEGREE
    steps = np.arange(1, len(step) - 1)
    cosine, step = cosine[steps], step[steps]  # the correction falls with the cosine of latitude

    excess, east_change = _against_sides(time, east, steps, steps + 1)
    north_change = _against_sides(time, north, steps, steps + 1)[1]
    is_turn = np.hypot(east_change, north_change) * step**3 / 12 * cosine > _LEAST_BEND

    least = np.maximum(_LEAST_JUMP / cosine, _SCATTER * SIGMA_PER_MAD * np.median(np.abs(excess)))
    is_jump = np.abs(excess) > np.maximum(least, _ACCELERATION * step**2 / 4)
    jumps = steps[is_jump]
    first = np.maximum(np.searchsorted(time, time[jumps] - _RETURNS, "right") - 1, 1)
    last = np.minimum(np.searchsorted(time, time[jumps + 1] + _RETURNS), len(time) - 2)
    stays = np.abs(_against_sides(time, east, first, last)[0]) > least[is_jump]
    turns = dict.fromkeys(steps[is_turn].tolist(), _TURN)
    return turns | dict.fromkeys(jumps[stays].tolist(), _JUMP)


def _against_sides(
    time: np.ndarray, metres: np.ndarray, first: np.ndarray, last: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Compare the way from one fix to a later one with the velocity on each side of them.

    Return the m by which it exceeds what their mean gives, and the m/s2 from one to the other.
    """
    start, end = time[first], time[last]
    earlier = np.maximum(np.minimum(start - _SIDE, time[first - 1]), time[0])
    later = np.minimum(np.maximum(end + _SIDE, time[last + 1]), time[-1])
    before = (metres[first] - np.interp(earlier, time, metres)) / (start - earlier)
    after = (np.interp(later, time, metres) - metres[last]) / (later - end)
    excess = metres[last] - metres[first] - (before + after) / 2 * (end - start)
    return excess, (after - before) / ((end + later - earlier - start) / 2)
