"""No edit of a person's is lost from a study, and no question is closed unseen."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas
import pytest
from helpers import ROOT, track, write_cruise, write_errata

import mgd77kit
from mgd77kit.compilation import fields

pytestmark = [pytest.mark.usefixtures("gmt"), pytest.mark.filterwarnings("ignore:99010001")]
SIZE = 640  # so that a table knows its values by blocks of five
SOURCE, ERRATA = Path("in/99010001.mgd77"), Path("study/errata")
TABLE, PAGE = ERRATA / "99010001.e77", Path("study/pages/99010001.html")
QUESTION = "faa in records 300-302: It wavers; nothing shows why"


@pytest.fixture(autouse=True)
def without_maps(monkeypatch):
    monkeypatch.setenv("MGD77KIT_NO_PYGMT", "1")
    monkeypatch.setattr(fields, "draw_maps", lambda path, *_: path.write_bytes(b"map"))


def measured():
    return track(SIZE, faa=np.round(20 * np.sin(np.arange(SIZE) / 50), 1))


def deliver(columns):
    SOURCE.parent.mkdir(exist_ok=True)
    write_cruise(columns).replace(SOURCE)


class Run:
    """One run of compile: the records that it dropped, its questions and its warnings."""

    def __init__(self):
        study = mgd77kit.compile_cruises("in", "study", "faa", spacing="10m")
        self.faa = study.to_pandas("faa").set_index("record").faa
        self.dropped = sorted(set(range(1, SIZE + 1)) - set(self.faa.index))
        self.questions = study.questions.get("99010001", [])
        self.said = "\n".join(study.cruises[0].warnings)


@pytest.fixture
def automatic():
    """The text of the automatic table, in a study that has been compiled once."""
    deliver(measured())
    assert Run().dropped == []
    return TABLE.read_text()


def save(file, text, *lines, status="Y", age=0):
    """Save a table with more lines, as if `age` seconds ago."""
    text = text.replace("\nY Errata", f"\n{status} Errata").replace(
        "mgd77kit automatic review", "X"
    )
    added = [line if line[0] == "#" else f"Y-E-99010001-faa-10: {line}" for line in lines]
    file.write_text(text + "".join(f"{line}\n" for line in added))
    os.utime(file, (file.stat().st_mtime - age,) * 2)
    return file.read_text()


@pytest.mark.parametrize("place", [TABLE, ERRATA / "99010001 (1).e77", Path(TABLE.name)])
def test_a_draft_over_a_signed_table_leaves_that_in_use_until_it_is_signed(automatic, place):
    first = save(place, automatic, "DAYONE [11-12]", age=60)
    assert Run().dropped == [11, 12]
    draft = save(place, first, "DAYTWO [101-101]", status="N")
    for _ in range(2):
        run = Run()
        assert run.dropped == [11, 12] and "stays in use" in run.said
        assert "DAYONE" in PAGE.read_text() and "DAYTWO" in PAGE.read_text()
        assert place.read_text() == draft
    second = save(place, draft.replace("\nN Errata", "\nY Errata"))
    run = Run()
    assert run.dropped == [11, 12, 101] and not run.said
    kept = sorted((ERRATA / "signed/99010001").iterdir())
    assert [file.read_text() for file in kept] == [first, second]


def test_a_draft_that_cannot_be_read_leaves_the_signed_table_in_use(automatic):
    first = save(TABLE, automatic, "mine [11-12]")
    Run()
    save(TABLE, first + "half a li\n", status="N")
    run = Run()
    assert run.dropped == [11, 12] and "cannot read 'half a li'" in run.said


def test_the_signed_table_outlives_the_notes_of_the_study(automatic):
    first = save(TABLE, automatic, "mine [11-12]")
    Run()
    save(TABLE, first, status="N")
    for note in Path("study/.compile").glob("*99010001*"):
        note.unlink()
    assert Run().dropped == [11, 12]


def test_a_draft_does_not_bring_back_a_table_that_was_deleted(automatic):
    save(TABLE, automatic, "mine [11-12]")
    Run()
    TABLE.unlink()
    assert Run().dropped == []
    save(TABLE, automatic, "later [20-20]", status="N")
    assert Run().dropped == []


def test_a_new_table_that_lacks_a_signed_edit_says_where_that_is_kept(automatic):
    save(TABLE, automatic, "mine [11-12]")
    Run()
    save(TABLE, automatic, "from a page that was open all the while [20-20]")
    run = Run()
    assert run.dropped == [20] and f"{Path('signed/99010001/1.e77')}, and lacks 1 of" in run.said


@pytest.mark.parametrize("other", [ERRATA / "99010001 (1).e77", Path("in", TABLE.name)])
@pytest.mark.parametrize("is_other_newer", [False, True])
def test_the_newer_of_two_tables_counts_even_in_a_copy_of_the_study(
    automatic, other, is_other_newer
):
    older, newer = (TABLE, other) if is_other_newer else (other, TABLE)
    text = save(older, automatic, "old [11-12]", age=60)
    save(newer, automatic, "new [20-20]", age=30)
    run = Run()
    assert run.dropped == [20] and "lacks 1 of its edits" in run.said
    older.touch()  # as copying does
    assert Run().dropped == [20] and older.read_text() == text
    save(older, text, "typed later [30-30]")
    assert Run().dropped == [11, 12, 30]


def test_an_edit_of_the_table_in_use_is_not_overwritten(automatic):
    save(TABLE, automatic, "a draft [11-12]", status="N", age=60)
    Run()
    in_use = ERRATA / "99010001.in-use.e77"
    save(in_use, in_use.read_text(), "mine [20-20]")
    with pytest.warns(UserWarning, match="it is now 99010001.edited1.e77"):
        assert Run().dropped == [20]
    assert Run().dropped == [20]


def test_errata_that_manage_stored_in_the_current_folder_are_used(kit):
    columns = measured()
    deliver(columns)
    table = write_errata(columns, ["Y-E-faa-10: mine [11-12]", "Y-E-faa-10: mine [50-50]"])
    kit("manage", SOURCE, "-AE77")
    table.unlink()
    assert Run().dropped == [11, 12, 50]
    columns["faa"][49] += 0.1
    deliver(columns)
    assert Run().dropped == [11, 12]


def test_manage_says_that_its_change_to_a_cleaned_cruise_will_not_last(kit, automatic):
    said = kit("manage", "study/cleaned/99010001.nc", "-AE77+f", "--errata", TABLE).err
    assert "compile will write" in said and str(ERRATA) in said


def test_only_a_typed_edit_whose_very_values_change_is_held_back_and_asked_about(automatic):
    text = save(TABLE, automatic, "A tare {repair: add -3} [102-158]", "junk [12-13]")
    columns = measured()
    assert Run().faa[102] == pytest.approx(columns["faa"][101] - 3)
    columns["faa"][101:158] -= 3
    columns["faa"][13] += 0.1  # in the same block as the junk
    deliver(columns)
    for _ in range(2):
        run = Run()
        assert run.faa[102] == pytest.approx(columns["faa"][101]) and run.dropped == [12, 13]
        assert "held back" in run.said and TABLE.read_text() == text
        assert [x.partition(";")[0] for x in run.questions] == ["faa in records 102-158: A tare"]
    deliver(measured())
    run = Run()
    assert run.faa[102] == pytest.approx(columns["faa"][101]) and not run.questions


def test_a_question_stays_open_until_it_is_looked_at_or_its_values_are_edited(automatic):
    text = save(TABLE, automatic, f"# Needs a person: {QUESTION}", "elsewhere [11-12]")
    assert Run().questions == [QUESTION]
    save(TABLE, text, "part of it [300-301]")
    assert Run().questions == [QUESTION]
    save(TABLE, text, "Another fault {repair: add 2} (accepted: by the odds) [200-400]")
    assert Run().questions == [QUESTION]
    save(TABLE, text, "mine {repair: add 2} [300-302]")
    assert Run().questions == []
    save(TABLE, text, "all of it [299-302]")
    assert Run().questions == []
    save(TABLE, text.replace("Needs a person:", "A person has looked at"))
    assert Run().questions == []


@pytest.mark.parametrize(
    ("header", "records", "is_asked"),
    [
        ([], [], True),
        (["N-E-faa-08: Extended offset from grid [2-630]"], [], True),
        ([], [("N", 100, "0-W-0")], False),
        (["Y-E-faa-10: junk [95-105]"], [], False),
    ],
)
def test_a_published_table_is_asked_about_only_where_it_is_silent(
    monkeypatch, header, records, is_asked
):
    columns = measured()
    columns["faa"][99] = 400
    deliver(columns)
    monkeypatch.setenv("MGD77_HOME", "home")
    Path("home/E77").mkdir(parents=True)
    write_errata(columns, header, records).rename("home/E77/99010001.e77")
    run = Run()
    assert [x.partition(":")[0] for x in run.questions] == ["faa in records 100"] * is_asked
    assert (100 in run.dropped) == any(line[0] == "Y" for line in header)
    save(TABLE, TABLE.read_text(), "something else [7-7]")
    assert Run().questions == run.questions


def test_01010221_is_listed_for_the_stretch_that_its_published_table_leaves(kit, data, monkeypatch):
    """Its soundings from record 9874 on are a second of travel time too shallow."""
    monkeypatch.setenv("MGD77_HOME", "home")
    Path("home/E77").mkdir(parents=True)
    shutil.copy(data / "errata/01010221.e77", "home/E77")
    source, grid = data / "cruises/01010221.mgd77", data / "grids/relief_hawaii_2m.nc"
    study = mgd77kit.compile_cruises(source, "study", "depth", spacing="10m", grids={"depth": grid})
    asked = "\n".join(x for x in study.questions["01010221"] if "is silent" in x)
    ranges = re.findall(r"^depth in records (\d+)-(\d+)", asked, re.MULTILINE)
    assert any(int(first) <= 9900 and int(last) >= 10000 for first, last in ranges)
    kit("manage", source, "-AE77")
    assert kit("list", "study/cleaned/01010221.nc").out == kit("list", "01010221.nc").out


@pytest.mark.parametrize("under_a_draft", [False, True])
def test_a_released_study_recompiles_with_its_edits(kit, under_a_draft):
    """Its ship `east` read 10 to 13.9 mGal, but for a tare of 60 that a person took off."""
    shutil.copytree(ROOT / "tests/released/2/compiled", ".", dirs_exist_ok=True)
    table = ERRATA / "east.e77"
    signed = table.read_text()
    if under_a_draft:
        table.write_text(signed.replace("\nY Errata", "\nN Errata").replace("[3-4]", "[5-6]"))
    text = table.read_text()
    kit(
        "compile",
        "in",
        "-R-130.05/-129.85/-0.1/0.1",
        "-I3m",
        "--hold=east",
        "--output=study",
        "--jobs=1",
    )
    east = pandas.read_csv("study/faa.csv").query("cruise == 'east'")
    assert east.record.tolist() == [1, 2, *range(5, 41)]
    np.testing.assert_allclose(east.faa, 9.9 + east.record / 10)
    assert table.read_text() == text and (ERRATA / "signed/east/1.e77").read_text() == signed


def downloaded(review, button="#save"):
    """Save on the page, and return the file's name and text, and the step that the page names."""
    review.all("#reviewer")[0].send_keys("X")
    review.all(button)[0].click()
    file = review.download()
    name, text = file.name, file.read_text()
    file.unlink()
    return name, text, review.text("#saved")


def test_doing_what_the_page_says_keeps_a_signed_edit_and_then_a_draft(automatic, page):
    for records, button in (("11-12", "#save"), ("101", "#draft")):
        review = page(PAGE)
        review.type(f"g{records}\nf")
        name, text, advice = downloaded(review, button)
        folder = re.search("Next: move it into (.*) and run the same mgd77kit compile", advice)[1]
        Path(folder, name).write_text(text)
        assert Run().dropped == [11, 12]
    review = page(PAGE)
    assert review.text("#effect") == f"0 of {SIZE} records removed, faa flagged in 3"
    TABLE.write_text(downloaded(review)[1])
    run = Run()
    assert run.dropped == [11, 12, 101] and not run.said


def test_the_later_of_two_downloads_counts_whichever_is_copied_last(automatic, page):
    review, texts = page(PAGE), []
    for records in ("11", "20"):
        review.all("#records")[0].click()
        review.control("a")
        review.type(f"{records}\nf")
        texts.append(downloaded(review)[1])
    (ERRATA / "99010001 (1).e77").write_text(texts[1])
    os.utime(ERRATA / "99010001 (1).e77", (1, 1))
    TABLE.write_text(texts[0])
    assert Run().dropped == [11, 20]


def test_the_page_signs_over_open_questions_and_offers_a_held_edit_again(automatic, page):
    save(TABLE, automatic, f"# Needs a person: {QUESTION}", "A tare {repair: add -3} [101-160]")
    columns = measured()
    columns["faa"][120] += 0.1
    deliver(columns)
    Run()
    review = page(PAGE)
    assert review.text("#effect") == f"0 of {SIZE} records removed"
    _, text, advice = downloaded(review)
    assert "2 questions still open" in advice
    TABLE.write_text(text)
    run = Run()
    assert len(run.questions) == 2 and run.faa[101] == pytest.approx(columns["faa"][100])
    review = page(PAGE)
    review.press("A tare", "Y")
    TABLE.write_text(downloaded(review)[1])
    run = Run()
    assert run.questions == [QUESTION] and run.faa[101] == pytest.approx(columns["faa"][100] - 3)
