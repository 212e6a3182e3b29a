"""Real relief pulls the gravimeter, and a false sounding does not."""

from typing import NamedTuple

import numpy as np

from mgd77kit.sniffer.evidence.profile import profile_of
from mgd77kit.sniffer.survey import Survey

SLAB = 0.07  # mGal per metre of an endless slab of basalt in water
_NEAREST = 2.0  # km: a gravimeter's filter blurs anything shorter
_OUTWARD = (1.5, 3.0)  # water depths from an edge; an echo sounder may place a cliff that far out
_LEAST_PULL = 3.0  # mGal that noise alone seldom gives
# Light rock, sediment and a feature that lies off the track leave only part of the pull.
_LEAST_SHARE = 0.25


class Pull(NamedTuple):
    """How much higher gravity is over a feature than beside it, in mGal."""

    seen: float  # NaN if there is no gravity there
    expected: float  # were the feature real

    @property
    def confirms(self) -> bool:
        along = self.seen * np.sign(self.expected)
        return bool(along > max(_LEAST_PULL, _LEAST_SHARE * abs(self.expected)))

    @property
    def denies(self) -> bool:
        return (
            bool(abs(self.expected) > 2 * _LEAST_PULL and np.isfinite(self.seen))
            and not self.confirms
        )

    def __str__(self) -> str:
        return f"gravity {self.seen:+.0f} mGal where real relief would give {self.expected:+.0f}"


def pull_over(survey: Survey, first: float, last: float, rise: float, depth: float) -> Pull:
    """Return the pull of relief `rise` m high in water `depth` m deep, between two km of track.

    Over a wide feature it is measured across each edge, so that distant geology stays out.
    """
    reach = max(abs(depth) / 1000, _NEAREST)
    inward = min(reach, (last - first) / 2)
    below = max((abs(depth) - rise / 2) / 1000, 0.1)  # km to the middle of the mass

    def share(km: float) -> float:
        """Of a slab's pull, that of a strip from `first` to `last`."""
        return float(np.arctan((last - km) / below) - np.arctan((first - km) / below)) / np.pi

    pulls = []
    for outward in reach * np.array(_OUTWARD):
        places = np.array([first + inward, first - outward, last - inward, last + outward])
        gravity = _gravity_at(survey, places, reach)
        across = gravity[[0, 2]] - gravity[[1, 3]]
        known = across[np.isfinite(across)]
        expected = SLAB * rise * (share(first + inward) - share(first - outward))
        pulls.append(Pull(float(known.mean()) if known.size else np.nan, expected))
    return next((pull for pull in pulls if pull.confirms), pulls[0])


def _gravity_at(survey: Survey, places: np.ndarray, reach: float) -> np.ndarray:
    """Return faa at some km of the track; NaN where no value is within `reach` km."""
    profile = profile_of(survey, "faa")
    if profile is None:
        return np.full(len(places), np.nan)
    after = np.searchsorted(profile.km, places)
    nearest = np.abs(profile.km.take([after - 1, after], mode="clip") - places).min(0)
    return np.where(nearest <= reach, np.interp(places, profile.km, profile.values), np.nan)
