"""Files in IAGA-2002, written by its published layout and without mgd77kit."""

from pathlib import Path

import numpy as np

HOUR, DAY = 3600, 86400
MIDNIGHT = 1727568000  # 2024-09-29, in s since 1970
LEVEL = 44000.0  # nT, near IGRF at 130 E 25 N
LON, LAT = 130.0, 25.0


def quiet(time, lon=LON):
    """A daily wave in nT that follows the Sun: -30 at local noon, and nearly 0 all night."""
    return -30 * np.sin(np.pi * (time / DAY + lon / 360)) ** 8


def iaga(time, field, elements="XYZF", code="TST", lon=LON, lat=LAT, kind="1-minute"):
    """The text of a file whose total field is `field`. NaN is written as a missing value."""
    h, z = 0.8 * field, 0.6 * field
    values = {"X": 0.96 * h, "Y": -0.28 * h, "E": -0.28 * h, "H": h, "Z": z, "F": field}
    values |= {"D": 0 * h - 975.6, "I": 0 * h + 2212.2, "G": 0 * h, "f": 0 * h + 88888}
    if "E" in elements:
        values["H"] = values["X"]
    items = {"Format": "IAGA-2002", "IAGA CODE": code, "Data Interval Type": kind}
    if lon is not None:
        items |= {"Geodetic Latitude": f"{lat:.3f}", "Geodetic Longitude": f"{lon % 360:.3f}"}
    lines = [f" {name:23}{value:45}|" for name, value in items.items()]
    names = "".join(f"{code + letter.upper():10}" for letter in elements)
    lines.append(f"DATE       TIME         DOY     {names}"[:69] + "|")
    stamps = np.asarray(time).astype("datetime64[s]")
    days = (stamps.astype("datetime64[D]") - stamps.astype("datetime64[Y]")).astype(int) + 1
    rows = np.nan_to_num([values[letter] for letter in elements], nan=99999).T
    for stamp, day, row in zip(stamps.astype(str), days, rows, strict=True):
        lines.append(
            f"{stamp.replace('T', ' ')}.000 {day:03}   " + "".join(f"{x:10.2f}" for x in row)
        )
    return "\n".join(lines) + "\n"


def write(name="tst.min", days=1, step=60, start=MIDNIGHT, added=lambda time: 0, **more):
    """Write some days of the quiet wave, with anything that is `added` to it."""
    time = start + np.arange(0, days * DAY, step)
    field = LEVEL + quiet(time, more.get("lon") or LON) + added(time)
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(iaga(time, field, **more))
    return name
