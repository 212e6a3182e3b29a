"""What a figure shows of one cruise, and the colours that tell it apart."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mgd77kit.columns.corrected import Corrected
from mgd77kit.errata.effects import removed_records
from mgd77kit.geophysics import track
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.fields import FIELDS
from mgd77kit.sniffer.evidence.references import with_usable_grids
from mgd77kit.sniffer.survey import Settings, Survey

# Okabe and Ito's colours, which colour-blind readers can tell apart; the symbols differ too.
KEPT, REMOVED, RAW, GRID = "0/114/178", "213/94/0", "gray70", "black"
TRACKS = (
    KEPT,
    "0/158/115",
    "204/121/167",
    "230/159/0",
    "86/180/233",
    "0/0/0",
    "136/34/85",
    "153/153/51",
    "51/34/136",
    "120/120/120",
)
LABELS = {"depth": "Depth (m)", "mag": "Magnetic anomaly (nT)", "faa": "Free-air anomaly (mGal)"}
_MEASURED_FOR = {"depth": "twt", "mag": "mtf1", "faa": "gobs"}


def label_of(name: str) -> str:
    return LABELS.get(name, f"{name} ({FIELDS[name].units})")


class Field(NamedTuple):
    """Per record, and NaN where the record is of another kind."""

    kept: np.ndarray
    removed: np.ndarray  # with the column's corrections, so that it shows why it went
    raw: np.ndarray  # where a correction has changed the value
    grid: np.ndarray


@dataclass(frozen=True)
class Series:
    name: str
    title: str
    lon: np.ndarray
    lat: np.ndarray
    good_fix: np.ndarray
    time: np.ndarray  # s since 1970; NaN where it is flagged
    km: np.ndarray  # along the kept fixes; a removed one lies between its neighbours
    fields: dict[str, Field]
    mapped: dict[str, np.ndarray]  # the kept values of the fields that are drawn on the map


def series_of(cruise: Cruise, settings: Settings, on_map: Iterable[str] = ()) -> Series:
    """The track and the fields to draw. A grid that is of no use is added to `cruise.problems`."""
    view, lon, lat = Corrected(cruise), cruise["lon"], cruise["lat"]
    dropped = removed_records(cruise)
    good = track.has_position(lon, lat) & ~dropped
    index, km = np.arange(cruise.size), np.zeros(cruise.size)
    if good.any():
        km = np.interp(index, index[good], track.distance_along(lon[good], lat[good]) / 1000)
    survey = with_usable_grids(Survey(cruise, settings).with_track(good, cruise["time"]))
    fields = {}
    # Where there is no anomaly, the measurement behind it is worth seeing.
    shown = [name if cruise.has(name) else _MEASURED_FOR[name] for name in LABELS]
    for name in dict.fromkeys([*filter(cruise.has, shown), *(x.field for x in survey.references)]):
        values, bad = view.whole(name), dropped | cruise.flagged(name)
        fields[name] = Field(
            np.where(bad, np.nan, values),
            np.where(bad, values, np.nan),
            np.where(values != cruise[name], cruise[name], np.nan),
            survey.reference(name),
        )
    ship = cruise.header["Platform_Name"].strip()
    survey_id = cruise.survey_id if cruise.survey_id.lower() != cruise.name.lower() else ""
    title = ", ".join(filter(None, (cruise.name, survey_id, ship)))
    time = np.where(cruise.flagged("time") | ~good, np.nan, cruise["time"])
    mapped = {x: np.where(cruise.flagged(x), np.nan, view.whole(x)) for x in on_map}
    return Series(cruise.name, title, lon, lat, good, time, km, fields, mapped)


def thinned(
    x: np.ndarray, y: np.ndarray, x_cell: float, y_cell: float
) -> tuple[np.ndarray, np.ndarray]:
    """One point for each cell that holds any, so that no spike is lost."""
    known = np.isfinite(x + y)
    x, y = x[known], y[known]
    first = np.unique(np.rint(x / x_cell) + 1j * np.rint(y / y_cell), return_index=True)[1]
    return x[first], y[first]
