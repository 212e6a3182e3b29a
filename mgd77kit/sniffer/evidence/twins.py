"""Columns that tell the same thing: depth and twt, faa and gobs, mag and the total field."""

import numpy as np

from mgd77kit.geophysics import gravity
from mgd77kit.geophysics.medians import local_median, median
from mgd77kit.sniffer.survey import Survey

METRES_PER_SECOND = 750.0  # of two-way time, at the nominal 1500 m/s
FAMILY = {
    "depth": "depth", "twt": "depth", "faa": "faa", "gobs": "faa",
    "mag": "mag", "mtf1": "mag", "mtf2": "mag",
}  # fmt: skip
_TWIN = {"depth": "twt", "twt": "depth", "faa": "gobs", "gobs": "faa", "mtf1": "mag"}
_BESIDE = 9  # values, since the one next to a fault may be wrong too
_SAMPLES = 2000  # values that are enough to tell whether gobs lacks the Eotvos correction


def twin_of(survey: Survey, name: str) -> str | None:
    """Return the name of a column's twin, or None if the cruise has none."""
    sensor = "mtf1" if survey.cruise.has("mtf1") else "mtf2"
    twin = (_TWIN | {"mag": sensor, sensor: "mag"}).get(name)
    return twin if twin and survey.cruise.has(twin) else None


def comparable(survey: Survey, name: str) -> np.ndarray:
    """Return a column as its family's first member: a depth in m, or an anomaly in mGal or nT."""
    if name == "twt":
        return survey["twt"] * METRES_PER_SECOND
    if name in ("mtf1", "mtf2"):
        return survey[name] - survey.main_field
    if name == "gobs":
        return survey.remembered("gobs", lambda: _anomaly_of_gobs(survey), "gobs", "faa", "eot")
    return survey[name]


def _anomaly_of_gobs(survey: Survey) -> np.ndarray:
    """Return gobs less normal gravity, with the Eotvos correction if it then follows faa better."""
    anomaly: np.ndarray = survey["gobs"] - survey.positions.normal_gravity(gravity.IGF1980)
    correction = survey["eot"] if survey.has("eot") else survey.eotvos
    difference = anomaly - np.nan_to_num(survey["faa"])
    rows = np.flatnonzero(np.isfinite(difference + correction))
    rows = rows[:: len(rows) // _SAMPLES + 1]
    if not rows.size:
        return anomaly
    without, with_it = (
        np.abs(values - median(values)).mean()
        for values in (difference[rows], difference[rows] + correction[rows])
    )
    return anomaly + correction if with_it < without else anomaly


def disagreement(survey: Survey, name: str, twin: str, suspect: np.ndarray) -> np.ndarray:
    """Return by how much a column exceeds its twin at the records `suspect`, beyond the usual.

    The usual difference, from sound speed or an old reference field, is that on each side.
    """
    difference = comparable(survey, name) - comparable(survey, twin)
    usable = np.isfinite(difference)
    usable[suspect] = False
    rows = np.flatnonzero(usable)
    if not rows.size:
        return np.asarray(difference[suspect])
    usual = np.interp(suspect, rows, local_median(difference[rows], _BESIDE))
    return np.asarray(difference[suspect] - usual)
