"""Fixes on land, by a grid of distance to the coast or by the shorelines that GMT has."""

import numpy as np

from mgd77kit.geophysics.runs import runs
from mgd77kit.gmt import coast
from mgd77kit.sniffer.finding import Finding, Verdict, remark
from mgd77kit.sniffer.survey import Survey

_HARBOUR = 2000.0  # m: shorelines leave out docks, and can be this far off in remote places
_WATERWAY = 15000.0  # m from open water that a river port or a canal may lie
_SLOW = 1.0  # m/s, below which the ship counts as stopped
_SHORTEST_CALL = 1800  # s stopped, in all, that make a stretch on land a port call
_MOST_INLAND = 0.9  # share of the fixes; a grid that puts more inland has the wrong sign or kind


def metres_inland(survey: Survey) -> np.ndarray | None:
    """Metres from the coast, positive on land, by the `nav` grid; None if there is none."""
    return _sample_nav(survey)[0]


def _sample_nav(survey: Survey) -> tuple[np.ndarray | None, list[str]]:
    """Metres inland from a grid that is in cm, and the warnings about the grid."""
    grid = next((grid for name, grid in survey.settings.grids if name == "nav"), None)
    if grid is None:
        return None, []
    centimetres, warnings = grid.sample_with_warnings(survey["lon"], survey["lat"])
    return centimetres / 100, warnings


def _on_land(mask: np.ndarray, verdict: Verdict, sound: bool, reason: str) -> list[Finding]:
    finding = Finding(
        "land", "s", "NAV", "nav", "D", "on land", verdict, records=np.flatnonzero(mask)
    )
    finding.sound, finding.reason = sound, reason
    return [finding] if mask.any() else []


def check_land(survey: Survey) -> list[Finding]:
    """Findings for fixes on land, by the shorelines and the `nav` grid if they are asked for."""
    findings = _by_shorelines(survey) if survey.settings.coast else []
    inland, warnings = _sample_nav(survey)
    limit = survey.settings.max_inland
    if inland is None:
        return findings
    findings += [remark("grid-problem", "nav", "", warning) for warning in warnings]
    if np.isnan(inland).all():
        return [
            *findings,
            remark("grid-problem", "nav", "", "The nav grid covers none of the track"),
        ]
    if (inland > limit).sum() > _MOST_INLAND * survey.placed.sum():
        message = (
            "The nav grid puts nearly the whole track on land, so it is doubted and not used. "
            "It must be positive inland; if it is, check the signs of the positions"
        )
        return [*findings, remark("grid-problem", "nav", "", message)]
    by_grid = _on_land(inland > limit, "Y", True, f"over {limit:g} m inland")
    by_grid += _on_land(
        (inland > 0) & (inland <= limit), "?", False, f"within {limit:g} m of water"
    )
    for finding in by_grid:
        finding.values, finding.units = inland[finding.records], "m inland"
    return findings + by_grid


def _by_shorelines(survey: Survey) -> list[Finding]:
    lon, lat = survey["lon"], survey["lat"]
    land = coast.is_land(lon, lat)
    margin = _HARBOUR + survey.settings.max_inland
    inland, far = land.copy(), np.zeros(survey.size, bool)
    inland[land] = coast.is_land_all_around(lon[land], lat[land], margin)
    far[inland] = coast.is_land_all_around(lon[inland], lat[inland], _WATERWAY + margin)
    for start, end in runs(land):
        if (
            inland[start:end].any()
            and not far[start:end].any()
            and _is_port_call(survey, start, end)
        ):
            inland[start:end] = False
    certain = np.zeros(survey.size, bool)
    for start, end in runs(land):
        certain[start:end] = far[start:end].any() or not survey.trusted[start:end].any()
    return [
        *_on_land(inland & certain, "Y", True, "far from any water"),
        *_on_land(inland & ~certain, "?", False, "it may be a river, a canal or a narrow fjord"),
    ]


def _is_port_call(survey: Survey, start: int, end: int) -> bool:
    """Whether the cruise begins or ends with this stretch, or the ship stops during it."""
    if not survey.trusted[start:end].any():
        return False
    if not survey.trusted[:start].any() or not survey.trusted[end:].any():
        return True
    metres = np.diff(survey.good_distance[start:end]) * 1000
    seconds = np.diff(survey.good_time[start:end])
    return bool(seconds[metres < _SLOW * seconds].sum() > _SHORTEST_CALL)
