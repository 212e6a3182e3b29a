"""Long departures from a grid, by the area between the two curves (Chandler 2006, 2.1.3)."""

from typing import NamedTuple

import numpy as np

from mgd77kit.geophysics.medians import median
from mgd77kit.geophysics.regression import robust_scatter
from mgd77kit.model.fields import FIELDS
from mgd77kit.sniffer.finding import Finding, range_proposal
from mgd77kit.sniffer.survey import Survey

_FAR = 4  # times the cruise's scatter about the grid
_NOTABLE_DEPTH = 0.25  # of the grid's depth; sound speed and smoothing explain far less


def check_offset_areas(survey: Survey) -> list[Finding]:
    findings = []
    for name in dict.fromkeys(reference.field for reference in survey.references):
        if np.isfinite(survey.settings.limits[name].area):
            findings += _areas(survey, name)
    return findings


class Runs(NamedTuple):
    """The stretches on one side of the grid. `starts` index `rows` and `above`."""

    rows: np.ndarray
    above: np.ndarray
    starts: np.ndarray
    areas: np.ndarray  # in the field's unit times km
    lengths: np.ndarray


def offset_runs(survey: Survey, name: str) -> Runs:
    above = survey[name] - survey.reference(name)
    rows = np.flatnonzero(np.isfinite(above))
    above, km = above[rows], np.diff(survey.good_distance[rows])
    same_side = np.sign(above[1:]) == np.sign(above[:-1])
    counted = km * (same_side & (km <= (survey.settings.max_gap or np.inf)))
    starts = np.r_[0, np.flatnonzero(~same_side) + 1]
    areas = np.add.reduceat(np.r_[0, counted * (above[1:] + above[:-1]) / 2], starts)
    return Runs(rows, above, starts, areas, np.add.reduceat(np.r_[0, counted], starts))


def _areas(survey: Survey, name: str) -> list[Finding]:
    grid, limit = survey.reference(name), survey.settings.limits[name]
    rows, above, starts, areas, lengths = offset_runs(survey, name)
    ends, scatter, units = np.r_[starts[1:], len(rows)], robust_scatter(above), FIELDS[name].units
    findings = []
    for k in np.flatnonzero(np.abs(areas) > limit.area):
        run, height = rows[starts[k] : ends[k]], areas[k] / lengths[k]
        message = f"Extended offset from grid, {height:.0f} {units} over {lengths[k]:.0f} km"
        finding = range_proposal("offset-area", name, "08", message, run[0], run[-1], "")
        finding.evidence = {"area": float(areas[k]), "mean": float(height), "limit": limit.area}
        notable = _NOTABLE_DEPTH * median(grid[run]) if name == "depth" else 10 * limit.bin
        # Real features depart from a grid as much, so it is for the other witnesses to decide.
        finding.sound, finding.reason = False, "no jump, crossover or other sensor shows a fault"
        if abs(height) < min(notable, _FAR * scatter):
            finding.verdict = "N"
        findings.append(finding)
    return findings
