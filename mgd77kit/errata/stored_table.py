"""The E77 table behind the errata of an MGD77+ file.

The file keeps the table's text. Where it has none, as when GMT or an earlier release applied the
errata, or where the errata have changed since, a table is made from the errata themselves.
"""

import base64
import re
import zlib
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mgd77kit.errata import directives, memory, notes
from mgd77kit.errata import table as e77
from mgd77kit.errata.apply import apply_table
from mgd77kit.errata.matching import version_of
from mgd77kit.geophysics.runs import runs
from mgd77kit.model.cruise import Adjust, Correction, Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.model.fields import FLAG_BIT
from mgd77kit.model.header import ITEM_OF_CODE

STATUS = "E77"  # the attribute by which GMT knows a corrected file
TEXT = "E77_table_zlib_base64"  # packed, since a table may have a hundred thousand lines
REBUILT = "Made from the errata in the MGD77+ file, which does not hold their reasons"
_LARGEST = 2**28  # bytes of text; more can only come of damage
_CODE_OF = {
    Adjust.DEPTH_FROM_TWT: "14",
    Adjust.MAG_FROM_TOTAL_FIELD: "07",
    Adjust.FAA_FROM_GOBS: "06",
    Adjust.FAA_FROM_GOBS_AND_EOT: "15",
}


def keep_text(cruise: Cruise, text: str) -> None:
    cruise.attributes[TEXT] = base64.b64encode(
        zlib.compress(text.encode(errors="replace"))
    ).decode()


def kept_text(cruise: Cruise) -> str:
    """Return what `keep_text` was given, or nothing. The errata may have changed since."""
    with suppress(ValueError, zlib.error):
        packed = base64.b64decode(str(cruise.attributes.get(TEXT, "")))
        return zlib.decompressobj().decompress(packed, _LARGEST).decode()
    return ""


def _has_errata(cruise: Cruise) -> bool:
    is_flagged = cruise.flags is not None and cruise.flags.any()
    return bool(cruise.attributes.get(STATUS) or cruise.corrections or cruise.repairs or is_flagged)


def stored_text(cruise: Cruise) -> str | None:
    """Return a table that gives the cruise's errata when it is applied, or None if it has none."""
    if not _has_errata(cruise):
        return None
    with suppress(Mgd77Error):
        text = kept_text(cruise)
        table = replace(e77.parse(text, "the stored table"), verified=True)
        if _have_same_errata(apply_table(cruise, table).cruise, cruise):
            return text
    return e77.render(_rebuilt(cruise))


def _have_same_errata(one: Cruise, other: Cruise) -> bool:
    def fixes(cruise: Cruise) -> object:
        corrections = {name: x for name, x in cruise.corrections.items() if x != Correction()}
        return corrections, cruise.repairs, cruise.wrap_period, cruise.header.revised

    names = {*FLAG_BIT, *one.extra_flags, *other.extra_flags}
    return fixes(one) == fixes(other) and all(
        np.array_equal(one.flagged(name), other.flagged(name)) for name in names
    )


def _rebuilt(cruise: Cruise) -> e77.Table:
    names = e77.token(cruise.name), e77.token(cruise.survey_id)
    how = ["", *re.findall(r"Applied errata (.*)", str(cruise.attributes.get("history", "")))][-1]
    reviewer = re.search(r"\(verified by ([^;]*?)(;|\)$)", how)
    table = e77.Table(*names, version_of(cruise), cruise.size, verified="(unverified" not in how)
    table.verified_by = reviewer[1] if reviewer else ""
    table.comments = [REBUILT]
    table.follows = notes.mark_of(cruise.header.original())
    table.header_lines = [
        e77.HeaderLine("Y", "E", *parts)
        for parts in (*_items(cruise), *_fixes(cruise), *_repairs(cruise), *_ranges(cruise))
    ]
    table.remembered = memory.memory_of(table, cruise)
    if "edited by a person" not in how:
        table.seal()
    return table


_Parts = tuple[str, str, str, str]  # a header line's field, code, words and answer


def _items(cruise: Cruise) -> list[_Parts]:
    code_of = {name: code for code, name in ITEM_OF_CODE.items()}
    lines = []
    for name, text in cruise.header.revised.items():
        if name == "Parameters_Surveyed_Code":
            lines += [("H01", f"{5 + k:02}", name, digit) for k, digit in enumerate(text[:5])]
        elif name == "Ten_Degree_Identifier":
            squares = enumerate(text.split(","), 1)
            lines += [
                ("H16", f"06-{k:02}", name, square) for k, square in squares if square.strip()
            ]
        elif name in code_of:
            line, _, code = code_of[name].partition("-")
            lines.append((line, code, name, text))
    return lines


def _fixes(cruise: Cruise) -> list[_Parts]:
    lines = []
    for name, fix in cruise.corrections.items():
        if not cruise.has(name) or (name == "depth" and fix.adjust and cruise.wrap_period):
            continue  # unwrapping twt recomputes depth too
        if fix.adjust in _CODE_OF:
            sensor = f" from mtf{fix.sensor}" if fix.sensor else ""
            lines.append((name, _CODE_OF[fix.adjust], f"Recomputed{sensor}", "Recompute"))
            continue
        for is_used, parts in (
            (fix.factor != 1, ("02", "Scaled", repr(float(fix.factor)))),
            (fix.offset, ("03", "Shifted", repr(float(fix.offset)))),
            (fix.adjust, ("13", "Unwrapped", repr(float(cruise.wrap_period)))),
            (fix.from_igf1930, ("16", "Referred to the 1980 formula", "Adjust")),
        ):
            if is_used:
                lines.append((name, *parts))
    return lines


def _repairs(cruise: Cruise) -> list[_Parts]:
    """A column that is recomputed from a repaired one needs a line too, for GMT's sake."""
    repairs = list(cruise.repairs)
    for repair in cruise.repairs:
        twins = [x for x in cruise.corrections if repair.field in cruise.recomputed_from(x)]
        has_values = [name for name in twins if np.isfinite(cruise[name][repair.rows]).any()]
        repairs += [directives.twin_of(repair, name) for name in has_values]
    return [(x.field, directives.CODE, f"Repaired {x.directive()}", x.records) for x in repairs]


def _ranges(cruise: Cruise) -> list[_Parts]:
    lines = []
    for name in filter(cruise.has, dict.fromkeys([*FLAG_BIT, *cruise.extra_flags])):
        for start, stop in runs(cruise.flagged(name)):
            values = cruise[name][start:stop]
            if values.dtype.kind == "S" or not np.isnan(values).all():
                lines.append((name, directives.CODE, "Flagged", f"{start + 1}-{stop}"))
    return lines
