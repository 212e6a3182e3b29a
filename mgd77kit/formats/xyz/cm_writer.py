"""Writing the .cm layout of Scripps's bathymetry editors, which marks bad soundings in place."""

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.xyz.vocabulary import CM
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.model.fields import MEASURED

_UNKNOWN = {"sigma_h": 0.0, "sigma_d": -1.0, "source_id": 0.0}  # as the editors' files have them


def render(cruise: Cruise) -> tuple[bytes, list[str]]:
    """Return the whole file, and a message for each thing that it could not hold.

    A sounding whose depth or position is flagged keeps its row, and gets the editors' mark.
    """
    is_sounding = np.isfinite(cruise["depth"] + cruise["lon"] + cruise["lat"])
    if not is_sounding.any():
        raise Mgd77Error(f"{cruise.name}: has no depths, and a .cm file holds nothing else")
    columns = {"cm_time": _clock(cruise), "lon": cruise["lon"], "lat": cruise["lat"]}
    columns["elevation"] = 0.0 - cruise["depth"]
    for name, unknown in _UNKNOWN.items():
        columns[name] = _own(cruise, name, np.full(cruise.size, unknown))
    assert CM.mark is not None
    marked, mark = CM.names[CM.mark[0]], CM.mark[1]
    is_bad = cruise.flagged("depth") | cruise.flagged("lon") | cruise.flagged("lat")
    columns[marked] = np.where(is_bad, mark, columns[marked])
    if cruise.has("predicted"):
        columns["predicted"] = _own(cruise, "predicted", np.full(cruise.size, np.nan))
    cells = [records.cells(values[is_sounding], missing="NaN") for values in columns.values()]
    text = "".join(" ".join(row) + "\n" for row in zip(*cells, strict=True))

    others = [name for name in (*MEASURED, *cruise.extra_names) if name not in ("depth", *columns)]
    others = [name for name in others if cruise.has(name) and not cruise.taken_for(name)[0]]
    losses = records.loss_report("depth", ~is_sounding, "no sounding, and so no row,")
    if others:
        losses.append(f"{', '.join(others)}: left out, as a .cm file holds only soundings")
    return text.encode(), losses


def _clock(cruise: Cruise) -> np.ndarray:
    """Return the source's own count, or s since 1970, or failing those the record's number."""
    if cruise.has("cm_time") or cruise.has("time"):
        return _own(cruise, "cm_time", cruise["time"])
    return np.arange(1.0, cruise.size + 1)


def _own(cruise: Cruise, name: str, otherwise: np.ndarray) -> np.ndarray:
    """Return a column of numbers that the cruise brought from a .cm file, where it has values."""
    if not cruise.has(name) or cruise[name].dtype.kind != "f":
        return otherwise
    return np.where(np.isnan(cruise[name]), otherwise, cruise[name])
