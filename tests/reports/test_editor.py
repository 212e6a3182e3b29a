"""Editing by hand on the review page. What is saved must list exactly as the page showed it."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from helpers import track, write_cruise, write_errata, write_grid
from selenium.webdriver import Keys

import mgd77kit
from mgd77kit.errata.effects import describe_errata
from mgd77kit.synthetic import demo

ENTER, ESCAPE = Keys.ENTER, Keys.ESCAPE
ROWS = np.arange(200)
COLUMNS = ("lon", "twt", "depth", "mtf1", "mag", "gobs", "eot", "faa")


def wavy(**more):
    depth = np.round(4000 + 300 * np.sin(ROWS / 25), 1)
    faa = np.round(20 * np.cos(ROWS / 30), 1)
    lat = np.round(20.2 + 0.05 * np.sin(ROWS / 40), 5)
    return track(200, lat=lat, depth=depth, twt=np.round(depth / 750, 4), faa=faa, **more)


def assert_lists_as_shown(kit, review, source):
    """Save, apply and list, and return the table's text."""
    effect, saved = review.text("#effect"), review.save()
    said = kit("manage", source, "-AE77+f", "--errata", saved).err
    assert said.splitlines()[-1].partition("saved.e77: ")[2] == effect
    listed = mgd77kit.list_cruises(Path(source).with_suffix(".nc").name, ",".join(COLUMNS))
    for name in COLUMNS:
        np.testing.assert_allclose(
            review.listed(name), listed[name], rtol=0, atol=1e-8, err_msg=name
        )
    return saved.read_text()


def test_flag_a_point_shift_a_range_undo_and_save(kit, page):
    columns = wavy()
    source = write_cruise(columns)
    kit("report", source)
    review = page("99010001.html")
    review.drag(review.pixel("faa", 30))
    review.type("f")
    review.type("t")
    review.drag(review.pixel("depth", 100) - [2, 0], review.pixel("depth", 120) + [2, 0])
    assert review.selected() == list(range(100, 121))
    before = review.pixel("depth", 110)[1] - review.pixel("depth", 90)[1]
    review.type("s-750")
    assert review.pixel("depth", 110)[1] - review.pixel("depth", 90)[1] < before - 50  # at once
    review.type(ENTER + "cA second too deep" + ENTER)
    review.type("x2" + ENTER)
    assert review.listed("depth")[109] == 2 * (columns["depth"][109] - 750)
    review.control("z")
    text = assert_lists_as_shown(kit, review, source)
    assert (
        "Y-E-99010001-depth-10: By hand: shifted; A second too deep {repair: add -750} [100-120]"
        in text
    )
    columns["faa"][29] = np.nan
    columns["depth"][99:120] -= 750
    columns["twt"][99:120] -= 1
    expected = np.column_stack([columns[name] for name in ("twt", "depth", "faa")])
    np.testing.assert_allclose(kit("list", "99010001", "-Ftwt,depth,faa").numbers, expected)


def test_box_lasso_and_modifiers_select_what_they_enclose(kit, page):
    kit("report", write_cruise(wavy()))
    review = page("99010001.html")
    review.type("b")
    review.drag(review.pixel("faa", 20) + [-2, -9], review.pixel("faa", 25) + [2, 9])
    assert review.selected() == [20, 21, 22, 23, 24, 25]
    review.drag(review.pixel("faa", 60), holding="shift")
    review.drag(review.pixel("faa", 22), holding="alt")
    assert review.selected() == [20, 21, 23, 24, 25, 60]
    review.drag(review.pixel("faa", 20) + [-2, 40], review.pixel("faa", 25) + [2, 60])
    assert review.selected() == []
    review.type("ml")
    first, middle, last = (review.pixel("nav", record) for record in (60, 63, 66))
    review.drag(first - [2, 0], middle - [0, 30], last + [2, 0], middle + [0, 30])
    assert review.selected() == list(range(60, 67))
    review.type("f")
    assert review.text("#effect") == "7 of 200 records removed"


def test_all_can_be_done_from_the_keyboard(kit, page):
    source = write_cruise(wavy())
    kit("report", source)
    review = page("99010001.html")
    review.type(Keys.ARROW_DOWN + "g50-52" + ENTER + "f" + ESCAPE + ". >>")
    assert review.selected() == [11, 12, 13]
    review.type("x1.5" + ESCAPE)
    assert review.text("#effect") == "0 of 200 records removed, faa flagged in 3"
    review.type("fuuU")
    assert review.text("#effect") == "0 of 200 records removed, faa flagged in 3"
    review.type("?")
    assert "Restore it" in review.text("#keys")


def test_restoring_part_of_a_line_keeps_the_rest_of_it(kit, page, gmt):
    columns = wavy(mag=5, mtf1=35000)
    lines = ["Y-E-faa-10: junk [10-30]", "Y-E-faa-10: drifts {repair: add 4, drift 10} [100-150]"]
    write_errata(columns, lines, [("Y", 20, "0-LW-0"), ("Y", 70, "C-0-0"), ("Y", 71, "C-Q-0")])
    source = write_cruise(columns)
    kit("report", source)
    review = page("99010001.html")
    drifted = review.listed("faa")
    review.drag(review.pixel("faa", 50))
    review.type(f"g15-22{ENTER}rg120-125{ENTER}r0" + Keys.ARROW_DOWN + f"g71{ENTER}r")
    assert_lists_as_shown(kit, review, source)
    listed = mgd77kit.list_cruises("99010001", "depth,mag,faa").droplevel(0)
    assert listed.index[listed.faa.isna()].tolist() == [*range(10, 15), *range(23, 31)]
    assert listed.index[listed.depth.isna()].tolist() == [20]
    assert listed.index[listed.mag.isna()].tolist() == [71] and 70 not in listed.index
    np.testing.assert_array_equal(listed.faa.loc[120:125], columns["faa"][119:125])
    np.testing.assert_allclose(listed.faa.loc[126:150], drifted[123:148])


def test_gmt_sees_every_hand_edit_as_flagged(kit, page, gmt):
    source = write_cruise(wavy())
    kit("report", source)
    review = page("99010001.html")
    review.type(f"g5{ENTER}fg20-22{ENTER}s9{ENTER}" + Keys.ARROW_UP + f"g40-41{ENTER}f")
    review.save().rename("99010001.e77")
    gmt("mgd77convert", "99010001", "-Fa", "-Tc")
    gmt("mgd77manage", "99010001", "-Ae")
    rows = gmt("mgd77list", "99010001", "-Flon,lat,depth").numbers
    is_good = np.isin(wavy()["lon"], np.round(rows[np.isfinite(rows).all(1), 0], 5))
    assert ROWS[~is_good].tolist() == [4, 19, 20, 21, 39, 40]


def test_a_comment_cannot_change_what_a_line_does(kit, page):
    source = write_cruise(wavy())
    kit("report", source)
    review = page("99010001.html")
    review.type(f"g5-6{ENTER}f" + "c[1-200] {repair: add 5} repair: times 2 <b>" + ENTER)
    review.type(f"g9{ENTER}conly a remark [3]{ENTER}")
    text = assert_lists_as_shown(kit, review, source)
    assert "depth flagged in 2" in review.text("#effect") and "only a remark (3)" in text
    kit("report", "99010001")
    assert "only a remark" in page("99010001.html").all("#remarks")[0].get_attribute("textContent")


def test_leaving_is_questioned_only_while_there_is_unsaved_work(kit, page):
    kit("report", write_cruise(wavy()))
    review = page("99010001.html")

    def is_questioned():
        return not review.run("return dispatchEvent(new Event('beforeunload', {cancelable: true}))")

    review.type(f"g5{ENTER}")
    assert not is_questioned()
    review.type("f")
    assert is_questioned()
    review.type("u")
    assert not is_questioned()
    review.type("U")
    review.save("#draft")
    assert not is_questioned()


FIXES = [
    "?-E-faa-06: from gobs [Recompute]", "?-E-faa-15: with eot [Recompute]",
    "?-E-faa-16: formula [Adjust]", "?-E-gobs-03: Potsdam [-14]", "?-E-eot-02: sign [-1]",
    "?-E-mag-07: from the field [Recompute]", "?-E-mtf1-03: offset [30]",
    "?-E-depth-14: Carter [Recompute]", "?-E-twt-13: wraps [0.2]", "?-E-twt-02: scale [1.01]",
    "?-E-gobs-10: turn {repair: add 1 ceot} [50-90]",
    "?-E-faa-10: turn {repair: add 1 ceot} [50-90]",
    "?-E-gobs-10: eot {repair: add -1 eot, drift 3} [80-160]",
    "?-E-faa-10: eot {repair: add -1 eot, drift 3} [80-160]",
    "?-E-time-10: stamps [100-104]", "?-E-eot-10: junk [110-111]", "?-E-bcc-10: codes [3-9]",
    "?-E-H01-07: no gravity [1]",
]  # fmt: skip


@pytest.mark.usefixtures("gmt")
@pytest.mark.filterwarnings("ignore:.*adds eot as it is stored")
def test_the_page_and_manage_agree_on_any_choice_of_lines_and_edits(kit, page):
    """The page has its own copy of the arithmetic, and of the rules for what may go together."""
    clean, random = demo.clean_cruise(300), np.random.default_rng(3)
    columns = {name: clean[name].copy() for name in ("time", "lat", "bcc", *COLUMNS)}
    for name in COLUMNS[1:]:
        columns[name][random.integers(0, 300, 25)] = np.nan
    source, records = write_cruise(columns), [("?", 60, "C-0-0"), ("?", 85, "B-W-0")]
    kit("report", source, "--errata", write_errata(columns, FIXES, records))
    review, cruise, outcomes = page("99010001.html"), mgd77kit.read(source), []
    for _ in range(90):
        flags = random.choice(["Y", "N"], len(FIXES) + 2, p=[0.4, 0.6]).tolist()
        edits = [
            [
                str(random.choice([*COLUMNS[1:], "nav"])),
                int(first),
                int(first + random.integers(60)),
                str(random.choice(["flag", "restore", "restore", "shift", "scale"])),
                bool(random.integers(2)),
            ]
            for first in random.integers(0, 230, 4)
        ]
        text, effect, refusal = review.run(
            """const [flags, edits] = arguments, {review, charts} = page;
            review.commit({flags, added: [], settled: [], log: []});
            for (const [name, first, last, what, withTwin] of edits) {
              charts.select(name, [first, last], (row) => row % 17);
              try { review.commit(new Edit(review, charts.selection, "", withTwin)[what](1.25)); }
              catch (error) { if (!(error instanceof EditError)) throw error; }
            }
            return [tableText(review, "A test", true), review.effect(), refusalOf(review)];""",
            flags, edits,
        )  # fmt: skip
        Path("saved.e77").write_text(text)
        outcomes.append(bool(refusal))
        if refusal:
            with pytest.raises(mgd77kit.Mgd77Error):
                mgd77kit.apply_errata(cruise, "saved.e77")
            continue
        applied = mgd77kit.apply_errata(cruise, "saved.e77")
        assert describe_errata(applied) == effect
        listed = applied.to_pandas(list(COLUMNS))
        for name in COLUMNS:
            np.testing.assert_allclose(
                review.listed(name), listed[name], rtol=0, atol=1e-4, err_msg=name
            )
    assert 18 < sum(outcomes) < 72


def test_a_table_that_manage_would_refuse_is_not_signed(kit, page):
    columns = wavy(gobs=978700)
    lines = ["?-E-faa-06: afresh [Recompute]", "Y-E-faa-10: a tare {repair: add 5} [3-8]"]
    write_errata(columns, lines)
    kit("report", write_cruise(columns))
    review = page("99010001.html")
    review.press("afresh", "Y")
    assert "recomputed from gobs" in review.text("#refusal")
    review.all("#reviewer")[0].send_keys("A test" + ENTER)
    assert review.text("#saved").startswith("Not saved, as manage")


@pytest.mark.parametrize("name", ["ew9704.m77t", "01010221.mgd77", "dme28.m77t"])
@pytest.mark.usefixtures("gmt")
def test_real_cruises_list_as_shown_and_fit_a_laptop(kit, page, data, name):
    source = data / "cruises" / name
    grids = [f"-Gdepth,{data}/grids/relief_10m.nc", f"-Gfaa,{data}/grids/faa_30m.nc"]
    kit("report", source, *grids, "--review=auto", "--output=a.html")
    review = page("a.html")
    review.resize(1366, 657)
    assert review.shown() == list(filter(mgd77kit.read(source).has, ["depth", "mag", "faa"]))
    for part in ("document.documentElement", "byId('profiles')"):
        assert review.run(f"return {part}.scrollHeight <= {part}.clientHeight")
    review.type("nana")
    assert_lists_as_shown(kit, review, source)


def test_questions_come_first_with_their_witnesses(kit, page):
    lon = np.r_[
        np.linspace(-160, -159.5, 150), np.linspace(-159.5, -159.75, 100), np.full(150, -159.75)
    ]
    lat = np.r_[np.full(150, 20), np.linspace(20, 20.2, 100), np.linspace(20.2, 19.8, 150)]
    faa = np.round(10 + 0.5 * np.sin(np.arange(400)), 1)
    faa[60:90] += 30
    columns = track(
        400, 120, lon=lon, lat=lat, faa=faa, depth=np.where(np.arange(400) > 300, 4000, np.nan)
    )
    table = write_errata(
        columns,
        ["Y-E-depth-03: sound speed [12]", "N-E-faa-10: A step; why [61-90]"],
        [("Y", 200, "C-0-0")],
    )
    questions = ["faa in records 61-90: A step; one witness", "nav in records 7-9: It wavers"]
    table.write_text(table.read_text() + "".join(f"# Needs a person: {x}\n" for x in questions))
    grid = write_grid("g.nc", lambda lon, lat: 8 + 0 * lon)
    kit("report", write_cruise(columns), f"-Gfaa,{grid}")
    review = page("99010001.html")
    assert review.text("#verdict") == "Needs review: 2 questions."
    review.type("n")
    assert review.shown() == ["faa"]  # there are no soundings there
    said = [
        [cell.text for cell in row.find_elements("tag name", "td")]
        for row in review.all("#witnesses tr")
    ]
    numbers = [[float(cell.split()[-2]) for cell in row[1:]] for row in said[2:4]]
    assert said[2][0] == "less the grid" and re.fullmatch(
        r"7[56] crosses record 32[56]", said[3][0]
    )
    np.testing.assert_allclose(numbers, [[32, 2], [40, 10]], atol=0.6)
    review.type("an")
    assert review.shown() == ["faa", "speed", "heading"] and "speed, greatest" in review.text(
        "#witnesses"
    )
    review.type("a")
    assert review.text("#verdict") == "All decided."
    assert "Needs a person" not in review.save().read_text()


def test_the_cursor_is_linked_and_the_axis_can_change(kit, page):
    columns = wavy()
    columns["time"][100:] += 86400
    kit("report", write_cruise(columns))
    review = page("99010001.html")

    def share_of_way(record):
        first, here, last = (review.pixel("faa", each)[0] for each in (1, record, 200))
        return (here - first) / (last - first)

    review.type("v")
    assert share_of_way(100) == pytest.approx(99 * 60 / (199 * 60 + 86400))
    review.type("v")
    assert share_of_way(100) == pytest.approx(99 / 199)
    review.type("m")
    review.drag(review.pixel("nav", 77))
    assert review.text("#readout").startswith("record 77 ")
    shown = [float(each.text.split()[0]) for each in review.all("#profiles .value") if each.text]
    assert shown == [columns["depth"][76], columns["faa"][76]]


@pytest.mark.parametrize("place", ["beside", "inside", "inside, by its source", "published"])
def test_the_page_starts_from_the_review_that_there_is(kit, monkeypatch, place):
    columns = wavy()
    source, table = write_cruise(columns), write_errata(columns, ["Y-E-faa-10: my own edit [5-6]"])
    if place.startswith("inside"):
        kit("manage", source, "-AE77")
        table.unlink()
        kit("sniff", source, "-De")  # which holds nobody's work
    elif place == "published":
        Path("home/E77").mkdir(parents=True)
        table.rename("home/E77/99010001.e77")
        monkeypatch.setenv("MGD77_HOME", "home")
    name = source if "source" in place else "99010001"
    assert "starting from" in kit("report", name).err
    assert "my own edit" in Path("99010001.html").read_text()
    kit("report", name, "--fresh")
    assert "my own edit" not in Path("99010001.html").read_text()


def test_the_later_of_two_reviews_wins_and_resume_notices(kit):
    columns = wavy()
    source, table = write_cruise(columns), write_errata(columns, ["Y-E-faa-10: applied [5-6]"])
    kit("manage", source, "-AE77")
    write_errata(columns, ["Y-E-faa-10: not yet applied [7-8]"])
    kit("report", "99010001", "--resume")
    assert "not yet applied" in Path("99010001.html").read_text()
    os.utime(table, (1e9, 1e9))
    kit("report", "99010001", "--resume")
    assert "not yet applied" not in Path("99010001.html").read_text()


def test_an_earlier_table_that_does_not_fit_is_passed_over_aloud(kit):
    write_errata(track(5))
    assert "it is for 5 records" in kit("report", write_cruise(wavy())).err


def test_counts_are_of_values_and_not_of_records_without_one(kit):
    columns = track(20, faa=np.where(np.arange(20) % 2, 5, np.nan))
    write_errata(columns, ["Y-E-faa-10: junk [1-10]"])
    assert "faa flagged in 5" in kit("manage", write_cruise(columns), "-AE77").err


@pytest.mark.parametrize(
    ("keys", "saved"),
    [
        ("s100", "shifted {repair: add 100} [50-60]"),
        (f"s100{Keys.TAB}{ESCAPE}cA tare", "shifted; A tare {repair: add 100} [50-60]"),
        ("fcMeter off", "flagged; Meter off [50-60]"),
    ],
)
def test_what_is_typed_but_not_entered_is_saved(kit, page, keys, saved):
    source = write_cruise(wavy())
    kit("report", source)
    review = page("99010001.html")
    review.type(f"g50-60{ENTER}{keys}")
    assert f"depth-10: By hand: {saved}" in review.save().read_text()


def test_unflagging_leaves_a_shift_and_counts_what_it_restores(kit, page):
    columns = wavy()
    kit("report", write_cruise(columns))
    review = page("99010001.html")
    review.type(f"g20-90{ENTER}s100{ENTER}g50-52{ENTER}fg45-60{ENTER}r")
    assert review.text("#status").startswith("Restored 3 depth values")
    np.testing.assert_allclose(review.listed("depth")[19:90], columns["depth"][19:90] + 100)
    review.type(f"rs1e400{ENTER}")
    np.testing.assert_allclose(review.listed("depth")[44:60], columns["depth"][44:60])


def test_a_saved_edit_is_one_decision_with_its_twin_and_keeps_its_comment(kit, page):
    source = write_cruise(wavy())
    kit("report", source)
    review = page("99010001.html")
    review.type(f"g20-30{ENTER}s100{ENTER}g50-60{ENTER}fcSounder off{ENTER}")
    kit("report", source, "--errata", review.save())
    review = page("99010001.html")
    review.press("shifted", "N")
    review.type(f"g55-60{ENTER}r")
    assert (
        review.text("#effect") == "0 of 200 records removed, twt flagged in 5, depth flagged in 5"
    )
    assert "50-60; Sounder off [50-54]" in review.save().read_text()


def test_edits_by_hand_are_not_replaced_or_passed_over_unsaid(kit):
    columns = wavy()
    source, edit = write_cruise(columns), "faa-10: By hand: flagged; Meter off [5-6]"
    write_errata(columns, [f"Y-E-{edit}"])
    kit("manage", source, "-AE77")
    write_errata(columns, [f"N-E-{edit}"]).rename("rejected.e77")
    write_errata(columns, ["Y-E-faa-10: other [8-9]"])
    os.utime("99010001.e77", (0, 0))
    assert "99010001.e77 is older and differs" in kit("report", source).err
    assert edit in kit("manage", source, "-AE77+f").err
    kit("manage", source, "-AE77+f", "--errata", "rejected.e77")
    assert "by hand" not in kit("manage", source, "-AE77+f").err
