"""A cruise gives the same result however it was saved, packed or joined to others."""

import codecs
import gzip
import io
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from helpers import START, TABBED_NAMES, tabbed_header, tabbed_rows, track, write_cruise

import mgd77kit

COLUMNS = track(6, depth=4000.5 + np.arange(6), faa=[-1.5, 2, np.nan, 4, 5, 6])
COLUMNS["time"] += 9 * 3600 + 15 * 60
CHIEF = "Sigríður Ångström"

SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: text.encode("latin-1"),
    "trimmed": lambda text: "\n".join(line.rstrip() for line in text.split("\n")).encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n") + " \n").encode(),
    "comments": lambda text: ("# first\n" + text.replace("\n", "\n# a, b\n")).encode(),
    "dos end": lambda text: text.encode() + b"\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
}


def assert_is_the_cruise(cruise):
    for name in ("time", "lon", "lat", "depth", "faa"):
        np.testing.assert_array_equal(cruise[name], COLUMNS[name], err_msg=name)
    assert not cruise.has("mag") and cruise.problems == []


def fixed_text():
    lines = {2: f"{'Ísland':18}{'':21}1SHIP  {CHIEF}"}
    source = write_cruise(COLUMNS, header=lines)
    text = source.read_text()
    source.unlink()
    return text


@pytest.mark.parametrize("form", SAVED)
def test_fixed_width_however_saved(form):
    Path("a.mgd77").write_bytes(SAVED[form](fixed_text()))
    cruise = mgd77kit.read("a.mgd77")
    assert_is_the_cruise(cruise)
    assert (cruise.header["Platform_Type"], cruise.header["Chief_Scientist"]) == ("SHIP", CHIEF)


@pytest.mark.parametrize("form", SAVED)
def test_mgd77t_however_saved(form):
    Path("a.m77t").write_bytes(SAVED[form](TABBED_NAMES + tabbed_rows(COLUMNS)))
    Path("a.h77t").write_bytes(SAVED[form](tabbed_header(chief=CHIEF)))
    cruise = mgd77kit.read("a.m77t")
    assert_is_the_cruise(cruise)
    assert cruise.header["Chief_Scientist"] == CHIEF


def test_a_header_padded_by_bytes_does_not_shift():
    lines = fixed_text().encode().split(b"\n")
    lines[1] = ("Ísland".encode().ljust(39) + b"1SHIP  " + CHIEF.encode()).ljust(78) + b"02"
    Path("a.mgd77").write_bytes(b"\n".join(lines))
    assert mgd77kit.read("a.mgd77").header["Chief_Scientist"] == CHIEF


def quoted(text, mark):
    rows = (line.split("\t") for line in text.splitlines())
    return "".join(mark.join(f'"{cell}"' for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: quoted(text, "\t"),
        lambda text: quoted(text, ","),
        lambda text: text.replace("\t", ","),
        lambda text: text.replace("\t", ";"),
        lambda text: text.replace("\t", ";").replace(".", ","),
        lambda text: text.replace(".", ","),
        lambda text: quoted(text.replace(".", ","), ","),
        lambda text: "Cruise of 1985, edited\n\n" + text,
        lambda text: "sep=;\n" + text.replace("\t", ";") + ";;;;;\n",
        lambda text: text.replace("\t0915", "\t915"),
        lambda text: text.replace("\n", "\t\n"),
        lambda text: text.replace("TEST01\t0\t", "TEST01\t\t"),
        lambda text: text.lower(),
        lambda text: text.split("\n", 1)[1],
    ],
)
def test_mgd77t_from_a_spreadsheet(save):
    Path("a.m77t").write_text(save(TABBED_NAMES + tabbed_rows(COLUMNS)))
    assert_is_the_cruise(mgd77kit.read("a.m77t"))


def test_a_date_that_a_spreadsheet_rewrote_is_named_not_guessed(kit):
    text = TABBED_NAMES + tabbed_rows(COLUMNS).replace("19850301", "01/03/1985")
    Path("a.m77t").write_text(text)
    done = kit("list", "a", "-Ftime")
    assert done.out == "NaN\n" * 6 and "line 2: date '01/03/1985'" in done.err


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: text.replace("MGD77T", "MG77T"),
        lambda text: text.split("\n")[1],
        lambda text: text.rstrip("\n") + text.split("\n")[1],
        lambda text: text.rstrip("\n") + text,
        lambda text: text.replace("Test institute", "Test\ninstitute"),
        lambda text: text.replace("\n", "".join(f"\tMORE_{k}" for k in range(38)) + "\n", 1),
    ],
)
def test_headers_as_ncei_delivers_them(spoil):
    Path("a.m77t").write_text(tabbed_rows(COLUMNS))
    Path("a.h77t").write_text(spoil(tabbed_header(chief="Lamont")))
    cruise = mgd77kit.read("a.m77t")
    assert_is_the_cruise(cruise)
    header = cruise.header
    assert (header["Source_Institution"], header["Chief_Scientist"]) == ("Test institute", "Lamont")


def test_a_header_for_another_survey_is_reported():
    Path("a.m77t").write_text(tabbed_rows(COLUMNS))
    Path("a.h77t").write_text(tabbed_header("OTHER"))
    assert "the header is for OTHER" in mgd77kit.read("a.m77t").problems[0]


def test_depths_near_99999_are_filler():
    Path("a.m77t").write_text(tabbed_rows(track(3, depth=[99999, 99998.5, 9999])))
    np.testing.assert_array_equal(mgd77kit.read("a.m77t")["depth"], [np.nan, np.nan, 9999])


@pytest.mark.parametrize("survey", ["TEST01  ", " " * 8, "\0" * 8])
@pytest.mark.parametrize("end", ["", "\n"])
def test_mb_systems_output(survey, end):
    records = fixed_text().replace("5TEST01  ", f"5{survey}").splitlines()[24:]
    Path("a.mb161").write_text(end.join(["#a comment".ljust(120), *records]))
    assert_is_the_cruise(mgd77kit.read("a.mb161"))


def test_names_in_any_case_and_awkward_paths(kit):
    folder = Path("a b, c", *["d" * 200] * 4)
    folder.mkdir(parents=True)
    name = "É" * 120
    (folder / f"{name}.M77T").write_text(tabbed_rows(COLUMNS))
    (folder / f"{name}.H77t").write_text(tabbed_header())
    assert "Test institute" in kit("info", folder / name.lower()).out
    kit("sniff", folder, "-De")
    kit("manage", folder, "-AE")
    assert kit("list", f"{name}.nc", "-Fdepth").column.tolist() == COLUMNS["depth"].tolist()


def pack(name, files):
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as bundle:
            for inner, text in files.items():
                bundle.writestr(inner, text)
        return name
    with tarfile.open(name, "w" if name.endswith(".tar") else "w:gz") as bundle:
        for inner, text in files.items():
            entry, content = tarfile.TarInfo(inner), text.encode()
            entry.size = len(content)
            bundle.addfile(entry, io.BytesIO(content))
    return name


@pytest.mark.parametrize("name", ["order.zip", "order.tar.gz", "order.tar"])
def test_a_download_is_read_without_unpacking(kit, name):
    files = {
        "README.txt": "Thank you for your order",
        "MGD77_1/one/one.m77t": tabbed_rows(COLUMNS),
        "MGD77_1/one/one.h77t": tabbed_header(),
        "MGD77_1/two/two.mgd77": fixed_text(),
        "__MACOSX/MGD77_1/one/._one.m77t": "\0\5",
    }
    one, two = mgd77kit.read_all(pack(name, files))
    assert_is_the_cruise(one)
    assert_is_the_cruise(two)
    assert one.header["Source_Institution"] == "Test institute"
    assert kit("path", name, "-Ac").out == kit("path", ".", "-Ac").out == "one\ntwo\n"
    assert kit("list", f"{name}/one", "-Flat").out == "20.2\n" * 6
    kit("sniff", name, "-De")
    kit("manage", name, "-AE")
    assert {path.name for path in Path().iterdir()} == {
        name,
        "one.e77",
        "one.nc",
        "two.e77",
        "two.nc",
    }
    assert kit("list", "one", "two", "-Flat") == (b"20.2\n" * 12, "")


@pytest.mark.parametrize("name", ["bad.zip", "bad.tar.gz"])
def test_names_inside_a_bundle_choose_no_path(kit, name, monkeypatch):
    Path("out").mkdir()
    monkeypatch.chdir("out")
    inner = ["../up.m77t", "/root.m77t", "..\\back.m77t", "-Rg.m77t"]
    kit("convert", pack(name, dict.fromkeys(inner, tabbed_rows(COLUMNS))), "-Tc")
    assert (
        sorted(path.name for path in Path("..").rglob("*.nc"))
        == sorted(path.name for path in Path().glob("*.nc"))
        == ["_Rg.nc", "back.nc", "root.nc", "up.nc"]
    )


@pytest.mark.parametrize("name", ["cut.zip", "cut.tar.gz", "cut.m77t.gz"])
def test_a_download_that_was_cut_short_says_so(kit, name):
    text = tabbed_rows(track(3000, depth=np.arange(3000)))
    whole = gzip.compress(text.encode())
    if "m77t" not in name:
        whole = Path(pack(name, {"a.m77t": text})).read_bytes()
    Path(name).write_bytes(whole[: len(whole) // 2])
    assert "cut short" in kit("list", name, status=1).err


def test_a_bundle_without_cruises_and_a_workbook_are_named(kit):
    assert "holds no file ending in" in kit("list", pack("a.zip", {"a": "", "b": ""}), status=1).err
    assert "spreadsheet" in kit("list", pack("a.zip", {"xl/workbook.xml": ""}), status=1).err


def several_surveys(form):
    later = track(4, time=START.timestamp() + 86400 + 60 * np.arange(4), lat=-5, depth=100)
    if form.startswith("fixed"):
        second = write_cruise(later).read_text().replace("TEST01", "NEXT02")
        start = 24 if form == "fixed, no headers" else 0
        parts = (text.splitlines(keepends=True)[start:] for text in (fixed_text(), second))
        return "".join(line for part in parts for line in part)
    first, second = tabbed_rows(COLUMNS), tabbed_rows(later, "NEXT02")
    if form == "tabbed, headers within":
        return tabbed_header() + first + tabbed_header("NEXT02", "Second") + second
    Path("all.h77t").write_text(tabbed_header("NEXT02", "Second") + tabbed_header().split("\n")[1])
    return TABBED_NAMES + first + TABBED_NAMES * (form == "tabbed, joined") + second


@pytest.mark.parametrize(
    "form", ["fixed", "fixed, no headers", "tabbed", "tabbed, joined", "tabbed, headers within"]
)
def test_several_surveys_in_one_file(kit, form):
    Path("all.m77t").write_text(several_surveys(form))
    first, second = mgd77kit.read_all("all.m77t")
    assert_is_the_cruise(first)
    assert (first.name, second.name, second["lat"].tolist()) == ("TEST01", "NEXT02", [-5] * 4)
    if form.startswith("tabbed"):
        assert second.header["Chief_Scientist"] == "Second"
    assert kit("list", "all.m77t", "-Frecno,dist").numbers[6].tolist() == [0, 0]
    assert kit("list", "all.m77t/next02", "-Flat").out == "-5\n" * 4
    assert "all.m77t/TEST01" in kit("sniff", "all.m77t", "-Idepth,1,2", status=2).err
    kit("sniff", "all.m77t", "-De")
    kit("manage", "all.m77t", "-AE")
    assert len(kit("list", "NEXT02").rows) == 4
    with pytest.raises(mgd77kit.Mgd77Error, match="holds 2 surveys"):
        mgd77kit.read("all.m77t")


def test_a_survey_id_chooses_no_path(kit):
    Path("all.m77t").write_text(
        "".join(tabbed_rows(COLUMNS, x) for x in ("../up", "-G/x", "_./up"))
    )
    kit("convert", "all.m77t", "-Tc")
    assert {path.name for path in Path().glob("*.nc")} == {"_._up.nc", "_G_x.nc", "_._up_3.nc"}


def test_two_cruises_of_one_name_do_not_share_a_result(kit):
    for folder in ("a", "b"):
        Path(folder).mkdir()
        Path(folder, "x.m77t").write_text(tabbed_rows(COLUMNS, folder))
    assert "has the name of a/x.m77t" in kit("sniff", "a", "b", "-De", status=1).err
    assert " ID a " in Path("x.e77").read_text()


SMALL_FORMS = {
    **SAVED,
    "spaces": lambda text: text.expandtabs().encode(),
    "upper case": lambda text: text.replace("faa", "FAA").encode(),
    "quoted": lambda text: quoted(text, "\t").encode(),
}
SPREADSHEET_FORMS = {
    "commas": lambda text: text.replace("\t", ",").encode(),
    "semicolons": lambda text: text.replace("\t", ";").replace(".", ",").encode(),
}


@pytest.mark.parametrize("form", SMALL_FORMS | SPREADSHEET_FORMS)
def test_small_tables_however_saved(kit, form):
    source = write_cruise(COLUMNS, "ab")
    for name, text in {
        "cruises": "ab\tleg one\n",
        "limits": "faa\t-1.25\t5.5\t-\t-\n",
        "terms": "ab\tfaa\t0.5\n",
        "column": "0\t1.5\n2\t-2.25\n",
    }.items():
        Path(name).write_bytes((SMALL_FORMS | SPREADSHEET_FORMS)[form](text))
    assert "faa outside -1.25 to 5.5: 2 records" in kit("sniff", "=cruises", "-Llimits").out
    kit("manage", source, "-Ancolumn", "-Inew")
    listed = kit("list", "=cruises", "-Ffaa,new", "-Lterms").numbers[:3]
    np.testing.assert_array_equal(listed, [[-2, 1.5], [1.5, np.nan], [np.nan, -2.25]])


@pytest.mark.parametrize("form", SMALL_FORMS)
def test_an_errata_table_however_saved(kit, form):
    text = (
        "# Cruise ab ID TEST01 MGD77 FILE VERSION: 19900102 N_RECS: 6\n"
        f"Y Errata table verification status\n# Verified by: {CHIEF}\n"
        "Y-E-ab-faa-02: Slope [10]\nY\tab\t1985-03-01T09:16:00.00\t2\t0-W-0\t VAL: a, b\n"
    )
    Path("AB.E77").write_bytes(SMALL_FORMS[form](text))
    kit("manage", write_cruise(COLUMNS, "ab"), "-Ae")
    np.testing.assert_array_equal(kit("list", "ab", "-Ffaa").column[:2], [-15, np.nan])
    assert CHIEF in kit("info", "ab", "-Mh").out


def test_a_comma_that_could_mark_thousands_is_not_guessed(kit):
    Path("column").write_text("0\t1,500\n")
    said = kit("manage", write_cruise(COLUMNS), "-Ancolumn", "-Inew", status=1).err
    assert "line 1" in said and "'1,500'" in said


def test_a_point_that_could_mark_thousands_is_not_guessed(kit):
    Path("limits").write_text("depth;0,5;11.000\n")
    assert "line 1: '11.000 (among" in kit("sniff", "-Dl", "-Llimits", status=1).err


@pytest.mark.parametrize(
    "command", [["list", "-Lempty"], ["header", "-Hempty"], ["manage", "-Anempty", "-Inew"]]
)
def test_an_empty_table_is_not_taken_for_no_changes(kit, command):
    Path("empty").touch()
    assert "empty: h" in kit(*command, write_cruise(COLUMNS), status=1).err


def test_one_stray_byte_does_not_spoil_the_other_letters():
    Path("a.m77t").write_text(tabbed_rows(COLUMNS))
    Path("a.h77t").write_bytes(tabbed_header(chief=CHIEF).encode().replace(b"Test", b"T\xe9st"))
    header = mgd77kit.read("a.m77t").header
    assert (header["Source_Institution"], header["Chief_Scientist"]) == ("Tést institute", CHIEF)


def test_a_damaged_download_does_not_cost_the_rest_of_its_folder(kit):
    Path("good.m77t").write_text(tabbed_rows(COLUMNS))
    Path("cut.zip").write_bytes(Path(pack("cut.zip", {"a.m77t": "x"})).read_bytes()[:40])
    done = kit("list", ".", "-Flat", status=1)
    assert done.out == "20.2\n" * 6 and "cut short" in done.err
