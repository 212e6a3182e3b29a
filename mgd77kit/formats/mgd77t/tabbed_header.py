"""The header of MGD77T: 58 tab-separated fields, with or without a row of their names."""

import re

from mgd77kit.model.header import DATE_PARTS, ITEMS, Header, as_number

NAMES = """
    SURVEY_ID FORMAT_77 CENTER_ID PARAMS_CO DATE_CREAT INST_SRC COUNTRY PLATFORM PLAT_TYPCO
    PLAT_TYP CHIEF PROJECT FUNDING DATE_DEP PORT_DEP DATE_ARR PORT_ARR NAV_INSTR POS_INFO
    BATH_INSTR BATH_ADD MAG_INSTR MAG_ADD GRAV_INSTR GRAV_ADD SEIS_INSTR SEIS_FRMTS LAT_TOP
    LAT_BOTTOM LON_LEFT LON_RIGHT BATH_DRATE BATH_SRATE SOUND_VEL VDATUM_CO BATH_INTRP MAG_DRATE
    MAG_SRATE MAG_TOWDST MAG_SNSDEP MAG_SNSSEP M_REFFL_CO MAG_REFFLD MAG_RF_MTH GRAV_DRATE
    GRAV_SRATE G_FORMU_CO GRAV_FORMU G_RFSYS_CO GRAV_RFSYS GRAV_CORR G_ST_DEP_G G_ST_DEP
    G_ST_ARR_G G_ST_ARR IDS_10_NUM IDS_10DEG ADD_DOC
""".split()  # noqa: SIM905
# The fields follow the fixed-width items, but join the parts of a date and the documentation.
_JOINED = re.compile(r".*_(Month|Day)$|Format_(Type|Description)|Additional_Documentation_[2-7]")
_ITEM_OF = dict(zip(NAMES, (name for name in ITEMS if not _JOINED.match(name)), strict=True))
# Whole units here, tenths in the fixed-width header.
_IN_TENTHS = {
    *("BATH_DRATE", "SOUND_VEL", "MAG_DRATE", "MAG_SNSDEP"),
    *("GRAV_DRATE", "G_ST_DEP_G", "G_ST_ARR_G"),
}
_DOCUMENTATION = [name for name in ITEMS if name.startswith("Additional_Documentation")]
_NAME_ROW = re.compile(r"SURVEY_ID *\t *FORMAT_77[^\n]*", re.IGNORECASE)
_ACRONYM = re.compile(r"\t *MGD?77T? *(?=\t|$)", re.IGNORECASE | re.MULTILINE)


def is_header_row(line: str) -> bool:
    """Whether the line is a header's row of names, or has the acronym in its second field."""
    return bool(_NAME_ROW.search(line) or _ACRONYM.match(line, max(line.find("\t"), 0)))


def parse(text: str, in_data_file: bool = False) -> list[Header]:
    """Every header in the text. A line break inside a field becomes a blank."""
    name_row = _NAME_ROW.search(text)
    names = [name.strip().upper() for name in name_row[0].split("\t")] if name_row else NAMES
    text = _NAME_ROW.sub("\n", re.sub(r"(?m)^#.*", "", text))
    starts: list[int] = []
    for acronym in _ACRONYM.finditer(text):
        start = text.rfind("\n", 0, acronym.start()) + 1
        if starts and start <= starts[-1]:  # repeated with no line break between
            first_id = text[starts[-1] :].split("\t", 1)[0]
            if not text.endswith(first_id, 0, acronym.start()):
                continue
            start = acronym.start() - len(first_id)
        starts.append(start)
    if not starts and name_row and text.strip():
        starts = [0]
    rows = (text[a:b].strip("\n") for a, b in zip(starts, [*starts[1:], None], strict=False))
    cells = (re.sub(r" *\n+ *", " ", row).split("\t") for row in rows)
    return [_from_row(names, row, in_data_file) for row in cells]


def _from_row(names: list[str], cells: list[str], in_data_file: bool) -> Header:
    cells = [cell.replace("\0", "").replace("\xa0", " ") for cell in cells]
    # GMT keeps the acronym and the units of the fixed-width header.
    from_gmt = in_data_file and len(cells) >= len(NAMES) and cells[1] == "MGD77"
    from_gmt = from_gmt and "." not in "".join(cells[27:30])
    if from_gmt and cells[44] == cells[45] and len(cells[30]) < 4:
        cells = [*cells[:30], "", *cells[30:45], *cells[46:]]  # it omits the east bound
    header = Header()
    labels = [*names, *(f"FIELD_{n + 1}" for n in range(len(names), len(cells)))]
    for name, cell in zip(labels, (cell.strip() for cell in cells), strict=False):
        item = _ITEM_OF.get(name)
        if item is None:
            if cell:
                header.other[re.sub(r"[^A-Z0-9]", "_", name)] = cell
        elif item.endswith("_Year"):
            digits = cell.replace("-", "") if re.fullmatch(r"\d{4}-\d\d-\d\d", cell) else cell
            for part, text in zip(DATE_PARTS, (digits[:4], digits[4:6], digits[6:]), strict=True):
                header.items[item.removesuffix("Year") + part] = text
        elif name == "ADD_DOC":
            for n, line in enumerate(_DOCUMENTATION):
                end = None if line == _DOCUMENTATION[-1] else 78 * (n + 1)
                header.items[line] = cell[78 * n : end].rstrip()
        else:
            if ITEMS[item].numeric and re.fullmatch(r"[-+]?\d+,\d+", cell):
                cell = cell.replace(",", ".")
            if name == "CENTER_ID" and cell.isdigit() and len(cell) == 7:
                cell = "0" + cell  # a spreadsheet took the id for a number
            header.items[item] = _scaled(cell, 10) if name in _IN_TENTHS and not from_gmt else cell
    return header


def _scaled(text: str, factor: float) -> str:
    value = as_number(text)
    return text if value is None else f"{value * factor:.12g}"


def render(header: Header) -> str:
    """The row of names and the row of values, with revisions in place."""
    cells = {}
    for name, item in _ITEM_OF.items():
        if item.endswith("_Year"):
            prefix = item.removesuffix("_Year")
            cells[name] = header.date(prefix) or "".join(
                header[f"{prefix}_{p}"] for p in DATE_PARTS
            )
        else:
            cells[name] = _scaled(header[item], 0.1) if name in _IN_TENTHS else header[item]
    cells["FORMAT_77"] = "MGD77T"
    cells["ADD_DOC"] = "".join(header[line].ljust(78) for line in _DOCUMENTATION)
    cells["IDS_10DEG"] = re.sub(r"(?<=9999)[ ,0]*$", "", cells["IDS_10DEG"])
    cells |= header.other
    values = (re.sub(r"[\t\n]", " ", cell).strip() for cell in cells.values())
    return "\t".join(cells) + "\n" + "\t".join(values).rstrip("\t") + "\n"
