"""A field's tracks, crossovers and layers, packed for the study's map."""

from typing import Any

import numpy as np

from mgd77kit.compilation.layers import ERROR, RESIDUAL, VALUES, Layers, meaning_of
from mgd77kit.compilation.overview import map_file
from mgd77kit.compilation.study import Study
from mgd77kit.model.fields import FIELDS
from mgd77kit.reports.packing import Arrays
from mgd77kit.serving.folder import NotInStudyError, inside, overview_of

_SHOWN = {"grid": VALUES, "error": ERROR, "residual": RESIDUAL}
_MOST_NODES = 1200  # along a side, which is about a screen's pixels; a finer grid is thinned
_DEGREE_DECIMALS = 5  # which is a metre


def fields_of(study: Study) -> dict[str, Any]:
    """Return for each field its region, unit and crossover errors, and the titles of its layers."""
    return {
        name: field
        | {
            "units": FIELDS[name].units,
            "layers": {
                key: meaning_of(name, layer)[0]
                for key, layer in _SHOWN.items()
                if layer in field["layers"]
            },
        }
        for name, field in overview_of(study)["fields"].items()
    }


def tracks_of(study: Study, field: str) -> dict[str, Any]:
    """Return the rows that `overview.Sketch` wrote, each as the number of a packed array."""
    _check(study, field, "grid")
    arrays = Arrays()
    with np.load(inside(study, map_file(study, field))) as file:
        content: dict[str, Any] = {
            name: [arrays.rounded(row, _DEGREE_DECIMALS) for row in file[name]]
            for name in ("tracks", "crossovers", "shore")
        }
        return content | {"cruises": file["cruises"].tolist(), "arrays": arrays.packed}


def layer_of(study: Study, field: str, key: str) -> dict[str, Any]:
    """Return a layer's nodes in rows that run north, and the places of the first and the last."""
    _check(study, field, key)
    layers, arrays = Layers(study.folder, field), Arrays()
    inside(study, layers.path(_SHOWN[key]))
    layer = layers.read(_SHOWN[key])
    step = (max(layer.nodes.shape) - 1) // _MOST_NODES + 1
    lon, lat, nodes = layer.mesh.lon[::step], layer.mesh.lat[::step], layer.nodes[::step, ::step]
    arrays.rounded(nodes.ravel().astype(float), 4 if field == "twt" else 2)
    edges = [lon[0], lon[-1], lat[0], lat[-1]]
    return {"edges": edges, "columns": len(lon), "rows": len(lat), "nodes": arrays.packed[0]}


def _check(study: Study, field: str, key: str) -> None:
    layers = overview_of(study)["fields"].get(field, {}).get("layers", [])
    if key not in _SHOWN or _SHOWN[key] not in layers:
        raise NotInStudyError(f"the study has no {key} of {field}")
