"""The projection that a grid records, and places in degrees turned into its x and y."""

import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mgd77kit.gmt.session import run_module
from mgd77kit.model.errors import GmtError

HOW_TO_RECORD = (
    "record the right one, as in `ncatted -a crs,global,o,c,EPSG:3031 GRID.nc` or "
    "`gdal_edit.py -a_srs EPSG:3031 GRID.tif`, or give a grid in longitude and latitude"
)
# Attributes that hold a whole projection as WKT, a PROJ string or an EPSG code; the best first.
_TEXT_ATTRIBUTES = (
    "crs_wkt", "spatial_ref", "esri_pe_string", "proj4", "proj4text", "proj4string",
    "proj4_string", "proj4_params", "epsg_code", "epsg", "crs",
)  # fmt: skip
# GMT's own rounding of WGS 84, which marks a record that it translated from one of its -J codes.
# GMT 6.4 leaves out the latitude of true scale, which moves a polar grid by up to 3 per cent.
_GMT_INVERSE_FLATTENING = "298.25722014"
_GRDPROJECT_OPTION = re.compile(r"-J[A-Za-z][-+\w./:]*|-R[-+\d./:WESNrgd]+|-C[-+\d./]*|-F[a-zM]?")


@dataclass(frozen=True)
class Projection:
    """A coordinate system for pyproj, or the options with which GMT's grdproject made the grid."""

    wkt: str = ""
    to_axis_units: float = 1.0  # from those of the coordinate system
    gmt_options: tuple[str, ...] = ()

    def forward(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x and y in the units of the grid's axes; NaN where the projection does not reach."""
        if self.gmt_options:
            return self._through_gmt(lon, lat)
        from pyproj import Transformer

        x, y = Transformer.from_crs("EPSG:4326", self.wkt, always_xy=True).transform(lon, lat)
        factor = np.where(np.isfinite(x) & np.isfinite(y), self.to_axis_units, np.nan)
        return x * factor, y * factor

    def _through_gmt(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        places = np.full((len(lon), 2), np.nan)
        with tempfile.TemporaryDirectory() as name:
            given, found = Path(name, "in"), Path(name, "out")
            np.column_stack([lon, lat, np.arange(len(lon), dtype=float)]).tofile(given)
            options = [*self.gmt_options, "-S", "-bi3d", "-bo3d", f"->{found}"]
            run_module("mapproject", [str(given), *options], "grids")
            if found.exists():
                table = np.fromfile(found).reshape(-1, 3)
                places[table[:, 2].astype(int)] = table[:, :2]
        return places[:, 0], places[:, 1]


def recorded_projection(
    attributes: Mapping[str, Any], unit_metres: float | None = None, history: str = ""
) -> Projection | None:
    """The projection in CF or other attributes; None if there is none, or it is plain degrees.

    `unit_metres` is the length of the axes' unit, if they name one.
    """
    crs = _coordinate_system(attributes, unit_metres)
    if crs is None or (crs.is_geographic and not crs.is_derived):
        return None
    if crs.ellipsoid is None:
        raise GmtError(f"its coordinate system is not tied to the Earth; {HOW_TO_RECORD}")
    if is_gmts_own(crs.to_wkt()):
        return _from_grdproject(history)
    if unit_metres and crs.is_projected:
        return Projection(crs.to_wkt(), crs.axis_info[0].unit_conversion_factor / unit_metres)
    return Projection(crs.to_wkt())


def is_gmts_own(record: str) -> bool:
    """Whether GMT translated this record from one of its -J codes."""
    return _GMT_INVERSE_FLATTENING in record


def _coordinate_system(attributes: Mapping[str, Any], unit_metres: float | None) -> Any:
    texts = [str(attributes[name]).strip() for name in _TEXT_ATTRIBUTES if name in attributes]
    texts = [text for text in texts if text]
    if not texts and "grid_mapping_name" not in attributes:
        return None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        if texts:
            return CRS.from_user_input(int(texts[0]) if texts[0].isdigit() else texts[0])
        parameters = dict(attributes)
        for name in parameters.keys() & {"false_easting", "false_northing"}:
            parameters[name] = parameters[name] * (unit_metres or 1)  # CF has them in axis units
        return CRS.from_cf(parameters)
    except (CRSError, KeyError, TypeError, ValueError) as error:
        cause = " ".join(str(error).split())[:120]
        raise GmtError(f"its projection cannot be read ({cause}); {HOW_TO_RECORD}") from error


def _from_grdproject(history: str) -> Projection:
    """GMT's record is not to be trusted, but the command that made the grid can be repeated."""
    words = history.removeprefix("gmt ").split()
    options = tuple(word for word in words if _GRDPROJECT_OPTION.fullmatch(word))
    # Any other option may have changed the projection, as --PROJ_SCALE_FACTOR does.
    others = [word for word in words if word[0] == "-" and word not in options]
    is_plain = all(word[1:2] in tuple("DEGVnr") for word in others)
    is_complete = {"-J", "-R", "-F"} <= {option[:2] for option in options}
    if words[:1] == ["grdproject"] and is_plain and is_complete:
        return Projection(gmt_options=options)
    raise GmtError(
        "its projection was recorded by GMT from a -J code, and such a record can lack the "
        f"latitude of true scale or the origin; {HOW_TO_RECORD}"
    )
