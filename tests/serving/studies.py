"""A small compiled study with three questions."""

from pathlib import Path

import numpy as np
import pandas

import mgd77kit
from mgd77kit.compilation import fields

SIZE = 101
TARE = "faa in records 41-60: A tare; nothing shows why. Rank 90"
WOBBLE = "faa in records 20-22, 70: It wavers <b>so</b>; nothing shows why. Rank 40"
WHOLE = "faa: It is all odd; nothing shows why. Rank 5"
REPAIR = "N-E-east-faa-10: A tare {repair: add -6} [41-60]"
ASKED = {"east": [TARE, WHOLE], "north": [WOBBLE]}


def truth(lon, lat):
    return 20 * np.sin(3 * (lon + 160)) + 10 * np.sin(2 * lat)


def compile_again():
    return mgd77kit.compile_cruises("in", "study", "faa", region="-160/-159/0/1", spacing="2m")


def make_study(monkeypatch):
    """`east` has a tare of 6 mGal. Its table and that of `north` ask; `slant`'s is automatic."""
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    monkeypatch.setattr(fields, "draw_maps", lambda path, *_: path.write_bytes(b"map"))
    Path("in").mkdir()
    along, level = np.linspace(0, 1, SIZE), np.ones(SIZE)
    tracks = {
        "east": (along, 0.303 * level),
        "north": (0.505 * level, along),
        "slant": (along, 0.6 + along / 3),
    }
    for name, (east, lat) in tracks.items():
        faa = truth(east - 160, lat) + 6 * (name == "east") * (np.abs(np.arange(SIZE) - 49.5) < 10)
        rows = np.column_stack([east - 160, lat, faa])
        np.savetxt(f"in/{name}.xyz", rows, ["%.5f", "%.5f", "%.1f"], header="lon lat faa")
    compile_again()
    for name, questions in ASKED.items():
        title = table(name).read_text().split("\n")[0]
        lines = [title, "Y Errata table verification status", "# Verified by: First"]
        lines += [f"# Needs a person: {each}" for each in questions] + [REPAIR] * (name == "east")
        table(name).write_text("\n".join([*lines, ""]))
    compile_again()


def table(cruise):
    return Path(f"study/errata/{cruise}.e77")


def values(cruise):
    """What the study's grid was made from, by record."""
    rows = pandas.read_csv("study/faa.csv")
    return rows[rows.cruise == cruise].set_index("record").faa
