"""What a table that the page saves remembers, and what the page says to do with it."""

import shlex
from pathlib import Path

import numpy as np
from helpers import cruise_of, track, write_cruise, write_errata

import mgd77kit
from mgd77kit.errata.checksums import Checksums


def test_an_edit_on_the_page_remembers_its_very_values_even_in_an_old_table(kit, page, gmt):
    columns = track(640, faa=np.round(20 * np.sin(np.arange(640) / 50), 1))
    table = write_errata(columns, ["Y-E-faa-10: published [201-202]"])
    kit("report", write_cruise(columns))
    review = page("99010001.html")
    review.type("g12-13\nf")
    review.save().replace(table)
    gmt("mgd77convert", "99010001", "-Fa", "-Tc")
    assert "ERROR" not in gmt("mgd77manage", "99010001", "-Ae").err
    Path("99010001.nc").unlink()
    columns["faa"][[13, 200]] += 0.1
    assert "records 201-202 since" in kit("manage", write_cruise(columns), "-AE77").err
    assert np.flatnonzero(np.isnan(kit("list", "99010001", "-Ffaa").column)).tolist() == [11, 12]


def test_the_page_makes_the_same_checksums(page):
    random = np.random.default_rng(0)
    columns = track(300, 0.75, faa=np.round(random.normal(0, 3, 300), 2), gobs=978000.25)
    columns["lon"] = np.round(200 + np.arange(300) * 0.000035, 6)
    columns["faa"][::7] = np.nan
    cruise = cruise_of(columns)
    review = page(mgd77kit.report([cruise])[0])
    for column in ("time", "nav", "faa", "gobs"):
        in_page = review.run("return checksumOf(page.review, arguments[0], 3, 290)", column)
        assert in_page == Checksums(cruise).of(column, 3, 290)


def test_the_next_command_works_for_a_cruise_in_another_folder(kit, page):
    Path("my data").mkdir()
    source = write_cruise(track(50, faa=1)).rename("my data/99010001.mgd77")
    kit("report", source)
    review = page("99010001.html")
    review.type("g12-13\nf")
    saved = review.save()
    words = shlex.split(review.text("#saved").partition("Next: mgd77kit ")[2])
    assert "faa flagged in 2" in kit(*words[:-1], saved).err


def test_a_question_is_open_until_each_of_its_stretches_is_decided(kit, page):
    columns = track(200, faa=1)
    table = write_errata(columns, ["N-E-faa-10: A step [11-20]", "N-E-faa-10: A step [61-70]"])
    table.write_text(table.read_text() + "# Needs a person: faa in records 11-20, 61-70: A step\n")
    kit("report", write_cruise(columns))
    review = page("99010001.html")
    review.press("records 61\N{EN DASH}70", "N")
    assert "1 question" in review.text("#verdict")
    review.press("records 11\N{EN DASH}20", "N")
    assert review.text("#verdict") == "All decided."


def test_an_answer_takes_the_twin_along_unless_that_has_its_own_question(kit, page):
    columns = track(200, depth=3000, twt=4)
    places = ("depth in records 11-12", "depth in records 61-62", "twt in records 61-62")
    table = write_errata(columns, [])
    table.write_text(table.read_text() + "".join(f"# Needs a person: {x}: Odd\n" for x in places))
    kit("report", write_cruise(columns))
    review = page("99010001.html")
    for button in review.all("#findings button.remove")[:2]:
        button.click()
    flagged = [list(np.flatnonzero(np.isnan(review.listed(x))) + 1) for x in ("depth", "twt")]
    assert flagged == [[11, 12, 61, 62], [11, 12]] and "1 question" in review.text("#verdict")
