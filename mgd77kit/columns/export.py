"""A cruise with its errata made part of the values, and a header that says so."""

import math
import time
from dataclasses import replace

import numpy as np

from mgd77kit.columns.corrected import Corrected
from mgd77kit.columns.derived_header import header_from_records
from mgd77kit.errata import notes
from mgd77kit.errata.effects import describe_errata
from mgd77kit.errata.matching import version_of
from mgd77kit.errata.stored_table import STATUS, TEXT
from mgd77kit.formats.mgd77.fixed_layout import NUMBERS
from mgd77kit.model.cruise import MARKED, Adjust, Columns, Correction, Cruise
from mgd77kit.model.errors import Mgd77Error

_MOST_DECIMALS = 7  # of any stored column; more are the noise of floating point
_OFFSET_DECIMALS = 2  # kept of an offset; regressions give more digits than they know
_CARTER_CODE = 63.0
_INPUTS = {
    Adjust.MAG_FROM_TOTAL_FIELD: ("mtf1", "mtf2"),
    Adjust.FAA_FROM_GOBS: ("gobs",),
    Adjust.FAA_FROM_GOBS_AND_EOT: ("gobs",),
}


def as_original(cruise: Cruise) -> Cruise:
    """Return the cruise as it was before any errata, with only the flags of its source."""
    attributes = {name: x for name, x in cruise.attributes.items() if name not in (STATUS, TEXT)}
    flags = cruise.editors_flags() if MARKED in cruise.attributes else None
    return replace(
        cruise, header=cruise.header.original(), flags=flags, extra_flags={}, corrections={},
        repairs=(), wrap_period=0.0, attributes=attributes,
    )  # fmt: skip


def as_corrected(cruise: Cruise, keep_flagged: bool = False) -> Cruise:
    """Return the cruise as a listing shows it. With errata, that is a new version of it.

    `keep_flagged` keeps what is flagged, with its flags, for a format that can mark it.
    """
    view = Corrected(cruise, use_flags=not keep_flagged)
    if not view.size:
        raise Mgd77Error(f"{cruise.name}: its errata remove every record")
    columns = Columns({name: view[name] for name in cruise.columns})
    for name in {*cruise.corrections, *(repair.field for repair in cruise.repairs)}:
        if name in columns:
            decimals = max(_decimals(cruise, name, each) for each in _arithmetic(cruise, name))
            columns[name] = np.round(columns[name], decimals) + 0.0
    result = replace(as_original(cruise), size=view.size, columns=columns, flags=None)
    if keep_flagged:
        result.flags, result.extra_flags = cruise.flags, cruise.extra_flags
    result.header.items |= cruise.header.revised
    if cruise.attributes.get("E77") or cruise.corrections or cruise.repairs:
        mark_as_corrected(result, version_of(cruise), describe_errata(cruise))
        _name_references(result, cruise.corrections)
    return result


def mark_as_corrected(cruise: Cruise, version: str, what: str) -> None:
    """Give the cruise today's creation date, and a note of `what` was done to `version`."""
    if not cruise.header:
        cruise.header = header_from_records(cruise)
    today = time.strftime("%Y%m%d", time.gmtime())
    cruise.header.items |= {
        "File_Creation_Year": today[:4],
        "File_Creation_Month": today[4:6],
        "File_Creation_Day": today[6:],
    }
    notes.add_note(cruise.header, today, version, what)


def _name_references(result: Cruise, corrections: dict[str, Correction]) -> None:
    """Say in the header and the codes what the recomputed columns now refer to."""
    header = result.header
    mag, faa, depth = (corrections.get(name, Correction()) for name in ("mag", "faa", "depth"))
    if mag.adjust:
        header.items["Magnetics_Ref_Field_Code"] = "88"  # "other": the codes end before IGRF-14
        header.items["Magnetics_Ref_Field"] = "IGRF-14"
        header.items["Magnetics_Method_Applying_Res_Field"] = "Evaluated at each record"
    if faa.adjust or faa.from_igf1930:
        header.items["Gravity_Theoretical_Formula_Code"] = "4"
        header.items["Gravity_Theoretical_Formula"] = "IGF 1980"
    if depth.adjust:
        result.columns["bcc"] = np.where(np.isnan(result["depth"]), result["bcc"], _CARTER_CODE)


def _arithmetic(cruise: Cruise, name: str) -> list[Correction]:
    """Return the column's correction, and the scale and offset of each repair on top of it.

    A drift or an Eotvos term is known no better than the measurements, so it earns no decimals.
    """
    whole = cruise.corrections.get(name, Correction())
    repairs = (repair for repair in cruise.repairs if repair.field == name)
    return [whole, *(Correction(whole.factor * each.factor, each.offset) for each in repairs)]


def _decimals(cruise: Cruise, name: str, correction: Correction) -> int:
    """Return the decimals to keep: those of MGD77, or more where the measurements have more."""
    least = round(math.log10(NUMBERS[name].divisor)) if name in NUMBERS else 0
    measured = max(_decimals_in(cruise[each]) for each in _INPUTS.get(correction.adjust, (name,)))
    if correction.adjust not in (Adjust.NONE, Adjust.UNWRAP_TWT):
        return max(least, measured)
    gained = max(round(-math.log10(abs(correction.factor) or 1)), 0)
    of_offset = min(_decimals_in(np.array([correction.offset])), _OFFSET_DECIMALS)
    if name not in NUMBERS:  # an added column, whose unit is not known
        return 2 * _MOST_DECIMALS
    return max(least, measured + gained, of_offset)


def _decimals_in(values: np.ndarray) -> int:
    known = values[np.isfinite(values)]
    for decimals in range(_MOST_DECIMALS):
        if np.allclose(np.round(known, decimals), known, rtol=0, atol=1e-9):
            return decimals
    return _MOST_DECIMALS
