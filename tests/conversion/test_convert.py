"""convert, without the losses of GMT 6.4.0 (E19)."""

import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from helpers import REAL, assert_same_columns, track, write_cruise, write_errata

import mgd77kit
from mgd77kit.model.fields import FIELDS, MEASURED

NAME = "99010001"


def items(cruise):
    """The header without what only pads it, and with numbers as numbers."""
    texts = {name: text.strip() for name, text in cruise.header.items.items() if text.strip()}
    return {name: cruise.header.number(name) or text for name, text in texts.items()}


@pytest.mark.parametrize("file", [name for name in REAL if not name.endswith(".nc")])
def test_a_real_cruise_survives_the_trip_through_mgd77_plus(kit, data, file):
    source = mgd77kit.read(data / "cruises" / file)
    kind, suffix = ("m", "m77t") if source.format == "MGD77T" else ("a", "mgd77")
    kit("convert", source.path, "-Tc")
    assert "warning" not in kit("convert", source.name, "-Fc", f"-T{kind}").err
    back = mgd77kit.read(f"{source.name}.{suffix}")
    assert_same_columns(source, back)
    assert items(source).items() <= items(back).items()
    if file == "01010221.mgd77":
        assert back.path.read_bytes() == source.path.read_bytes()


@pytest.mark.parametrize(("kind", "suffix"), [("m", "m77t"), ("t", "dat"), ("c", "nc")])
def test_fixed_width_comes_back_from_every_format(kit, kind, suffix):
    columns = track(50, 45, tz=-3, depth=np.arange(50) * 1.1, mag=4000.5, gobs=978123.4, msens=1)
    columns["time"][7] = np.nan
    original = write_cruise(columns).rename("original").read_text()
    Path(f"{NAME}.mgd77").write_text(original)
    kit("convert", NAME, "-Fa", f"-T{kind}")
    names = ("time", "tz", "lon", "lat", *MEASURED) if kind == "m" else FIELDS
    assert_same_columns(mgd77kit.read(f"{NAME}.{suffix}"), mgd77kit.read("original"), names)
    kit("convert", NAME, f"-F{kind}", "-Ta", "--output=back")
    assert Path(f"back/{NAME}.mgd77").read_text() == original


def test_the_plain_table_is_gmts_both_ways(kit, gmt, data):
    source = mgd77kit.read(shutil.copy(data / "cruises/01010221.mgd77", "."))
    gmt("mgd77convert", "01010221", "-Fa", "-Tt")
    assert_same_columns(source, mgd77kit.read("01010221.dat"), ["time", "lon", "depth", "faa"])
    kit("convert", "01010221", "-Fa", "-Tt+f")
    columns = "-Fatime,lon,lat,depth,mag,gobs,faa"
    expected = gmt("mgd77list", "01010221", columns, "-It").rows
    assert gmt("mgd77list", "01010221", columns, "-Ia").rows == expected


def test_errata_are_applied_or_taken_off(kit):
    columns = track(4, lon=[179.998, 179.999, -179.999, -179.998], faa=[1, 2, 3, 4])
    original = write_cruise(columns).read_text()
    write_errata(columns, ["Y-E-faa-02: [10]", "Y-E-H02-03: [3]"], [("Y", 2, "C-0-0")])
    kit("manage", NAME, "-Ae")
    assert "with its errata applied" in kit("convert", NAME, "-Fc", "-Ta", "--output=out").err
    applied = mgd77kit.read(f"out/{NAME}.mgd77")
    assert applied["faa"].tolist() == [10, 30, 40]
    assert applied["lon"].tolist() == [179.998, -179.999, -179.998]
    assert applied.header["Platform_Type_Code"] == "3"
    kit("convert", NAME, "-FC", "-Ta+f", "--output=out")
    assert Path(f"out/{NAME}.mgd77").read_text() == original


def test_the_mgd77t_header_keeps_each_item_in_its_place(kit):
    lines = {11: f"{'F6.1,F5.1,A5,A6,I1)':40}+21+20-160-159", 14: " 10 54IGF 1980"}
    kit("convert", write_cruise(track(2), header=lines), "-Tm")
    names, values = (row.split("\t") for row in Path(f"{NAME}.h77t").read_text().splitlines())
    header = dict(zip(names, values, strict=False))
    assert len(names) == 58
    wanted = ("LON_LEFT", "LON_RIGHT", "GRAV_DRATE", "GRAV_SRATE", "G_FORMU_CO")
    assert [float(header[name]) for name in wanted] == [-160, -159, 1, 5, 4]
    assert "\0" not in Path(f"{NAME}.m77t").read_text()
    assert not mgd77kit.read(f"{NAME}.m77t").has("bqc")


def test_what_a_format_cannot_hold_is_reported(kit):
    names = "SURVEY_ID DATE TIME LAT LON FREEAIR GRA_QUALCO"
    Path("a.m77t").write_text(
        "\n".join([names, "TOOLONGNAME 19850301 0 1.1234567 2 12345 1"]).replace(" ", "\t")
    )
    kit("manage", "a", "-Acg", "-Inormal")
    said = kit("convert", "a", "-Fc", "-Ta").err
    for loss in ("lat: rounded", "faa: too large", "id: cut", "gqc: left out", "normal: left out"):
        assert loss in said
    assert np.isnan(mgd77kit.read("a.mgd77")["faa"]).all()


def test_high_resolution_storage(kit):
    kit("convert", write_cruise(track(2, faa=[1, 2])), "-Tc", "-D")
    with netCDF4.Dataset(f"{NAME}.nc") as file:
        assert (file["faa"].dtype, file["faa"].scale_factor) == (np.int32, 1e-5)


def test_no_file_is_replaced_unasked_and_the_source_never(kit):
    source = write_cruise(track(2))
    kit("convert", source, "-Tc")
    assert "+f" in kit("convert", source, "-Tc", status=1).err
    assert "is the source" in kit("convert", source, "-Ta+f", status=1).err


def test_a_header_and_its_records_are_joined(kit):
    source = write_cruise(track(3))
    whole = source.read_text()
    Path(f"{NAME}.h77").write_text(whole[: 24 * 81])
    source.rename(f"{NAME}.a77").write_text(whole[24 * 81 :])
    kit("convert", "-C", f"{NAME}.h77", f"{NAME}.a77")
    assert source.read_text() == whole
    assert "needs both" in kit("convert", "-C", "absent", status=1).err


def test_header_errors_are_logged_on_request(kit):
    source = write_cruise(track(2), header={12: f"{'':15} 1500"})
    assert "H12-03" in kit("convert", source, "-Tc", "-Le+l").out


def test_the_extra_columns_of_a_file_from_gmt_survive(kit, data):
    source = mgd77kit.read(data / "cruises/01010006.nc")
    kit("convert", source.path, "-FC", "-Tc")
    assert source.extra_names
    assert_same_columns(source, mgd77kit.read("01010006.nc"), [*FIELDS, *source.extra_names])
