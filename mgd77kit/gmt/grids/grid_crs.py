"""The coordinate system of the grids that mgd77kit writes: longitude and latitude on WGS 84."""

from typing import Any

_VARIABLE = "crs"
_SEMI_MAJOR_AXIS, _INVERSE_FLATTENING = 6378137.0, 298.257223563  # m, and a ratio
# EPSG:4326 in version 1 of well-known text, which old and new GDAL both read.
_WKT = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",'
    f'SPHEROID["WGS 84",{_SEMI_MAJOR_AXIS:.0f},{_INVERSE_FLATTENING},AUTHORITY["EPSG","7030"]],'
    'AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],'
    'UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],'
    'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]'
)


def record_wgs84(dataset: Any, variable: Any) -> None:
    """Add a CF grid mapping to an open netCDF file, and make `variable` refer to it."""
    dataset.createVariable(_VARIABLE, "i4").setncatts(
        {
            "grid_mapping_name": "latitude_longitude",
            "longitude_of_prime_meridian": 0.0,
            "semi_major_axis": _SEMI_MAJOR_AXIS,
            "inverse_flattening": _INVERSE_FLATTENING,
            "crs_wkt": _WKT,
            "spatial_ref": _WKT,  # GDAL's own name for it
        }
    )
    variable.grid_mapping = _VARIABLE
