"""Where the ship crossed its own track or a neighbour's, and what was measured there."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mgd77kit.crossovers.likeness import is_same_passage
from mgd77kit.crossovers.tracks import DEFAULT_GAP, Track
from mgd77kit.geophysics.crossings import Outline, find_crossings, outline_of
from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.runs import first_in_each
from mgd77kit.geophysics.track import earlier_visits
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.review.numbers import SOUND_SPEED_SHARE
from mgd77kit.sniffer.survey import Survey

_LEG = 1.5  # km between the fixes that are searched: enough to place a crossing within its error
LONGEST_LEG = 25.0  # km; the ship may have been anywhere along a longer one
# A ferry's line would cross itself millions of times, so only the first passes are searched.
_CELL, _MOST_VISITS = 0.03, 16  # degrees, and thinned fixes within that: about eight passes
_APART = 3.0  # km within which two crossings of the same passes count as one
_SHORTEST_LOOP = 10.0  # km; a ship that is back sooner is on station
_GPS = 631152000.0  # 1990, in s since 1970
_FIX_ERROR, _OLD_FIX_ERROR = 0.3, 1.0  # km between two passes, with GPS and before it


@dataclass(frozen=True)
class Crossings:
    """An entry for each pass over a crossing, so two where the ship crosses its own track."""

    at: np.ndarray  # the index of the nearest value of the series
    other_at: np.ndarray  # that of the other pass, or -1 for a neighbour's
    ship: np.ndarray
    other: np.ndarray
    sigma: np.ndarray  # of their difference, where both are sound
    neighbour: np.ndarray  # an index into the neighbours, or -1 for the ship itself

    def __len__(self) -> int:
        return len(self.at)

    @property
    def difference(self) -> np.ndarray:
        return np.asarray(self.ship - self.other)


class _Places(NamedTuple):
    neighbour: int
    km: np.ndarray
    other_km: np.ndarray


def crossings_of(series: Series) -> Crossings:
    """Return the crossings at which both passes have a value of the series' family."""
    survey, nature = series.survey, series.nature
    places = [x for x in survey.remembered("crossings", lambda: _places(survey)) if x.km.size]
    columns: list[list[np.ndarray]] = [[np.empty(0, int)] * 6]
    if places:
        lon, lat, time = (x[series.rows] for x in (survey["lon"], survey["lat"], survey.good_time))
        mine = Track.of("", series.rows, lon, lat, time, {series.family: series.values}, series.km)
    for neighbour, km, other_km in places:
        theirs = mine if neighbour < 0 else survey.settings.neighbours[neighbour]
        ship, slope = mine.sample(series.family, km, DEFAULT_GAP)
        other, other_slope = theirs.sample(series.family, other_km, DEFAULT_GAP)
        least = nature.crossover + SOUND_SPEED_SHARE * np.abs(other) * (series.family == "depth")
        if neighbour >= 0:
            least = np.hypot(least, nature.datum)
        # A false slope on one pass must not excuse it, so the gentler pass counts for more.
        gentle, steep = np.sort(np.nan_to_num(np.abs([slope, other_slope])), axis=0)
        sigma = np.hypot(least, fix_error(survey) * (2 * gentle + steep) / 2)
        at = _nearest(series, km)
        other_at = _nearest(series, other_km) if neighbour < 0 else np.full(len(km), -1)
        known = np.isfinite(ship + other)
        whose = np.full(len(km), neighbour)
        columns.append([each[known] for each in (at, other_at, ship, other, sigma, whose)])
    return Crossings(*(np.concatenate(each) for each in zip(*columns, strict=True)))


def _nearest(series: Series, km: np.ndarray) -> np.ndarray:
    return np.asarray(np.rint(np.interp(km, series.km, np.arange(len(series))))).astype(int)


def fix_error(survey: Survey) -> float:
    """Return the km by which two passes over one place commonly miss each other."""
    some = survey.good_time[:: survey.size // 100 + 1]
    return _FIX_ERROR if median(some[np.isfinite(some)]) > _GPS else _OLD_FIX_ERROR


def _places(survey: Survey) -> list[_Places]:
    """Return the km along both tracks of the crossings, for the ship itself and each neighbour."""
    rows = np.flatnonzero(survey.trusted)
    if len(rows) < 2:
        return []
    km, outline = _thinned(survey["lon"][rows], survey["lat"][rows], survey.good_distance[rows])
    one, other = _along(km, find_crossings([outline]).place)
    is_loop = other - one > _SHORTEST_LOOP
    one, other = _once_each(one[is_loop], other[is_loop])
    places = [_Places(-1, np.r_[one, other], np.r_[other, one])]
    for number, track in enumerate(survey.settings.neighbours):
        # The cruise itself, or a copy of it, is no second witness.
        if track.name == survey.cruise.survey_id or len(track.km) < 2:
            continue
        their_km, theirs = _thinned(track.lon, track.lat, track.km)
        mine, other = find_crossings([outline, theirs], internal=False).place
        if mine.size and not is_same_passage(survey.cruise, track, mine.size):
            places.append(_Places(number, *_once_each(_along(km, mine), _along(their_km, other))))
    return places


def _thinned(lon: np.ndarray, lat: np.ndarray, km: np.ndarray) -> tuple[np.ndarray, Outline]:
    """Return the km and the outline of fewer fixes, which are much faster to search."""
    kept = first_in_each(km, _LEG)
    usable = np.diff(km[kept]) <= LONGEST_LEG
    usable &= earlier_visits(lon[kept], lat[kept], _CELL)[:-1] < _MOST_VISITS
    return km[kept], outline_of(lon[kept], lat[kept], usable)


def _along(km: np.ndarray, place: np.ndarray) -> np.ndarray:
    return np.asarray(np.interp(place, np.arange(len(km)), km))


def _once_each(one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two passes that run together cross again and again, but are one witness."""
    first = np.unique((one // _APART) + 1j * (other // _APART), return_index=True)[1]
    return one[first], other[first]
