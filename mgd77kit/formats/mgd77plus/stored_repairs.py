"""Repairs in an MGD77+ file, where every other program is to see their records as flagged.

The records are flagged in the file, and global attributes say which of those flags to lift and what
to do instead. They go by record number, so a checksum ties them to the records as they were
written. Whatever happens to the attributes or the records, the flags are what is left.
"""

import re
import zlib

import numpy as np

from mgd77kit.model.cruise import Correction, Cruise
from mgd77kit.model.fields import FLAG_BIT, MEASURED
from mgd77kit.model.repairs import DIRECTIVE, parse_steps

REPAIRS, LIFTED, CHECKSUM = "repairs", "repairs_lift_flags", "repairs_crc32"
# The checksum counts in these steps, which are coarser than the noise of unpacking and repacking.
_STEPS = {"time": 0.1, "lon": 1e-4, "lat": 1e-4}  # s and degrees
_STEP_OF_VALUES = 1e-3
_OFF_ROUND = 0.2718  # of a step, so that no round number lies where that noise would tip it


def for_file(cruise: Cruise) -> tuple[np.ndarray | None, dict[str, str]]:
    """Return the flags to store for each record, and the global attributes that go with them."""
    if not cruise.repairs:
        return cruise.flags, {}
    flags = np.zeros(cruise.size, np.int32) if cruise.flags is None else cruise.flags.copy()
    lifted = []
    for name in MEASURED:
        only_repaired = cruise.repaired(name) & ~cruise.flagged(name)
        flags[only_repaired] |= FLAG_BIT[name]
        if only_repaired.any():
            edges = np.flatnonzero(np.diff(only_repaired, prepend=False, append=False))
            runs = (f"{start + 1}-{stop}" for start, stop in edges.reshape(-1, 2))
            lifted.append(f"{name} {','.join(runs)}")
    repairs = (f"{each.field} {each.records} {each.directive()}" for each in cruise.repairs)
    texts = {REPAIRS: "; ".join(repairs), LIFTED: "; ".join(lifted) or "none"}
    return flags, texts | {CHECKSUM: _checksum(cruise, flags, texts[REPAIRS], texts[LIFTED])}


def restore(cruise: Cruise, has_flags: bool) -> None:
    """Turn the attributes of a cruise that has just been read into its repairs.

    Where they no longer fit, the records stay flagged, and `cruise.problems` says so.
    """
    if CHECKSUM not in cruise.attributes:
        return
    repairs, lifted, checksum = (
        str(cruise.attributes.pop(name, "")) for name in (REPAIRS, LIFTED, CHECKSUM)
    )
    if cruise.flags is None:
        cruise.flags = np.zeros(cruise.size, np.int32)
    if checksum != _checksum(cruise, cruise.flags, repairs, lifted):
        outcome = "the records that they were for stay flagged"
        if not has_flags:  # then nothing tells which records those are
            names = _columns_in(DIRECTIVE.sub("", f"{repairs} {lifted}"))
            cruise.flags |= sum(FLAG_BIT[name] for name in names)
            outcome = f"all of {' and '.join(names)} is flagged"
        cruise.problems.append(
            f"{cruise.path}: another program has changed its records or errata, so its repairs are "
            f"not made and {outcome}; apply its table again with manage -A E77+f"
        )
        return
    cruise.repairs = tuple(
        parse_steps(steps, name, int(first) - 1, int(last) - 1)
        for name, first, last, steps in re.findall(
            rf"(\w+) (\d+)-(\d+) {DIRECTIVE.pattern}", repairs
        )
    )
    for name, runs in re.findall(r"(\w+) ([-\d,]+)", lifted):
        for first, last in re.findall(r"(\d+)-(\d+)", runs):
            cruise.flags[int(first) - 1 : int(last)] &= ~FLAG_BIT[name]


def _columns_in(text: str) -> list[str]:
    return [name for name in MEASURED if re.search(rf"\b{name}\b", text)]


def _checksum(cruise: Cruise, flags: np.ndarray, repairs: str, lifted: str) -> str:
    """Return eight characters that change with anything on which the repaired values depend."""
    total = zlib.crc32(f"{repairs}\n{lifted}\n{cruise.attributes.get('E77', '')}".encode())
    total = zlib.crc32(flags.astype("<i4").tobytes(), total)
    for name in (*_STEPS, *_columns_in(f"{repairs} {lifted}")):
        steps = np.floor(cruise[name] / _STEPS.get(name, _STEP_OF_VALUES) + _OFF_ROUND)
        fix = cruise.corrections.get(name, Correction())
        settings = [fix.factor, fix.offset, fix.adjust, fix.sensor, fix.from_igf1930]
        numbers = np.append(np.where(np.isnan(steps), np.inf, steps), settings) + 0.0
        total = zlib.crc32(numbers.astype("<f8").tobytes(), total)
    return f"{total:08x}"
