"""The date of a reduced cruise: GPS week rollover, advice on clocks, and the end of IGRF."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import sea

import mgd77kit

TRUE = datetime(2024, 3, 1, tzinfo=UTC)
ONCE, TWICE = datetime(2004, 7, 16, tzinfo=UTC), datetime(1984, 11, 30, tzinfo=UTC)
SECONDS = np.arange(601)


def times(start):
    """Ten minutes from a start. From two starts, the second takes over halfway."""
    first, second = start if isinstance(start, tuple) else (start, start)
    return np.where(SECONDS < 300, first.timestamp(), second.timestamp()) + SECONDS


def write_logs(stamps, gps, kind="ZDA", magnetics=None):
    lines = []
    for stamp, time in zip(sea.stamps(times(stamps)), times(gps), strict=True):
        when = datetime.fromtimestamp(time, UTC)
        place = "2000.0000,N,03000.0000,W"
        bodies = {
            "RMC": [f"GPRMC,{when:%H%M%S},A,{place},0.0,0.0,{when:%d%m%y},,,A"],
            "GGA": [f"GPGGA,{when:%H%M%S},{place},2,12,0.9,1.0,M,1.0,M,,"],
        }
        bodies["ZDA"] = [f"GPZDA,{when:%H%M%S,%d,%m,%Y},,", *bodies["GGA"]]
        lines += [f"{stamp}Z {sea.sentence(body)}\n" for body in bodies[kind]]
    Path("nav").write_text("".join(lines))
    sea.write_log("mag", times(magnetics or stamps), ["36000.0"] * len(SECONDS))


@pytest.fixture
def reduced(kit):
    def run(more="", status=0):
        Path("c.toml").write_text(
            f'navigation.files = "nav"\nmagnetics.files = "mag"\ncruise.id = "SIM"\n{more}'
        )
        done = kit("reduce", "c.toml", "--output=sim.nc", "--force", status=status)
        return (mgd77kit.read("sim.nc") if status == 0 else None), done.err

    return run


def assert_rightly_dated(cruise):
    assert np.array_equal(cruise["time"], times(TRUE)[::60])
    assert (cruise["mtf1"] == 36000).all()


def offsets(message):
    return re.findall(r"clock_offset = -?\d+", message)


@pytest.mark.parametrize("kind", ["ZDA", "RMC"])
@pytest.mark.parametrize(
    ("stamps", "gps", "magnetics"),
    [
        (TRUE, ONCE, TRUE),
        (TRUE, TWICE, TRUE),
        (TRUE, (TRUE, ONCE), TRUE),
        (ONCE, TRUE, ONCE),
        (TWICE, TRUE, TRUE),
        (ONCE, ONCE, TRUE),
        (TRUE, TRUE, ONCE),
        ((TRUE, ONCE), (TRUE, ONCE), (TRUE, ONCE)),
        (TRUE, TRUE + timedelta(weeks=3 * 1024), TRUE),
    ],
)
def test_rollover_is_named_and_the_date_is_right(reduced, stamps, gps, magnetics, kind):
    assert TRUE - ONCE == ONCE - TWICE == timedelta(weeks=1024)
    if kind == "RMC" and not isinstance(gps, tuple) and gps > TRUE:
        gps = TRUE + timedelta(weeks=2 * 1024)  # two digits of the year reach only 2079
    write_logs(stamps, gps, kind, magnetics)
    cruise, said = reduced()
    assert_rightly_dated(cruise)
    assert "week rollover" in said and "clock_offset" not in said


def test_rollover_with_a_logger_on_local_time(reduced):
    write_logs(TRUE + timedelta(hours=2), ONCE)
    _, said = reduced(status=1)
    assert "rollover" in said and offsets(said) == ["clock_offset = -7200"]
    assert_rightly_dated(reduced("cruise.clock_offset = -7200")[0])


def test_ties_show_a_rollover_that_every_log_has(reduced):
    write_logs(ONCE, ONCE)
    tie = "\n[[tie]]\ntime = 2024-02-27T12:00:00\nmistie = 1"
    _, said = reduced(tie)
    assert "rollover" in said and "2024-03-01" in said
    assert_rightly_dated(reduced(f"cruise.{offsets(said)[0]}{tie}")[0])


def test_an_offset_that_makes_a_rollover_is_warned_of(reduced):
    write_logs(TRUE, ONCE)
    assert "from 2024-03-01 back to 2004-07-16" in reduced("cruise.clock_offset = -619315200")[1]


def test_advice_gives_the_date_of_each_choice(reduced):
    write_logs(datetime(2000, 1, 1, tzinfo=UTC), ONCE)  # a logger that has lost its date
    _, said = reduced(status=1)
    choices = {date: x for x, date in re.findall(r"(clock_offset = \d+),[^.]* on ([\d-]+)", said)}
    assert list(choices) == ["2004-07-16", "2024-03-01"]
    assert_rightly_dated(reduced(f"cruise.{choices['2024-03-01']}")[0])


def test_undated_fixes_leave_two_choices_near_the_date_line(reduced):
    write_logs(TRUE + timedelta(hours=13), TRUE, "GGA")
    _, said = reduced(status=1)
    assert offsets(said) == ["clock_offset = 39600", "clock_offset = -46800"]
    assert_rightly_dated(reduced("cruise.clock_offset = -46800")[0])


def test_the_order_of_day_and_month_is_not_guessed_in_silence(reduced):
    def write(*dates):
        stamps = [f"{date} 00:{minute:02}:00" for date in dates for minute in range(20)]
        Path("nav").write_text("".join(f"{stamp} -30.5 20.5\n" for stamp in stamps))
        Path("mag").write_text("".join(f"{stamp} 36000\n" for stamp in stamps))

    columns = "navigation.lon_column = 1\nnavigation.lat_column = 2\n"
    write("01/03/2024")
    assert "they begin on 2024-01-03" in reduced(columns)[1]
    cruise, said = reduced(f"{columns}cruise.day_first = true")
    assert cruise["time"][0] == TRUE.timestamp() and "warning" not in said
    assert "warning" not in reduced(f"{columns}cruise.day_first = false")[1]
    write("12/03/2024", "13/03/2024")
    assert "line 21: '13/03/2024 00:00:00' has no such month" in reduced(columns, status=1)[1]


def test_a_date_past_igrf_is_warned_of(reduced):
    start = datetime(2029, 12, 31, 23, 55, tzinfo=UTC)
    write_logs(start, start)
    cruise, said = reduced()
    assert np.isnan(cruise["mag"]).tolist() == [False] * 6 + [True] * 5
    assert "5 records, from 2030-01-01T00:01:00" in said and "IGRF" in said
