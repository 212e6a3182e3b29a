"""GMT's plain table: the 24 header lines, a row of names, then 27 tab-separated fields."""

from functools import cache, partial
from pathlib import Path

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.delimited import Table
from mgd77kit.formats.mgd77 import fixed_header
from mgd77kit.formats.mgd77.fixed import split_header
from mgd77kit.formats.mgd77.fixed_layout import NUMBERS, TEXTS
from mgd77kit.model import clock
from mgd77kit.model.cruise import Columns, Cruise
from mgd77kit.model.fields import FIELDS
from mgd77kit.model.header import Header
from mgd77kit.storage.naming import cruise_name

_ORDER = [*NUMBERS, *TEXTS]
_NAMES = (
    "#rec\tTZ\tyear\tmonth\tday\thour\tmin\tlat\t\tlon\t\tptc\ttwt\tdepth\tbcc\tbtc\tmtf1\tmtf2\t"
    "mag\tmsens\tdiur\tmsd\tgobs\teot\tfaa\tnqc\tid\tsln\tsspn\n"
)


def detect(text: bytes) -> bool:
    """Whether the start of the text has this table's row of names."""
    return b"#rec\tTZ\t" in text[:8192]


def read(path: Path, text: bytes) -> list[Cruise]:
    """The one cruise in the text. Its columns are decoded when first used."""
    start = text.index(b"#rec\tTZ\t")
    header_lines = split_header(text[:start])[0]
    table = Table(path, text[start:], text.count(b"\n", 0, start) + 1)
    odd = (table.widths < len(NUMBERS)) | (table.widths > len(_ORDER) + 1)
    if odd.any():
        what = f"the record has {table.widths[odd][0]} fields, not {len(_ORDER)}"
        table.report(odd, what)

    @cache
    def number(name: str) -> np.ndarray:
        return table.numbers(_ORDER.index(name), name)

    def stamps() -> clock.Calendar:
        return records.without_nines(clock.Calendar(*map(number, clock.Calendar._fields)))

    columns = records.time_columns(stamps, partial(number, "tz"))
    columns |= {name: partial(number, name) for name in NUMBERS if name in FIELDS}
    columns |= {name: partial(table.text, _ORDER.index(name)) for name in TEXTS}
    header = fixed_header.parse(header_lines) if header_lines else Header()
    name = cruise_name(path)
    return [Cruise(name, len(table), Columns(columns), header, path, "table", table.problems)]


def render(cruise: Cruise) -> tuple[bytes, list[str]]:
    """The whole file, and a message for each thing that it could not hold."""
    header, losses = fixed_header.render(cruise.header)
    stamps = records.recorded_stamps(cruise)._asdict()
    cells = [records.cells(stamps[n] if n in stamps else cruise[n], missing="NaN") for n in _ORDER]
    rows = "".join("\t".join(row) + "\n" for row in zip(*cells, strict=True))
    left_out = [name for name in ("bqc", "mqc", "gqc") if cruise.has(name)] + cruise.extra_names
    losses += [f"{name}: left out, as the table has no such column" for name in left_out]
    return header + (_NAMES + rows).encode(), losses
