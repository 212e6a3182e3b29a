"""Numbers that stand for no data in grids that do not declare them.

Most of them can also be real: -9999 m is a depth in a trench, and 32767 nT a total field. So a node
that holds one is real only if the nodes around it lead up to it.
"""

import numpy as np

REACH = 2  # nodes on each side that the verdict on a node depends on
_NEVER_REAL = 9.9e8  # no field comes near; covers 2147483647, 1e20, 9.97e36 and 3.4e38
_EXACT = (-9999, 9999, -9999.9, -9999.99, -32768, -32767, 32767, 65535, -88888)
_EVERYDAY_DEPTHS = (-999, -999.9, -999.99)
_LONG_NINES = (-99999, 99999, -999999, 999999, -9999999, 9999999)
_SINGLE_PRECISION = 2e-7  # as a share of the number
_BLUR = 0.01  # share by which resampling or a sum with real values may have moved long nines
_SMALL_JUMP = 0.02  # share of the number: a node this near its neighbours is taken as real
_STEEPENING = 3  # times the step before it that the last step to a real node may be
_LARGEST_JUMP = 0.25  # share of the number; no trench falls 2500 m to one node from all sides
_DIRECTIONS = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j])
_BANDS = [
    (number - share * abs(number), number + share * abs(number))
    for numbers, share in ((_EXACT + _EVERYDAY_DEPTHS, _SINGLE_PRECISION), (_LONG_NINES, _BLUR))
    for number in numbers
] + [(_NEVER_REAL, np.inf), (-np.inf, -_NEVER_REAL)]


def in_range(low: float, high: float) -> list[tuple[float, float]]:
    """The bands of no-data numbers that values from `low` to `high` could include."""
    return [(start, end) for start, end in _BANDS if start <= high and end >= low]


def find(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the nodes that are no data, and of those kept that the user should hear of."""
    suspect, kept = np.zeros((2, *values.shape), bool)
    for start, end in in_range(np.fmin.reduce(values, None), np.fmax.reduce(values, None)):
        suspect |= (values >= start) & (values <= end)
    if not suspect.any():
        return suspect, kept
    rows, columns = np.nonzero(suspect & (np.abs(values) < _NEVER_REAL))
    others = np.pad(np.where(suspect, np.nan, values), REACH, constant_values=np.nan)
    near, far = (
        others[
            rows[:, None] + REACH + k * _DIRECTIONS[:, 0],
            columns[:, None] + REACH + k * _DIRECTIONS[:, 1],
        ]
        for k in (1, 2)
    )
    numbers = values[rows, columns]
    real = _is_led_up_to(numbers, near, far)
    suspect[rows[real], columns[real]] = False
    # The others are kept so often, and for such plain reasons, that a warning would be noise.
    kept[rows, columns] = real & (np.rint(numbers) == -9999)
    return suspect, kept


def _is_led_up_to(numbers: np.ndarray, near: np.ndarray, far: np.ndarray) -> np.ndarray:
    """`near` has each node's eight neighbours, and `far` the nodes next beyond those."""
    size = np.abs(numbers)
    jump, step = _median(np.abs(near - numbers[:, None])), _median(np.abs(far - near))
    on_slope = (near < numbers[:, None]).any(1) & (near > numbers[:, None]).any(1)
    is_smooth = jump <= np.fmax(_SMALL_JUMP * size, _STEEPENING * step)
    # -999 is doubted only among values that are nowhere near it, as those of an anomaly are.
    is_depth = (size < 1000) & (is_smooth | (near < numbers[:, None] / 2).any(1))
    return on_slope | is_depth | (is_smooth & (jump <= _LARGEST_JUMP * size))


def _median(rows: np.ndarray) -> np.ndarray:
    """The lower middle of each row's numbers; NaN, with no warning, for a row that has none."""
    middle = np.maximum(np.isfinite(rows).sum(1) - 1, 0) // 2
    return np.sort(rows, axis=1)[np.arange(len(rows)), middle]


def notes(no_data: np.ndarray, kept: np.ndarray) -> list[str]:
    """What to tell the user, given the no-data number (or 0) and any kept one near each place."""
    found = []
    if count := np.count_nonzero(no_data):
        numbers, times = np.unique(no_data[no_data != 0], return_counts=True)
        named = " and ".join(f"{number:.6g}" for number in numbers[np.argsort(-times)[:2]])
        found.append(f"has nodes of {named} beside {_records(count)}; they are taken as no data")
    if count := np.count_nonzero(kept):
        found.append(
            f"has nodes of -9999 beside {_records(count)}; they are kept, since the nodes around "
            "lead up to them. If that number means no data, end the grid's name with +n-9999"
        )
    return found


def _records(count: int | np.integer) -> str:
    return "1 record" if count == 1 else f"{count} records"
