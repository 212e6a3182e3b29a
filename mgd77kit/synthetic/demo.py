"""A made-up cruise with known faults, for trying mgd77kit and for testing it."""

import numpy as np

from mgd77kit.formats.mgd77plus.netcdf_file import LIBRARY_LOCK
from mgd77kit.geophysics import gravity, igrf, track
from mgd77kit.gmt.grids.grid_crs import record_wgs84
from mgd77kit.model import clock
from mgd77kit.model.cruise import Columns, Cruise
from mgd77kit.model.header import DATE_PARTS, Header

NAME = "synth001"
_START = 1276560000.0  # 2010-06-15, UTC
_RESOLUTION = {"lat": 5, "lon": 5, "twt": 4}  # decimals; the rest have one


def sea_floor(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Depth in m, positive down, of an invented plain with two seamounts in the South Pacific."""
    depth = 4300 + 250 * np.sin(2.2 * (lon + 130)) + 60 * np.sin(9 * lat + 5 * lon)
    for east, north, height, radius in ((-129.0, -30.0, 2600, 0.22), (-127.6, -29.45, 1700, 0.3)):
        depth -= height * np.exp(-((lon - east) ** 2 + (lat - north) ** 2) / radius**2)
    return depth


def free_air(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """The free-air anomaly in mGal over `sea_floor`."""
    return 0.04 * (4200 - sea_floor(lon, lat)) + 8 * np.sin(3 * lon + 2 * lat)


def relief_grid() -> bytes:
    """Return a netCDF grid of `sea_floor` in m, negative below sea level as GMT's grids are."""
    from netCDF4 import Dataset

    axes = {"lon": np.linspace(-132, -123, 181), "lat": np.linspace(-32, -26, 121)}
    with LIBRARY_LOCK:
        grid = Dataset("memory", "w", format="NETCDF3_CLASSIC", memory=1)
        grid.title = "SYNTHETIC: made up by mgd77kit demo"
        for (name, values), side in zip(axes.items(), ("east", "north"), strict=True):
            grid.createDimension(name, len(values))
            axis = grid.createVariable(name, "f8", (name,))
            axis[:], axis.units, axis.actual_range = values, f"degrees_{side}", values[[0, -1]]
        relief = grid.createVariable("z", "f4", ("lat", "lon"))
        relief[:], relief.units = np.round(-sea_floor(*np.meshgrid(*axes.values()))), "m"
        record_wgs84(grid, relief)
        return bytes(grid.close())


def clean_cruise(size: int = 2400) -> Cruise:
    """A fault-free survey at ten knots with a record a minute. The same on every call."""
    noise = np.random.default_rng(77).normal
    minute = np.arange(size)
    heading = np.radians(85 - 45 * np.sin(minute / 330) ** 5)
    lat = -30.1 + np.cumsum(np.cos(heading)) * 0.0027
    lon = -131 + np.cumsum(np.sin(heading) / np.cos(np.radians(lat))) * 0.0027
    time = _START + 60.0 * minute
    moving = track.motion(lon, lat, time)
    depth = sea_floor(lon, lat) + noise(0, 4, size)
    mag = 180 * np.tanh(3 * np.sin(7 * lon + 3 * np.sin(4 * lon))) + noise(0, 1.5, size)
    faa = free_air(lon, lat) + noise(0, 0.4, size)
    numbers = {
        "time": time,
        "lat": lat,
        "lon": lon,
        "twt": depth / 750,
        "depth": depth,
        "mtf1": mag + igrf.total_field(lon, lat, clock.decimal_year(time)),
        "mag": mag,
        "gobs": faa + gravity.normal_gravity(lon, lat),
        "eot": gravity.eotvos(lat, moving.speed, moving.azimuth),
        "faa": faa,
    }
    columns = {name: np.round(x, _RESOLUTION.get(name, 1)) for name, x in numbers.items()}
    codes = {"drt": 5, "tz": 0, "ptc": 1, "bcc": 88, "btc": 1, "msens": 1, "nqc": 9}
    columns |= {name: np.full(size, float(code)) for name, code in codes.items()}
    columns["id"] = np.full(size, NAME.upper().encode())
    return Cruise(NAME, size, Columns(columns), header_for(NAME, time, "55511"))


def header_for(name: str, time: np.ndarray, surveyed: str) -> Header:
    """Return a header that says the cruise is made up. `surveyed` is MGD77's five digits."""
    items = {
        "Survey_Identifier": name.upper(),
        "Format_Acronym": "MGD77",
        "Data_Center_File_Number": name,
        "Parameters_Surveyed_Code": surveyed,
        "Source_Institution": "SYNTHETIC: made up by mgd77kit demo",
        "Platform_Name": "No real ship",
        "Platform_Type_Code": "1",
        "Project_Cruise_Leg": "SYNTHETIC DATA, NOT MEASUREMENTS",
        "Bathymetry_Assumed_Sound_Velocity": "15000",
        "Gravity_Theoretical_Formula_Code": "4",
        "Additional_Documentation_1": "Every value is invented. Do not use for science.",
    }
    first, last = clock.iso_text(time[[0, -1]]).astype("U10")
    for prefix, day in (
        ("Survey_Departure", first),
        ("Survey_Arrival", last),
        ("File_Creation", last),
    ):
        items |= {f"{prefix}_{p}": x for p, x in zip(DATE_PARTS, day.split("-"), strict=True)}
    return Header(items)


def faulty_cruise() -> tuple[Cruise, list[str]]:
    """The clean cruise with faults put in, and a description of each, counting records from 1."""
    cruise = clean_cruise()
    cruise["lat"][0] += 3
    cruise["time"][299] += clock.DAY
    cruise["lat"][1099:1139] -= 0.6
    cruise["depth"][[499, 1299]] += [-2500, 1800]
    cruise["mtf1"][899] += 900
    cruise["mag"][899] += 900
    cruise["faa"][1499:1502] = 777.7
    cruise["mag"][2000:2300] = cruise["mag"][1999]
    return cruise, [
        "record 1: the first fix is 3 degrees too far north",
        "record 300: the stamp is a day late",
        "records 500 and 1300: depth spikes",
        "record 900: a magnetic spike",
        "records 1100-1139: the fixes are 0.6 degrees too far south",
        "records 1500-1502: an impossible free-air anomaly",
        "records 2001-2300: the magnetic anomaly is stuck",
    ]
