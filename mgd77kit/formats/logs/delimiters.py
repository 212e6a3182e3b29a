"""What parts the cells of a log, found from a sample of its lines."""

import re
from typing import NamedTuple

import numpy as np

from mgd77kit.formats.logs.marked_numbers import WITH_COMMA, WITH_POINT, is_number
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.formats.logs.stamps import Doubt

BLANKS = b""  # as a delimiter: any run of blanks and tabs
_SAMPLE = 50  # lines; enough that a few damaged ones decide nothing
_QUOTED = re.compile(rb'"([^"]*)"')


class Layout(NamedTuple):
    delimiter: bytes
    quotes_hold: bool = False  # whether a delimiter between quotes is part of the cell
    has_decimal_commas: bool = False  # whether some column plainly has them


def _most(answers: list[bool]) -> bool:
    return 2 * sum(answers) > len(answers)


def find_layout(lines: Lines) -> Layout:
    """Raises `FormatError` if the commas may as well be within numbers as between them."""
    some = lines.only(np.arange(0, len(lines), max(len(lines) // _SAMPLE, 1)))
    leads, texts = [], []  # what parts each stamp from its cells, and the cells
    for stamp_end, start, end in zip(some.stamp_ends, some.starts, some.ends, strict=True):
        lead = lines.block[stamp_end:start]
        opening = b'"' if lead.endswith(b'"') else b""
        leads.append(lead.strip(b'" ')[:1])
        texts.append(opening + lines.block[start:end].rstrip())
    lead = max(leads, key=leads.count, default=b"")

    # Some loggers put one pair of quotes around all that the instrument sent.
    wrapped = [_QUOTED.fullmatch(text) for text in texts]
    quotes_hold = not _most([bool(x and not is_number(x[1].strip())) for x in wrapped])
    quotes_hold = quotes_hold and not _most([text.count(b'"') % 2 == 1 for text in texts])
    quoted = [cell for text in texts for cell in _QUOTED.findall(text)] if quotes_hold else []
    texts = [_QUOTED.sub(b"q", text) if quotes_hold else text.strip(b'"') for text in texts]

    if lines.notation.delimiter:
        delimiter = lines.notation.delimiter.encode().strip(b" ")
    else:
        delimiter = _delimiter(some, lead, texts)
    cells = quoted + [cell.strip() for text in texts for cell in text.split(delimiter or None)]
    commas = [x for x in cells if WITH_COMMA.fullmatch(x) and not WITH_POINT.fullmatch(x)]
    return Layout(delimiter, quotes_hold, 2 * len(commas) > len(texts))


def _delimiter(some: Lines, lead: bytes, texts: list[bytes]) -> bytes:
    if _most([b";" in text for text in texts]):
        return b";"
    if lead == b";" and _most([is_number(text.removesuffix(b"m")) for text in texts]):
        return b";"
    has_commas = _most([b"," in text for text in texts])
    if has_commas and (lead == b"," or not _commas_are_in_numbers(some, texts)):
        return b","
    # Single tabs are kept apart, so that an empty cell does not move those after it.
    if lead == b"\t" and _most([_is_tabbed(text) for text in texts]):
        lead_lengths = some.starts - some.stamp_ends
        if np.median(lead_lengths) == 1 or _most([text[:1] == b"q" for text in texts]):
            return b"\t"
    return BLANKS


def _is_tabbed(text: bytes) -> bool:
    cells = [cell.strip() for cell in text.split(b"\t")]
    if len(cells) == 1:
        return is_number(text) and b"," in text
    return all(cell and (b" " not in cell or is_number(cell)) for cell in cells)


def _commas_are_in_numbers(some: Lines, texts: list[bytes]) -> bool:
    """For lines in which no comma follows the stamp, such as `4396,53 12,5` or `4396,1,0`."""
    if some.notation.decimal_mark == ",":
        return True
    words = [[word for word in text.split() if b"," in word] for text in texts]
    fit = [bool(line) and all(is_number(x.removesuffix(b"m")) for x in line) for line in words]
    if not _most(fit):
        return False
    if _most([len(line) > 1 or b"\t" in text for line, text in zip(words, texts, strict=True)]):
        return True
    row = fit.index(True)
    start = some.block.index(words[row][0], some.starts[row])
    why = 'may be one number or two cells. Set delimiter = " " for one, or delimiter = "," for two'
    raise some.refusal(Doubt(start, start + len(words[row][0]), why))
