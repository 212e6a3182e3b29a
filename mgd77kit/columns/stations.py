"""Finding observatories' files, and joining those of each observatory into one record."""

import glob
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mgd77kit.formats.iaga import Recording, is_iaga, read_iaga
from mgd77kit.geophysics.daily_variation import Variation
from mgd77kit.geophysics.filters import gap_around
from mgd77kit.model import messages
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import FormatError, UsageError
from mgd77kit.storage import bundles
from mgd77kit.storage.files import read_bytes

_FINEST = 10.0  # s; quicker changes are not the same at a ship, and would only fill the memory
_SAME_FIELD = (
    2.0  # nT by which two sound instruments, or two editions of a record, may wander apart
)
_SAME_SITE = 0.1  # degrees
_SPIKE = 50.0  # nT there and back within two minutes, which even a severe storm seldom does
_MINUTE = 60.0


@dataclass(frozen=True, eq=False)
class Station:
    """An observatory. Its position is in degrees, and NaN if its files do not give it."""

    code: str
    lon: float
    lat: float
    variation: Variation


def is_observatory_file(path: Path) -> bool:
    """Whether the path is a file in IAGA-2002, whatever its name."""
    with suppress(FormatError):
        is_plain = path.is_file() or bundles.holder(path)  # reading a pipe would use it up
        return bool(is_plain) and is_iaga(read_bytes(path))
    return False


def observatory_files(names: Iterable[FilePath]) -> list[Path]:
    """Return the files that are named, match a pattern, or lie in a named folder, zip or tar."""
    files = []
    for path in map(Path, names):
        if path.is_dir() or bundles.is_bundle(path):
            within = path.iterdir() if path.is_dir() else bundles.members(path)
            found = sorted(filter(is_observatory_file, within))
        elif path.exists() or bundles.holder(path):
            found = [path]
        else:
            found = sorted(map(Path, glob.glob(str(path))))  # noqa: PTH207
        if not found:
            cause = "holds no IAGA-2002 file" if path.exists() else "no such file"
            raise UsageError(f"--observatory {path}: {cause}")
        files += found
    return list(dict.fromkeys(files))


def read_stations(files: list[Path]) -> list[Station]:
    """Return the observatories in the order of their codes, and warn of what is amiss in them."""
    by_code: dict[str, list[Recording]] = {}
    for path in files:
        recording = read_iaga(path)
        for problem in recording.problems:
            messages.warn(problem)
        if np.isnan(recording.scalar).all() and np.isnan(recording.vector).all():
            messages.warn(f"{path}: has only fill values, or components without their baselines")
        else:
            by_code.setdefault(recording.code, []).append(_averaged(recording))
    if not by_code:
        raise FormatError("--observatory: none of its files has a value of the total field")
    return [_station(code, by_code[code]) for code in sorted(by_code)]


def _averaged(recording: Recording) -> Recording:
    if not 0 < recording.interval < _FINEST:
        return recording
    bins, which = np.unique(recording.time // _FINEST, return_inverse=True)

    def means(values: np.ndarray) -> np.ndarray:
        counts = np.bincount(which, np.isfinite(values))
        return np.bincount(which, np.nan_to_num(values)) / np.where(counts > 0, counts, np.nan)

    time = bins * _FINEST + (_FINEST - recording.interval) / 2
    scalar, vector = means(recording.scalar), means(recording.vector)
    return recording._replace(interval=_FINEST, time=time, scalar=scalar, vector=vector)


def _station(code: str, recordings: list[Recording]) -> Station:
    sites = np.array(
        [(x.lon, x.lat) for x in recordings if np.isfinite(x.lon)] or [(np.nan, np.nan)]
    )
    if (np.abs((sites - sites[0] + 180) % 360 - 180) > _SAME_SITE).any():
        raise FormatError(f"the files of {code} give two places; give each station its own code")
    if len(grades := sorted({each.grade for each in recordings} - {""})) > 1:
        messages.warn(f"{code} has {' and '.join(grades)} files, whose levels may differ")
    time, interval, scalar, vector = np.hstack(
        [[x.time, np.full(len(x.time), x.interval), x.scalar, x.vector] for x in recordings]
    )
    field = total_field(scalar, vector)
    rows = _one_at_a_time(code, time, interval, field)
    rows = rows[~_spikes(code, time[rows], field[rows])]
    lon, lat = sites[0].tolist()
    return Station(code, lon, lat, Variation.of(lon, time[rows], interval[rows], field[rows]))


def total_field(scalar: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """Return the scalar field in nT, with its gaps filled from the components if they follow it.

    The two stand on different piers, and so differ by a constant.
    """
    offsets = (scalar - vector)[np.isfinite(scalar - vector)]
    if not offsets.size:
        return scalar if np.isfinite(scalar).any() else vector
    low, offset, high = np.percentile(offsets, [10, 50, 90])
    return np.where(np.isnan(scalar) & (high - low <= _SAME_FIELD), vector + offset, scalar)


def _one_at_a_time(
    code: str, time: np.ndarray, interval: np.ndarray, field: np.ndarray
) -> np.ndarray:
    """Return the rows to use, in order. Of two files that overlap, the finer or first is used."""
    rows, known = np.empty(0, int), np.isfinite(field)
    for step in np.unique(interval[known]):
        alike = np.flatnonzero(known & (interval == step))
        _, first, which = np.unique(time[alike], return_index=True, return_inverse=True)
        if (worst := np.abs(field[alike] - field[alike[first]][which]).max()) > _SAME_FIELD:
            messages.warn(
                f"{code} has two values for one time, up to {worst:.1f} nT apart; the first is used"
            )
        alike = alike[first]
        rows = np.r_[rows, alike[gap_around(time[rows], time[alike]) > step]]
        rows = rows[np.argsort(time[rows])]
    return rows


def _spikes(code: str, time: np.ndarray, field: np.ndarray) -> np.ndarray:
    """Return a mask of the lone values far from both neighbours, as a passing car makes them."""
    is_spike = np.zeros(len(time), bool)
    jump = np.minimum(np.abs(field[1:-1] - field[:-2]), np.abs(field[1:-1] - field[2:]))
    comes_back = np.abs(field[2:] - field[:-2]) < jump / 4
    is_spike[1:-1] = (jump > _SPIKE) & comes_back & (time[2:] - time[:-2] <= 2 * _MINUTE)
    if count := is_spike.sum():
        messages.warn(f"{code}: spikes of over {_SPIKE:g} nT are left out ({count} in all)")
    return is_spike
