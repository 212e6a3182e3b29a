"""How a configuration counts the cells of a log whose stamps end in a word like UTC or PM."""

from collections import Counter

from mgd77kit.formats.logs.stamped import Lines

_SAMPLE = 50  # lines; enough that a few damaged ones decide nothing


def cells_in_stamp(lines: Lines, *columns: int) -> int:
    """Return how many cells the words that end the stamps take up in the count of `columns`.

    They count as cells, unless `after_stamp = "zone"` or a column would then be one of them.
    """
    if not lines.stamps_end_in_word or lines.notation.after_stamp == "zone":
        return 0
    rows = range(0, len(lines), max(len(lines) // _SAMPLE, 1))
    tails = [_from_first_word(lines, k, lines.ends[k]) for k in rows]
    words = [_from_first_word(lines, k, lines.starts[k]) for k in rows]
    mark = lines.notation.delimiter.strip().encode()
    if not lines.notation.delimiter:
        mark = next((m for m in (b";", b",") if 2 * sum(m in x for x in tails) > len(tails)), b"")
    counts = (x.count(mark) if mark else len(x.replace(b'"', b"").split()) for x in words)
    taken = Counter(counts).most_common(1)[0][0]
    return taken if all(column > taken for column in columns) else 0


def _from_first_word(lines: Lines, row: int, end: int) -> bytes:
    return lines.block[lines.clock_ends[row] : end].lstrip(b' \t",;')
