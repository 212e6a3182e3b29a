"""A rounded, thinned or partial copy of a cruise counts once, and a real repeat counts."""

from pathlib import Path

import numpy as np
import pandas
import pytest

import mgd77kit
from mgd77kit.compilation import fields
from mgd77kit.crossovers import table
from mgd77kit.crossovers.copies import is_left_out
from mgd77kit.sniffer.evidence.crossings import crossings_of
from mgd77kit.sniffer.evidence.neighbours import read_neighbours
from mgd77kit.sniffer.evidence.series import Series
from mgd77kit.sniffer.survey import Settings, Survey

SIZE = 400


def sail(seed, east=0.0, north=0.0, is_northward=False, year=1990):
    """A ship that wanders along a line of about 120 km, and sounds a rough floor."""
    random = np.random.default_rng(seed)
    along = np.cumsum(random.normal(0.0027, 0.0002, SIZE))
    across = np.cumsum(random.normal(0, 0.0001, SIZE))
    lon, lat = (across, along) if is_northward else (along, across)
    lon, lat = lon + east + 179.5, lat + north + 10
    depth = 4000 + 300 * np.sin(9 * lon) * np.cos(7 * lat) + random.normal(0, 3, SIZE)
    time = pandas.date_range(f"{year}-03-01 00:00:20", periods=SIZE, freq="min")
    columns = {"time": time, "lon": (lon + 180) % 360 - 180, "lat": lat, "depth": depth}
    return pandas.DataFrame(columns).round({"lon": 5, "lat": 5, "depth": 1})


def write(**cruises):
    Path("in").mkdir(exist_ok=True)
    for name, frame in cruises.items():
        frame.to_csv(f"in/{name}.xyz", sep="\t", index=False, date_format="%Y-%m-%dT%H:%M:%S")


@pytest.fixture
def ship():
    """One ship going east across 180, and four that cross it near records 55, 150, 240 and 335."""
    write(ship=sail(0))
    for k in range(4):
        write(**{f"n{k}": sail(k + 1, 0.15 + k / 4, -0.5, True, 1991 + k)})
    return sail(0)


def untimed(frame):
    return frame.drop(columns="time")


def crossings(kit, *more):
    """The pair of cruises at each crossing, and the warnings."""
    done = kit("cross", "in", "-Fdepth", "--external", "--output=rows.csv", *more)
    rows = pandas.read_csv("rows.csv")
    return sorted(map(sorted, zip(rows["cruise_1"], rows["cruise_2"], strict=True))), done.err


FOUR = [[f"n{k}", "ship"] for k in range(4)]
COPIES = {
    "exact": lambda x: x,
    "rounded": lambda x: untimed(x).round({"lon": 4, "lat": 4, "depth": 0}),
    "rounded to a kilometre": lambda x: untimed(x).round({"lon": 2, "lat": 2, "depth": 0}),
    "cut off": lambda x: np.trunc(untimed(x) * [1e3, 1e3, 1]) / [1e3, 1e3, 1],
    "in tenths of a minute": lambda x: (np.rint(untimed(x) * 600) / 600).round(5),
    "thinned": lambda x: x[3::7],
    "partial": lambda x: x[100:300],
    "all three": lambda x: untimed(x)[100:300:5].round(3),
    "backwards, from 0 to 360": lambda x: untimed(x)[::-1].assign(lon=x.lon % 360),
    "in local time": lambda x: x.assign(time=x.time + pandas.Timedelta(hours=12)).round(3),
    "at another sound speed": lambda x: untimed(x).assign(depth=x.depth * 1.013),
    "resampled": lambda x: (
        x.set_index("time").resample("3min").mean().shift(80, "s").reset_index()[1:-1]
    ),
}


@pytest.mark.filterwarnings("ignore:obj.round has no effect")
@pytest.mark.parametrize("kind", COPIES)
def test_a_copy_is_named_and_counted_once(kit, ship, kind):
    name = "twin" if kind == "exact" else "export"  # which comes first, and must still give way
    write(**{name: COPIES[kind](ship)})
    pairs, said = crossings(kit)
    assert pairs == FOUR
    assert f"{name} is a copy of ship, and is left out" in said


@pytest.mark.parametrize("kind", ["rounded to a kilometre", "all three"])
@pytest.mark.parametrize("term", ["0.013*(depth)", "7"])
def test_a_copy_is_found_although_its_original_is_corrected(kit, ship, kind, term):
    write(export=COPIES[kind](ship))
    Path("table.txt").write_text(f"ship depth {term}\n")
    pairs, said = crossings(kit, "-Ltable.txt")
    assert pairs == FOUR
    assert "export is a copy of ship, and is left out" in said


def test_a_copy_of_the_corrected_values_is_found_too(kit, ship):
    write(export=COPIES["rounded to a kilometre"](ship.assign(depth=ship.depth * 0.987)))
    Path("table.txt").write_text("ship depth 0.013*(depth)\n")
    assert crossings(kit, "-Ltable.txt")[0] == FOUR


def another_sounder(frame):
    return frame.assign(depth=(frame.depth + np.random.default_rng(9).normal(0, 3, SIZE)).round(1))


def as_planned(frame):
    return untimed(frame).assign(lon=179.5 + 0.0027 * np.arange(SIZE), lat=10.0)


REPEATS = {
    "on the same line": lambda x: (x, sail(9, year=2001)),
    "with no times": lambda x: (untimed(x), untimed(sail(9))),
    "coarsely placed": lambda x: (x, untimed(sail(9)).round({"lon": 2, "lat": 2, "depth": 0})),
    "on the same fixes": lambda x: (x, another_sounder(x).assign(time=sail(9, year=2001).time)),
    "on the same fixes, untimed": lambda x: (x, untimed(another_sounder(x))),
    "on planned stations": lambda x: (as_planned(x), as_planned(another_sounder(x))),
    "in company": lambda x: (x, another_sounder(x).assign(lat=x.lat + 0.004)),
}


@pytest.mark.parametrize("kind", REPEATS)
def test_another_ship_on_the_same_line_is_no_copy(kit, ship, kind):
    first, second = REPEATS[kind](ship)
    write(ship=first, again=second)
    pairs, said = crossings(kit)
    assert [x for x in pairs if x != ["again", "ship"]] == [["again", x] for x, _ in FOUR] + FOUR
    assert "left out" not in said


def test_two_legs_that_overlap_share_it(kit, ship, monkeypatch):
    monkeypatch.setattr(table, "_FIXES_IN_MEMORY", 500)  # so that the tracks wait in a file
    write(ship=ship[:280], tail=untimed(ship)[120:].round(4))
    pairs, said = crossings(kit)
    assert pairs == [*FOUR[:3], ["n3", "tail"]]
    assert "tail repeats ship in its records 1 to 160" in said
    assert len(crossings(kit, "--keep-copies")[0]) > 6


@pytest.mark.filterwarnings("ignore:.*(left out|copy)")
@pytest.mark.parametrize("seed", range(5))
def test_of_many_overlapping_parts_every_record_is_kept_once(ship, seed):
    random = np.random.default_rng(seed)
    starts = dict(zip("abcdefgh", 40 * random.permutation(8), strict=True))
    parts = {
        name: ship[start : start + 40 * random.integers(3, 6)] for name, start in starts.items()
    }
    copies, kept = mgd77kit.level(parts, "depth").copies, []
    for name, part in parts.items():
        kept += list(part.index[~is_left_out(copies, name, "depth", np.arange(len(part)) + 1)])
    assert sorted(kept) == list(range(SIZE))


def test_a_field_that_only_the_copy_has_is_kept(kit, ship):
    write(export=ship[::3].assign(faa=5.0), n0=sail(1, 0.15, -0.5, True, 1991).assign(faa=2.0))
    with pytest.warns(match="export is a copy of ship, and its values of depth are left out"):
        rows = mgd77kit.cross("in", internal=False).to_pandas()
    assert rows["field"].tolist() == ["depth"] * 4 + ["faa"]


def test_level_is_the_same_with_copies_unless_one_is_held(kit, ship):
    alone = kit("level", "in", "-Fdepth").out
    write(a=untimed(ship).round(3), b=ship[::2], c=ship[50:200])
    done = kit("level", "in", "-Fdepth")
    assert done.out == alone and "do not list a, b, c with the rest" in done.err
    assert "ship is a copy of a" in kit("level", "in", "-Fdepth", "--hold=a").err


def test_a_copy_is_no_witness_for_sniff_and_a_repeat_is(ship):
    write(export=untimed(ship).round(3), again=sail(9, year=2001).assign(lat=ship.lat[::-1].array))
    names = ["again", "export", "n0"]
    settings = Settings(neighbours=read_neighbours([f"in/{name}.xyz" for name in names]))
    found = crossings_of(Series(Survey(mgd77kit.read("in/ship.xyz"), settings), "depth"))
    assert {names[k] for k in found.neighbour} == {"again", "n0"}


def test_compile_uses_each_sounding_once(kit, ship, gmt, monkeypatch):
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    monkeypatch.setattr(fields, "draw_maps", lambda path, *_: path.write_bytes(b"map"))
    write(ship=ship[:280], tail=untimed(ship)[120:].round(4), export=untimed(ship)[:280:2].round(3))

    with pytest.warns(match="export is a copy of it|tail repeats ship"):
        result = mgd77kit.compile_cruises("in", "study", "depth", spacing="5m")
    counts = result.to_pandas("depth")["cruise"].value_counts()
    assert (counts["ship"], counts["tail"]) == (280, 120) and "export" not in counts
    assert result.fields["depth"].misfits["cleaned"].crossings == 4
    assert "tail repeats ship" in Path("study/index.html").read_text()


def test_real_cruises_are_no_copies_of_each_other_but_their_exports_are(kit, data):
    cruise = mgd77kit.read(data / "cruises/ew0007.m77t").to_pandas(["lon", "lat", "depth"])
    write(export=cruise[5000:30000:10].dropna().round({"lon": 3, "lat": 3, "depth": 0}))
    files = [data / f"cruises/{name}.m77t" for name in ("ew0007", "nbp9707", "nbp97-4a")]
    said = kit("cross", *files, "in", "-Fdepth", "--output=rows.csv").err
    assert said.count("left out") == 1 and "export is a copy of ew0007, and is left out" in said
