"""Changes along the track that are steeper than the sea floor or a potential field can be."""

from typing import NamedTuple

import numpy as np

from mgd77kit.model.fields import FIELDS, MEASURED
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.limits import gradient_limit
from mgd77kit.sniffer.survey import Survey

_LOOK_BACK = 50  # records, for a field that is logged less often than the position
_SHORTEST_STEP = 0.00111  # km: the resolution of a position
_SHORTEST_UNTIMED_STEP = 0.1  # km
# Records a second apart are 5 m apart, where the noise of any instrument would look like a cliff.
_SHORTEST_JUDGED = 0.05  # km; a step must be too large for this distance too
_UNDER_WAY = 0.001  # km/s; on station, noise over a tiny distance looks like a cliff
_PER = {"s": "/km", "t": "/s", "d": ""}


class Steps(NamedTuple):
    """For each value after the first: its record, and the step from the value before it."""

    records: np.ndarray
    change: np.ndarray
    km: np.ndarray
    seconds: np.ndarray
    fair: np.ndarray  # whether the two values are near enough to compare
    gradient: np.ndarray  # of the kind in the settings; NaN where it cannot be judged


def steps_of(survey: Survey, name: str) -> Steps:
    """The steps between successive values of a field, over the records that have a position."""
    settings = survey.settings
    rows = np.flatnonzero(np.isfinite(survey[name]) & survey.placed)
    later = rows[1:]
    change, km = np.diff(survey[name][rows]), survey.km_between(rows)
    seconds = np.diff(survey["time"][rows])
    fair = np.diff(rows) <= _LOOK_BACK
    if settings.max_gap:
        fair &= km <= settings.max_gap
    if settings.gradient == "s":
        last_km, last_seconds = (np.diff(x)[later - 1] for x in (survey.distance, survey["time"]))
        speed = last_km / np.where(last_seconds != 0, np.abs(last_seconds), np.nan)
        moving = np.where(np.isnan(speed), km >= _SHORTEST_UNTIMED_STEP, speed >= _UNDER_WAY)
        run = np.where(fair & moving & (km >= _SHORTEST_STEP), km, np.nan)
    elif settings.gradient == "t":
        run = np.where(fair & (seconds > 0), seconds, np.nan)
    else:
        run = np.where(fair, 1.0, np.nan)
    return Steps(later, change, km, seconds, fair, change / run)


def check_gradients(survey: Survey) -> list[Finding]:
    """A finding for each field that has steps steeper than its limit.

    The later record of each steep step is marked, so a spike marks its successor too.
    """
    findings = []
    for name in filter(survey.has, MEASURED):
        field, kind = FIELDS[name], survey.settings.gradient
        limit, per = gradient_limit(survey.settings.limits[name], kind), _PER[kind]
        values = survey[name][np.isfinite(survey[name]) & survey.placed]
        if kind == "s" and not (np.abs(np.diff(values)) > limit * _SHORTEST_JUDGED).any():
            continue
        steps = steps_of(survey, name)
        steep = np.abs(steps.gradient) > limit * (1 + 1e-9)  # a limit itself is legal
        if kind == "s":
            steep &= np.abs(steps.change) > limit * _SHORTEST_JUDGED
        if steep.any():
            message = f"{name} {'gradient' if per else 'step'} over {limit:g} {field.units}{per}"
            finding = Finding("gradient", "g", "GRAD", name, field.letter, message)
            finding.records, finding.values = steps.records[steep], steps.gradient[steep]
            finding.units, finding.evidence = field.units + per, {"limit": limit}
            findings.append(finding)
    return findings
