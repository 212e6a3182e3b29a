"""The methods, models and grids that a study may have to cite."""

import re
from contextlib import suppress

from mgd77kit.compilation.bibliography import Work
from mgd77kit.formats.mgd77plus.netcdf_file import LIBRARY_LOCK
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.gmt.grids.remote import present_credit

# The global attributes in which a netCDF file says who made it, by CF and ACDD.
_OF_ITSELF = ("creator_name", "institution", "source", "references", "doi", "DOI")
_ELSE = ("description", "history")  # which say only how it was made
_NO_TITLE = re.compile(r"Produced by \w+")  # GMT's, where nobody gave one
_LONGEST = 400  # characters of one attribute

_G3 = "Geochemistry, Geophysics, Geosystems"
# fmt: off
THESIS = Work(
    "chandler2006", "Chandler, M. T.", "2006",
    "Improving the quality control of marine geophysical trackline data",
    "University of Hawai'i", kind="mastersthesis",
)
ERRATA = Work(
    "chandler2012", "Chandler, M. T.; Wessel, P.", "2012",
    "Errata-based correction of marine geophysical trackline data",
    _G3, "13", doi="10.1029/2012GC004294",
)
KRIGING = Work(
    "matheron1963", "Matheron, G.", "1963", "Principles of geostatistics",
    "Economic Geology", "58", "1246-1266",
)
SPLINE = Work(
    "smith1990", "Smith, W. H. F.; Wessel, P.", "1990",
    "Gridding with continuous curvature splines in tension", "Geophysics", "55", "293-305",
)
GMT = Work(
    "wessel2019",
    "Wessel, P.; Luis, J. F.; Uieda, L.; Scharroo, R.; Wobbe, F.; Smith, W. H. F.; Tian, D.",
    "2019", "The Generic Mapping Tools version 6", _G3, "20", "5556-5564", "10.1029/2019GC008515",
)
PYGMT = Work(
    "pygmt", "", "", "PyGMT: A Python interface for the Generic Mapping Tools", "Zenodo",
    doi="10.5281/zenodo.3781524", kind="misc",
)
GSHHG = Work(
    "wessel1996", "Wessel, P.; Smith, W. H. F.", "1996",
    "A global, self-consistent, hierarchical, high-resolution shoreline database",
    "Journal of Geophysical Research", "101", "8741-8743", "10.1029/96JB00104",
)
CM4 = Work(
    "sabaka2004", "Sabaka, T. J.; Olsen, N.; Purucker, M. E.", "2004",
    "Extending comprehensive models of the Earth's magnetic field with Ørsted and CHAMP data",
    "Geophysical Journal International", "159", "521-547", "10.1111/j.1365-246X.2004.02421.x",
)
IGRF = Work(
    "igrf14", "International Association of Geomagnetism and Aeronomy", "2024",
    "International Geomagnetic Reference Field, 14th generation (IGRF-14)", "Zenodo",
    doi="10.5281/zenodo.14012302", kind="misc",
)
CARTER = Work(
    "carter1980", "Carter, D. J. T.", "1980", "Echo-sounding correction tables (NP 139)",
    "Hydrographic Department, Taunton", kind="book",
)
GRS80 = Work(
    "moritz1980", "Moritz, H.", "1980", "Geodetic Reference System 1980",
    "Bulletin Geodesique", "54", "395-405",
)
_OF_NAMED_GRIDS = {
    "earth_relief": Work(
        "tozer2019",
        "Tozer, B.; Sandwell, D. T.; Smith, W. H. F.; Olson, C.; Beale, J. R.; Wessel, P.", "2019",
        "Global bathymetry and topography at 15 arc sec: SRTM15+",
        "Earth and Space Science", "6", "1847-1864", "10.1029/2019EA000658",
    ),
    "earth_faa": Work(
        "sandwell2021", "Sandwell, D. T.; Harper, H.; Tozer, B.; Smith, W. H. F.", "2021",
        "Gravity field recovery from geodetic altimeter missions",
        "Advances in Space Research", "68", "1059-1072", "10.1016/j.asr.2019.09.011",
    ),
}
# fmt: on


def works_for(grid: Grid) -> list[Work]:
    """Return the grid by its own or its server's words, after any paper known to describe it."""
    key = "grid-" + re.sub(r"[^A-Za-z0-9_.]+", "-", grid.name).strip("-")
    if not grid.remote:
        said = _said_by_file(grid) or "The file does not say where it comes from"
        return [Work(key, "", "", f"The grid {grid.name}", said, kind="misc")]
    said = ": ".join(filter(None, ["GMT's data server", present_credit(grid.remote)]))
    papers = [x for name, x in _OF_NAMED_GRIDS.items() if re.match(rf"{name}_\d", grid.remote.stem)]
    return [*papers, Work(key, "", "", f"The grid {grid.name}", said, kind="misc")]


def _said_by_file(grid: Grid) -> str:
    import netCDF4

    attributes = {}
    with suppress(OSError), LIBRARY_LOCK, netCDF4.Dataset(grid.path.resolve()) as file:
        attributes = {name: " ".join(str(text).split()) for name, text in vars(file).items()}
    names = _OF_ITSELF if any(map(attributes.get, _OF_ITSELF)) else _ELSE
    said = (attributes.get(name, "")[:_LONGEST].rstrip(".") for name in ("title", *names))
    return ". ".join(dict.fromkeys(x for x in said if x and not _NO_TITLE.fullmatch(x)))
