"""The table of header items that a person types."""

import re
from pathlib import Path

from mgd77kit.model.errors import FormatError, did_you_mean
from mgd77kit.model.header import ITEMS, as_number
from mgd77kit.storage.files import read_text


def read_header_items(path: Path) -> dict[str, str]:
    """Rows of an item's name and its value, which is in the units of the fixed-width header."""
    items, names = {}, {name.lower(): name for name in ITEMS}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip(" \t,;") or line.lstrip().startswith("#"):
            continue
        found = re.fullmatch(r'\s*"?(\w*)"?\s*[,;:=]?\s*(.*?)\s*', line)
        assert found is not None
        name, value = names.get(found[1].lower()), found[2]
        if len(value) > 1 and value[0] == value[-1] == '"':
            value = value[1:-1].replace('""', '"')
        if name is None:
            raise FormatError(
                f"{path}, line {number}: no item {found[1]!r}; {did_you_mean(found[1], ITEMS)}"
            )
        if value and ITEMS[name].numeric and as_number(value) is None:
            raise FormatError(f"{path}, line {number}: {name} must be a number, not {value!r}")
        if name in items:
            raise FormatError(f"{path}, line {number}: {name} is given twice; keep one of the two")
        items[name] = value.replace("\t", " ")
    if not items:
        raise FormatError(f"{path}: holds no header items")
    return items
