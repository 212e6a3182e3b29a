"""Delimited text with quoted cells, as spreadsheets, R and pandas write it."""

import re

import numpy as np

_LONGEST_QUOTED = 4096  # bytes; a quote that is not closed by then is an ordinary character
_LINE_BREAK, _DELIMITER = b"\x0b", b"\x1f"  # which stand for those within quotes, for a moment


def with_tabs(text: bytes, delimiter: bytes) -> bytes:
    """Return the rows with tabs between their cells, and without the quotes round any cell.

    A tab or a line break within a cell becomes a blank. Every row keeps the number of its line.
    """
    # With tabs as the delimiter, the later of the first two rules holds.
    to_tabs = bytes.maketrans(
        b"\t" + delimiter + _DELIMITER, b" \t" + delimiter.replace(b"\t", b" ")
    )
    if b'"' not in text:
        return text.translate(to_tabs)
    if (simple := _unquoted_simply(text, delimiter)) is not None:
        return simple.translate(to_tabs)
    mark = re.escape(delimiter)
    quoted = rb'(?<![^%b\n]) *"((?:[^"]|""){0,%d})" *(?![^%b\n])' % (mark, _LONGEST_QUOTED, mark)
    masks = bytes.maketrans(delimiter + b"\n", _DELIMITER + _LINE_BREAK)
    text = re.sub(quoted, lambda cell: cell[1].replace(b'""', b'"').translate(masks), text)
    if _LINE_BREAK in text:
        text = b"\n".join(
            line.replace(_LINE_BREAK, b" ") + b"\n" * line.count(_LINE_BREAK)
            for line in text.split(b"\n")
        )
    return text.translate(to_tabs)


def end_of_row(text: bytes, start: int, end: int) -> int:
    """Return `end`, or if that line break lies within quotes, the end of the row that holds it."""
    further, quotes = end, text.count(b'"', start, end)
    while quotes % 2 and further < min(end + _LONGEST_QUOTED, len(text)):
        start, further = further, text.find(b"\n", further) + 1 or len(text)
        quotes += text.count(b'"', start, further)
    return further


def _unquoted_simply(text: bytes, delimiter: bytes) -> bytes | None:
    """Return the text without its quotes, if each pair encloses a whole cell within one line."""
    padded = np.frombuffer(b"\n" + text + b"\n", np.uint8).copy()
    is_quote, is_delimiter = padded == ord('"'), padded == ord(delimiter)
    is_inside, ends_line = np.logical_xor.accumulate(is_quote), padded == ord("\n")
    if (is_inside & ends_line).any():
        return None
    quotes = np.flatnonzero(is_quote)
    if not (is_delimiter | ends_line)[np.r_[quotes[::2] - 1, quotes[1::2] + 1]].all():
        return None
    padded[is_inside & is_delimiter] = ord(_DELIMITER)
    return padded[1:-1].tobytes().replace(b'"', b"")
