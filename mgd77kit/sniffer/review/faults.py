"""The states that a measured value can be in: sound, or wrong by a fault that arithmetic undoes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mgd77kit.sniffer.evidence.twins import METRES_PER_SECOND
from mgd77kit.sniffer.review.numbers import ANY_VALUE, COMMON_FAULT, RARE_FAULT, ROUGHER, Nature

FATHOM, FOOT = 1.8288, 0.3048  # m


@dataclass(frozen=True)
class Fault:
    """The truth is the values times `factor`, plus `offset`, plus `eotvos` times the correction."""

    words: str
    rarity: float
    factor: float = 1.0
    offset: float = 0.0
    eotvos: float = 0.0
    sigma: float = 0.0  # of an offset that was measured at a step; 0 if its size is known
    parts: tuple["Fault", ...] = ()  # where two faults overlap

    def undone(self, values: np.ndarray, eotvos: np.ndarray | float = 0.0) -> np.ndarray:
        """Return the values as they would be without the fault."""
        return np.asarray(values * self.factor + (self.offset + self.eotvos * eotvos))

    @property
    def on_steps(self) -> "Fault":
        """The part of it that the steps within a stretch can tell.

        An offset changes no step, and a fathom changes them less than the ground does.
        """
        factor = 1.0 if 1 / ROUGHER < self.factor < ROUGHER else self.factor
        return Fault(self.words, self.rarity, factor, eotvos=self.eotvos)

    def cost_of_change(self, other: "Fault") -> float:
        """Return the cost of going from one state to the other: half of the rarer one's rarity."""
        changed = set(self.parts or (self,)) ^ set(other.parts or (other,))
        if len(changed) > 1 and (self.parts or other.parts):
            return np.inf  # two faults that overlap do not begin at the same value
        return max((fault.rarity for fault in changed), default=0) / 2


class Faults(NamedTuple):
    """The numbers of several faults as columns, so that all are tried on some values at once."""

    factor: np.ndarray
    offset: np.ndarray
    eotvos: np.ndarray
    sigma: np.ndarray

    @classmethod
    def of(cls, faults: Sequence[Fault]) -> "Faults":
        table = np.array([(x.factor, x.offset, x.eotvos, x.sigma) for x in faults])
        return cls(*table.T[..., None])


SOUND = Fault("sound", 0)
IN_FATHOMS = Fault("in fathoms", COMMON_FAULT, FATHOM)
_TENFOLD = (
    Fault("ten times too large", COMMON_FAULT, 0.1),
    Fault("a tenth of their size", COMMON_FAULT, 10),
    Fault("of the wrong sign", RARE_FAULT, -1),
)
_OF_SOUNDINGS = (
    *(
        Fault(f"too {way} by {time} of travel time", rarity, offset=sign * metres)
        for way, sign in (("shallow", 1), ("deep", -1))
        for time, metres, rarity in (
            ("one second", METRES_PER_SECOND, COMMON_FAULT),
            ("two seconds", 2 * METRES_PER_SECOND, RARE_FAULT),
        )
    ),
    IN_FATHOMS,
    Fault("converted from fathoms twice", RARE_FAULT, round(1 / FATHOM, 5)),
    Fault("in feet", RARE_FAULT, FOOT),
    *_TENFOLD,
)
_THOUSANDS = tuple(
    Fault(f"too {way} by {size} nT, a misread digit", rarity, offset=sign * size)
    for way, sign in (("low", 1), ("high", -1))
    for size, rarity in ((1000, COMMON_FAULT), (2000, RARE_FAULT), (10000, RARE_FAULT))
)
EOTVOS_FAULTS = (
    Fault("without the Eotvos correction", RARE_FAULT, eotvos=1),
    Fault("corrected for Eotvos twice", RARE_FAULT, eotvos=-1),
    Fault("corrected for Eotvos with the wrong sign", RARE_FAULT, eotvos=2),
)
KNOWN_FAULTS = {
    "depth": _OF_SOUNDINGS,
    "twt": _OF_SOUNDINGS,
    "faa": _TENFOLD + EOTVOS_FAULTS,
    "gobs": (),
    "mag": _THOUSANDS + _TENFOLD,
    "mtf1": _THOUSANDS,
    "mtf2": _THOUSANDS,
}
MAY_SHIFT_FREELY = ("faa", "gobs")  # a gravimeter tares by any amount; an echo does not


def tare(error: float, sigma: float, nature: Nature) -> Fault:
    """Return the fault of values that are too large by `error`, as a step has measured it."""
    words = f"too {'high' if error > 0 else 'low'} by {abs(error):.1f} {nature.units}"
    return Fault(words, COMMON_FAULT + ANY_VALUE, offset=-round(error, 1), sigma=sigma)


def both(scale: Fault, shift: Fault) -> Fault:
    """Return the state of values that were shifted, and then written in the wrong unit."""
    words, rarity = f"{scale.words}, and {shift.words}", scale.rarity + shift.rarity
    return Fault(words, rarity, scale.factor, shift.offset, parts=(scale, shift))
