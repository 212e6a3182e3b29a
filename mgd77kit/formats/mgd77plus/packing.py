"""Packing numbers into the integers of an MGD77+ file, and getting the same numbers back."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mgd77kit.model.cruise import Storage


def fill_value(dtype: str) -> float:
    """What marks a missing value: the least integer of the type, or NaN."""
    return np.nan if np.dtype(dtype).kind == "f" else int(np.iinfo(dtype).min)


def unpack(stored: np.ndarray, storage: Storage) -> np.ndarray:
    """stored x scale + offset. Dividing by a whole number gives the very decimal that was read."""
    values = stored.astype(float)
    steps = round(1 / storage.scale) if 0 < storage.scale < 1 else 0
    if steps and abs(steps * storage.scale - 1) < 1e-12:
        return (values + storage.offset * steps) / steps
    return values * storage.scale + storage.offset


def pack(values: np.ndarray, storage: Storage) -> tuple[np.ndarray, np.ndarray]:
    """The numbers to store, and a mask of the values that are outside the type's range."""
    scaled = (values - storage.offset) / storage.scale
    if np.dtype(storage.dtype).kind == "f":
        too_big = np.abs(scaled) > np.finfo(storage.dtype).max
        return np.where(too_big, np.nan, scaled).astype(storage.dtype), too_big
    whole = np.rint(scaled)
    fits = np.abs(whole) <= np.iinfo(storage.dtype).max
    stored = np.where(fits, whole, fill_value(storage.dtype)).astype(storage.dtype)
    return stored, ~fits & ~np.isnan(values)


def exact_storage(values: np.ndarray, usual: Storage) -> Storage:
    """`usual` if it gives every value back unchanged, else the narrowest storage that does."""
    known = values[~np.isnan(values)]
    for storage in _ever_wider(usual):
        stored, too_big = pack(known, storage)
        if not too_big.any() and (unpack(stored, storage) == known).all():
            return storage
    return replace(usual, dtype="f8", scale=1.0, offset=0.0)


def _ever_wider(usual: Storage) -> Iterator[Storage]:
    yield usual
    if usual.dtype in ("i1", "i2"):
        yield replace(usual, dtype="i4", scale=1e-4)
