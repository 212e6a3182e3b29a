"""Time stamps as ships write them, and Lamont's day files as cruises."""

import gzip
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mgd77kit
from mgd77kit.formats.decimals import parse_decimals
from mgd77kit.formats.logs import stamped
from mgd77kit.formats.logs.cells import Cells
from mgd77kit.formats.logs.notation import Notation
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.underway.account import Account
from mgd77kit.underway.nmea import Sentences

WHEN = datetime(2020, 3, 4, 5, 6, 7, 250000, UTC).timestamp()
MERGED = (
    "2000+200:12:25:00.000 N 45 54.1583 W 42 47.1770 gp1 0.0 0.0 4662.0 49464.7 55.5 22.2 "
    "980735.0 -8.4 -0.1 2.8 0.0 0.0 0.0\n"
)


@pytest.mark.parametrize(
    "stamp",
    [
        "2020-03-04T05:06:07.250000Z ",
        "2020-03-04T05:06:07.25Z\t",
        "2020-03-04T07:36:07.25+02:30 ",
        "BGM 2020/03/04 05:06:07.250 ",
        "vc01\t2020:064:05:06:07.2500\t",
        "03/04/2020,05:06:07.250,",
        "3/4/2020 5:06:07.25 ",
        "2020/03/04,05:06:07.25,",
        "2020+064:05:06:07.250 ",
        "20+064:05:06:07.250   ",
        '"2020-03-04 05:06:07.25",',
    ],
)
def test_every_form_of_stamp(stamp):
    lines = Lines(f"# a note\n\n{stamp}12.5\n1999+365:23:59:59 -3".encode())
    np.testing.assert_allclose(lines.time, [WHEN, 946684799], rtol=0, atol=1e-5)
    assert Cells(lines).numbers(1).tolist() == [12.5, -3]


def test_impossible_stamps_are_not_rolled_over_and_the_day_may_come_first():
    text = b"2021+366:00:00:00 1\n2021-02-29T00:00:00Z 1\n13/03/2022,00:00:00,1\n"
    assert np.isnan(Lines(text).time).all()
    assert Lines(b"04/03/2020,05:06:07.25,1", Notation(day_first=True)).time[0] == WHEN


@pytest.mark.parametrize(
    ("ship", "lat", "count"),
    [
        ("AT01", 41.52339, 24963),
        ("MGL2003", 54.34818, 25229),
        ("RR2212", 33.75160, 24882),
        ("TN400", 32.28886, 25529),
    ],
)
def test_the_samples_of_four_ships(data, ship, lat, count):
    nav, meter = (
        Lines(next(stamped.blocks(next(data.glob(f"underway/samples/{ship}_{kind}*")))))
        for kind in ("nav", "bgm")
    )
    fixes = Sentences(nav).fixes(Account("navigation"))
    assert fixes.shape[1] == 2 and fixes[2, 0] == pytest.approx(lat, abs=1e-5)
    assert (np.abs(fixes[3] - fixes[0]) < 2).all()
    assert (np.abs(np.diff(meter.time) - 1) < 0.02).all()
    assert int(meter.block[meter.find(b":")[0] + 1 :][:6]) == count


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda x: x.encode("utf-16"),
        lambda x: gzip.compress(x.encode()),
        lambda x: x.replace("\n", "\r\n").encode(),
    ],
)
def test_blocks_lose_no_line(monkeypatch, save):
    monkeypatch.setattr(stamped, "_BLOCK", 777)
    Path("log").write_bytes(save("\n".join(f"2020+064:05:06:07 {k}" for k in range(999))))
    read = [Cells(Lines(block)).numbers(1) for block in stamped.blocks(Path("log"))]
    assert np.concatenate(read).tolist() == list(range(999))


@settings(max_examples=200, derandomize=True, database=None)
@given(
    st.from_regex(r"[-+]?[0-9]{0,8}\.?[0-9]{0,7}", fullmatch=True)
    | st.text("0123456789.-+ x", max_size=9)
)
def test_decimals_are_those_of_python(text):
    try:
        expected = np.nan if " " in text else float(text)
    except ValueError:
        expected = np.nan
    data = np.frombuffer(f"7{text}7".encode(), np.uint8)
    np.testing.assert_equal(
        parse_decimals(data, np.array([1]), np.array([len(data) - 1]))[0], expected + 0
    )


@pytest.mark.parametrize(
    ("tail", "expected"),
    [
        ("gp1 120.0 0.5", {"set": 120, "drift": 0.5}),
        ("3409.1", {"depth": 3409.1, "twt": 4.5455, "bcc": 97}),
        ("36752.2 -166.8", {"mtf1": 36752.2, "mag": -166.8}),
        (
            "1980 -175.9 978253.6 9.7 0.0 4.5 -4.350 1.282 -4.333 1.329",
            {"faa": -175.9, "gobs": 978258.8, "eot": 9.7},
        ),
        (
            "gp1 0.0 0.0 732.9 0.0 0.0 31.3 978370.7 -3.9 0.0 4.5",
            {"depth": 732.9, "mtf1": np.nan, "mag": np.nan, "faa": 31.3},
        ),
    ],
)
def test_each_day_file_is_a_cruise(kit, tail, expected):
    Path("x.n009").write_text(f"2000+009:00:15:00.000 N 16 11.8600 W 59 48.0157 {tail}\n")
    done = kit("list", "x.n009", f"-Ftime,lat,lon,{','.join(expected)}")
    assert (done.rows[0][:3], done.err) == (
        ["2000-01-09T00:15:00", "16.1976667", "-59.8002617"],
        "",
    )
    np.testing.assert_array_equal(np.array(done.rows[0][3:], float), list(expected.values()))


def test_a_merged_file_goes_through_the_other_commands(kit):
    later = MERGED.replace(":25:", ":26:")
    Path("m.200").write_text(MERGED + later + MERGED.replace(":25:", ":27:")[:60])
    done = kit("list", "m.200", "-Ffaa,twt", "-Af2")
    assert done.numbers[0] == pytest.approx([22.2, 6.216], abs=0.2)
    assert "line 3" in done.err and np.isnan(done.numbers[2]).all()
    kit("convert", "m.200", "-Tm")
    assert mgd77kit.read("m.200.m77t")["mag"][1] == 55.5
    assert "3 records" in kit("sniff", "m.200").out


def test_exponents_and_many_decimals_are_numbers():
    cells = Cells(Lines(b"2020+064:05:06:07 4.57279E+04 -23.672680999999997 3.5kHz2"))
    np.testing.assert_array_equal(
        [cells.numbers(k)[0] for k in (1, 2, 3)], [45727.9, -23.672680999999997, np.nan]
    )
