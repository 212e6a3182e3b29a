"""Small cruises and tables for tests, written without mgd77kit's own writers."""

import io
import json
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import netCDF4
import numpy as np

import mgd77kit
from mgd77kit.model.cruise import Columns, Cruise
from mgd77kit.model.fields import FIELDS

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
START = datetime(1985, 3, 1, tzinfo=UTC)
KM_PER_DEGREE = 111.195

# From SOURCES.md: records, and the published table where there is one.
REAL = {
    "01010221.mgd77": (10178, "01010221"),
    "dummy.mgd77": (272, "dummy"),
    "80001411.mgd77": (6537, None),
    "01010006.nc": (866, "01010006"),
    "NBP0209.snipped.a77": (17, None),
    "elt03.m77t": (1599, "01020003"),
    "rc2107.m77t": (9421, "01010182"),
    "dme28.m77t": (3945, "29040010"),
    "wi933014.m77t": (49299, "09780012"),
    "sub5862d.m77t": (11669, "09990012"),
    "nbp97-4a.m77t": (25145, "88010031"),
    "nbp9707.m77t": (23890, "88010055"),
    "nsea86.m77t": (18137, "58020002"),
    "nbp0403.m77t": (32118, None),
    "ew0007.m77t": (49006, None),
    "ew9704.m77t": (47880, None),
    "jr378m_1.m77t": (30541, None),
}


class Result(NamedTuple):
    raw: bytes
    err: str

    @property
    def out(self):
        return self.raw.decode()

    @property
    def rows(self):
        return [line.split("\t") for line in self.out.splitlines()]

    @property
    def numbers(self):
        return np.loadtxt(io.StringIO(self.out), ndmin=2)

    @property
    def column(self):
        return self.numbers[:, 0]


def track(size=600, step=60, **columns):
    """Columns of a ship going east at about 5 m/s. A number is repeated for every record."""
    index = np.arange(size)
    values = {
        "time": START.timestamp() + step * index,
        "lon": np.round(-159.9 + 0.00005 * step * index, 5),
        "lat": 20.2,
        **columns,
    }
    return {name: np.broadcast_to(x, size).astype(float) for name, x in values.items()}


def cruise_of(columns, name="test"):
    return Cruise(name, len(columns["lon"]), Columns(columns))


def fixed_record(values, survey="TEST01"):
    def number(name, width, scale, signed=False):
        value = values.get(name, np.nan)
        if np.isnan(value):
            return "+" * signed + "9" * (width - signed)
        return f"{round(value * scale):{'+' * signed}0{width}d}"

    stamp = "9" * 15
    if not np.isnan(values["time"]):
        local = values["time"] - 3600 * values.get("tz", 0)
        when = datetime(1970, 1, 1) + timedelta(seconds=local)
        stamp = f"{when:%Y%m%d%H}{round((when.minute + when.second / 60) * 1000):05}"
    layout = [
        ("lat", 8, 1e5, True), ("lon", 9, 1e5, True), ("ptc", 1, 1), ("twt", 6, 1e4),
        ("depth", 6, 10), ("bcc", 2, 1), ("btc", 1, 1), ("mtf1", 6, 10), ("mtf2", 6, 10),
        ("mag", 6, 10, True), ("msens", 1, 1), ("diur", 5, 10, True), ("msd", 6, 1, True),
        ("gobs", 7, 10), ("eot", 6, 10, True), ("faa", 5, 10, True),
    ]  # fmt: skip
    fields = "".join(number(*field) for field in layout)
    line = f"5{survey:8}{int(values.get('tz', 0)):+03}{stamp}{fields}{'9' * 12}"
    assert len(line) == 120
    return line


def fixed_header(name, lines=None):
    """`lines` replaces whole header lines, by their number."""
    texts = {
        1: f"4TEST01  MGD77{name:8}    5551119900102Test institute",
        2: f"{'':39}1SHIP",
        10: "A(I1,A8,I3,I4,3I2,F5.3,F8.5,F9.5,I1,F6.4,F6.1,I2,I1,3F6.1,I1,F5.1,F6.0,F7.1,",
        11: "F6.1,F5.1,A5,A6,I1)",
        **(lines or {}),
    }
    return [f"{texts.get(n, ''):78}{n:02}" for n in range(1, 25)]


def write_cruise(columns, name="99010001", header=None):
    size = len(columns["lon"])
    body = [fixed_record({key: x[k] for key, x in columns.items()}) for k in range(size)]
    path = Path(f"{name}.mgd77")
    path.write_text("\n".join(fixed_header(name, header) + body) + "\n")
    return path


def write_errata(columns, header=(), records=(), name="99010001", status="Y"):
    """Header lines as 'Y-E-faa-02: [10]', and records as (flag, number, 'NAV-VAL-GRAD')."""
    lines = [
        f"# Cruise {name} ID TEST01 MGD77 FILE VERSION: 19900102 N_RECS: {len(columns['lon'])}",
        f"{status} Errata table verification status",
        "# Errata: Header",
        *(f"{line[:4]}{name}-{line[4:]}" for line in header),
        "# Errata: Data",
    ]
    for flag, number, codes in records:
        seconds = columns["time"][number - 1]
        stamp = "NaN" if np.isnan(seconds) else f"{np.datetime64(int(seconds), 's')}.00"
        lines.append(f"{flag}\t{name}\t{stamp}\t{number}\t{codes}\t words")
    path = Path(f"{name}.e77")
    path.write_text("\n".join(lines) + "\n")
    return path


def accept_all(path):
    """Review a table as someone would who agrees with every proposal."""
    text = Path(path).read_text().replace("\n?", "\nY").replace("\nN Errata", "\nY Errata")
    Path(path).write_text(text)


def assert_same_columns(one, other, names=FIELDS):
    assert len(one) == len(other)
    for name in names:
        np.testing.assert_array_equal(one[name], other[name], err_msg=name)


def blamed(findings, **wanted):
    """Record numbers, from 1, of the findings whose attributes are as given."""
    chosen = [f for f in findings if all(getattr(f, k) == v for k, v in wanted.items())]
    return sorted({int(record) + 1 for finding in chosen for record in finding.records})


def write_grid(name, values_at, region=(-161, -155, 19, 22), step=0.05):
    """A netCDF grid of a function of longitude and latitude."""
    lon, lat = (np.arange(low, high + step / 2, step) for low, high in (region[:2], region[2:]))
    with netCDF4.Dataset(name, "w", format="NETCDF3_CLASSIC") as grid:
        for axis, values, units in (("lon", lon, "degrees_east"), ("lat", lat, "degrees_north")):
            grid.createDimension(axis, len(values))
            variable = grid.createVariable(axis, "f8", (axis,))
            variable[:], variable.units = values, units
            variable.actual_range = values[[0, -1]]
        grid.createVariable("z", "f4", ("lat", "lon"))[:] = values_at(*np.meshgrid(lon, lat))
    return name


def real_columns(name, rows=slice(None)):
    """The measurements of a real cruise, for damaging."""
    cruise = mgd77kit.read(DATA / "cruises" / name)
    names = ("time", "lon", "lat", "twt", "depth", "mtf1", "mag", "gobs", "eot", "faa")
    return {column: cruise[column][rows].copy() for column in names}


def json_findings(result, **wanted):
    """From the output of sniff --json on one cruise."""
    findings = json.loads(result.out)["findings"]
    return [f for f in findings if all(f[key] == value for key, value in wanted.items())]


TABBED_NAMES = (
    "SURVEY_ID TIMEZONE DATE TIME LAT LON POS_TYPE NAV_QUALCO BAT_TTIME CORR_DEPTH BAT_CPCO "
    "BAT_TYPCO BAT_QUALCO MAG_TOT MAG_TOT2 MAG_RES MAG_RESSEN MAG_DICORR MAG_SDEPTH MAG_QUALCO "
    "GRA_OBS EOTVOS FREEAIR GRA_QUALCO LINEID POINTID\n"
).replace(" ", "\t")


def tabbed_rows(columns, survey="TEST01"):
    """MGD77T records of whole minutes, with trailing empty fields left out."""
    places = {"lat": 4, "lon": 5, "twt": 8, "depth": 9, "mag": 15, "gobs": 20, "faa": 22}
    rows = []
    for k, seconds in enumerate(columns["time"]):
        when = datetime.fromtimestamp(seconds, UTC)
        cells = [survey, "0", f"{when:%Y%m%d}", f"{when:%H%M}", *[""] * 22]
        for name in places.keys() & columns.keys():
            cells[places[name]] = f"{columns[name][k]:.12g}".replace("nan", "")
        rows.append("\t".join(cells).rstrip("\t") + "\n")
    return "".join(rows)


def tabbed_header(survey="TEST01", chief=""):
    from mgd77kit.formats.mgd77t.tabbed_header import NAMES

    cells = [survey, "MGD77T", "", "50500", "19900102", "Test institute", "", "", "1", "", chief]
    return "\t".join(NAMES) + "\n" + "\t".join(cells + [""] * 46 + ["none"]) + "\n"
