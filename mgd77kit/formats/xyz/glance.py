"""Whether something is a table, before all of it is read, or any reader of tables is loaded."""

import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from mgd77kit.formats.xyz.options import WHOLE, TableOptions
from mgd77kit.model import messages
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.model.fields import MEASURED
from mgd77kit.storage import bundles
from mgd77kit.storage.files import plain_lines, read_start
from mgd77kit.storage.naming import suffix_of

if TYPE_CHECKING:
    from mgd77kit.formats.xyz.layout import Layout

PARQUET_MARK = b"PAR1"
SELF_DESCRIBING = (".nc", ".mgd77", ".m77t", ".a77", ".h77", ".h77t")  # and never tables


def is_frame(given: object) -> bool:
    """Whether it is a DataFrame or a Dataset. A library that is not loaded has made neither."""
    kinds = (("pandas", "DataFrame"), ("xarray", "Dataset"))
    return any(isinstance(given, getattr(sys.modules.get(x), kind, ())) for x, kind in kinds)


def may_hold_surveys(path: Path, options: TableOptions) -> bool:
    """Whether it is a table that may be parted. A pipe cannot be looked at, and so is not."""
    if suffix_of(path) in SELF_DESCRIBING or options.split.text == WHOLE:
        return False
    if not (path.is_file() or bundles.holder(path)):
        return False
    from mgd77kit.formats.xyz import surveys

    with suppress(Mgd77Error):  # which the reading will report
        layout, text = _glance(path, options)
        if layout:
            is_named = layout.survey_columns or surveys.segment_names(text)
            return bool(is_named or options.split.text)
    return False


def holds_tracks(path: Path, options: TableOptions) -> bool:
    """Whether a file that was not named, but lies in a folder that was, has measured tracks."""
    from mgd77kit.formats.xyz import measures, vocabulary
    from mgd77kit.formats.xyz.names import headings_of

    try:
        layout = _glance(path, options)[0]
    except Mgd77Error:
        return True  # so that reading it reports the cause
    if layout is None:
        messages.detail(f"{path} is passed over, as it names no longitude and latitude")
        return False
    names = [headings_of([each.text])[0].name for each in layout.headings] + layout.names
    if any(re.fullmatch(vocabulary.PLACES, name) for name in names):
        why = "it lists places, and no track"
    elif not options.names and not any(x in MEASURED or measures.meanings(x) for x in names):
        why = "no column is a known measurement"
    else:
        return True
    messages.tell(f"{path} is passed over unless you name it, as {why}")
    return False


def _glance(path: Path, options: TableOptions) -> tuple["Layout | None", bytes]:
    """Return the layout, or None if it is no table of positions; and the start of its text."""
    from mgd77kit.formats.xyz import arrays, parquet, preamble, rows, vocabulary
    from mgd77kit.formats.xyz.names import headings_of
    from mgd77kit.formats.xyz.text import layout_in

    start = read_start(path, rows.START_BYTES)
    if start.startswith(PARQUET_MARK):
        cells = parquet.headings(path, options)
        is_placed = {"lon", "lat"} <= {each.name for each in headings_of(cells)}
        is_placed |= arrays.has_places(cells, options)
        return arrays.layout_in(path, cells, options) if is_placed else None, b""
    text = plain_lines(start)
    is_known = preamble.named(text, options.renamed) or suffix_of(path) == vocabulary.CM.suffix
    if b"\0" in text[:4096] or not (is_known or 0 < rows.bare_width(text) == len(options.names)):
        return None, text
    return layout_in(path, text, options)[0], text
