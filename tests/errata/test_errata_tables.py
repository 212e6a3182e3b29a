import re

import pytest

from mgd77kit.errata import table as e77
from mgd77kit.model.errors import ErrataError

TITLE = "# Cruise nbp97-4a ID NBP97-4A MGD77 FILE VERSION: 19980101 N_RECS: 9\n"


def test_published_tables_parse_whole_or_are_refused_by_line(data):
    refused = {}
    for path in sorted((data / "errata").glob("*.e77")):
        try:
            table = e77.read_table(path)
        except ErrataError as error:
            refused[path.stem] = int(re.search(r", line (\d+): ", str(error))[1])
            continue
        lines = path.read_text(encoding="latin-1").splitlines()
        assert len(table.record_lines) == sum(line.count("\t") >= 4 for line in lines)
        assert len(table.header_lines) == sum(line[1:2] == "-" for line in lines)
        assert (table.cruise, table.verified) == (path.stem, True)
    # Another cruise's id, an empty file, and the dialect of 2007.
    assert refused == {"03030015": 17, "JA010028": 1, "dummy": 18}


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("Invalid rate: (99) [  ]", "  "),
        ("See [1] first [10]", "10"),
        ("[10] is what it might be", None),
        ("Saved with a blank after [10] ", "10"),
    ],
)
def test_the_answer_is_the_bracket_that_ends_the_line(text, answer):
    (line,) = e77.parse(f"{TITLE}Y-E-nbp97-4a-faa-02: {text}\n", "t").header_lines
    assert (line.field, line.code, line.answer) == ("faa", "02", answer)


@pytest.mark.parametrize(
    "line",
    ["Y\tnbp97-4a\t1998-01-01T00:0", "Y\tother\tNaN\t3\tC-0-0\t x", "Y\tnbp97-4a\tNaN\t3\tZ-0-0"],
)
def test_a_damaged_line_is_refused_by_number(line):
    with pytest.raises(ErrataError, match="t, line 3: "):
        e77.parse(f"{TITLE}\n{line}\n", "t")


def test_any_edit_shows_but_line_ends_do_not():
    table = e77.parse(f"{TITLE}?\tnbp97-4a\tNaN\t3\t0-0-K\t GRAD: twt\n", "t")
    text = e77.render(table)
    assert e77.is_unedited(text) and e77.is_unedited(text.replace("\n", " \n"))
    assert not e77.is_unedited(text.replace("\n?", "\nN"))
    assert not e77.is_unedited(text.replace("# Comments:", "# Comments: look again"))
