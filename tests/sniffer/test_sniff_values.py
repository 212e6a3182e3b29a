import numpy as np
import pytest
from helpers import REAL, blamed, cruise_of, track

import mgd77kit
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings
from mgd77kit.synthetic import demo

WAVE = np.round(50 * np.sin(np.arange(600) / 30), 1)


def findings_of(columns):
    return examine(cruise_of(columns), Settings())[1]


def remarks(columns, code):
    return [finding.message for finding in findings_of(columns) if finding.code == code]


@pytest.mark.parametrize(
    ("name", "count"),
    [("01010221.mgd77", 5), ("wi933014.m77t", 222), ("nbp97-4a.m77t", 34), ("sub5862d.m77t", 10)],
)
def test_gradient_records_are_those_of_the_published_tables(data, name, count):
    lines = (data / f"errata/{REAL[name][1]}.e77").read_text().splitlines()
    published = [int(line.split("\t")[3]) for line in lines if "GRAD" in line]
    findings = examine(mgd77kit.read(data / "cruises" / name), Settings())[1]
    assert len(published) == count
    assert blamed(findings, group="GRAD") == published


def test_the_clean_synthetic_cruise_has_no_errors():
    assert [f.message for f in examine(demo.clean_cruise(), Settings())[1] if f.is_error] == []


def test_limits_are_themselves_legal():
    columns = track(4, step=3600, faa=[-400, -400.1, 550, 550.1], tz=[12, 13, -13, np.nan])
    findings = findings_of(columns)
    assert blamed(findings, code="W") == [2, 4]
    assert blamed(findings, group="VAL", code="B") == [2]


def test_codes():
    columns = track(4, ptc=[1, 2, 9, 4], nqc=[1, 7, 9, np.nan], bcc=[56, 63, 56, 97])
    columns["depth"] = np.array([1, 1, np.nan, 1])
    findings = findings_of(columns)
    assert [blamed(findings, code=letter) for letter in "JXM"] == [[2], [2], [1]]


def test_no_gradient_across_a_gap_or_on_station():
    cliff = np.where(np.arange(10) < 5, 1000, 9000)
    assert blamed(findings_of(track(10, step=900, depth=cliff))) == [6]  # 4.7 km apart
    assert blamed(findings_of(track(10, step=1020, depth=cliff))) == []  # 5.3 km
    on_station = findings_of(track(10, lon=np.arange(10) * 1e-4, depth=cliff))
    assert blamed(on_station, group="GRAD") == [] and not any(f.removes for f in on_station)


def test_a_gradient_spans_the_records_without_that_field():
    depth = np.where(np.arange(10) % 3, np.nan, [1000] * 5 + [2000] * 5)  # 1000 m in 0.94 km
    assert blamed(findings_of(track(10, depth=depth)), code="L") == [7]


@pytest.mark.parametrize(("first", "expected"), [(349, []), (348, list(range(350, 601)))])
def test_over_250_repeats_are_found_even_at_the_end(first, expected):
    faa = WAVE.copy()
    faa[first:] = faa[first]
    assert blamed(findings_of(track(faa=faa, msd=5)), check="repeats") == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (WAVE, []),
        (np.round(WAVE), ["Integer precision"]),
        (np.round(WAVE / 5) * 5, ["Integer multiple of 5 precision"]),
        (np.round(WAVE) + 0.5, []),
        (10, []),
    ],
)
def test_precision(values, expected):
    assert remarks(track(faa=values), "12") == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (WAVE, []),
        (-np.abs(WAVE), ["zero or negative"]),
        (WAVE + 99, ["zero or positive"]),
        (0, ["zero"]),
    ],
)
def test_one_signed_anomalies(values, expected):
    assert remarks(track(mag=values), "09") == [f"All anomalies are {word}" for word in expected]


def test_noise_between_records_a_second_apart_is_no_gradient():
    depth = np.round(4000 + np.random.default_rng(2).normal(0, 5, 600), 1)
    depth[300:] += 400
    found = mgd77kit.sniff(cruise_of(track(600, 1, depth=depth))).findings
    assert blamed(found, check="gradient") == [301]
