"""A configuration that was saved in a Windows code page, which a file does not name."""

import codecs
import re
import unicodedata
from pathlib import Path

from mgd77kit.model import messages
from mgd77kit.model.errors import FormatError
from mgd77kit.storage.files import decode, plain_lines, read_bytes, read_text

_DECLARED = re.compile(rb"(?:[^\n]*\n)?[ \t]*#[^\n]*?coding[:=][ \t]*([-\w]+)")
_REMEDY = "save it as UTF-8, or name its code page in a first line like `# coding: cp1251`"
_OTHER_LATIN_PAGES = ("cp1250", "cp1254", "cp1257")  # Central European, Turkish and Baltic
# In Western text, these signs may stand within a word, and these at its ends.
_WITHIN = "°±µ·\N{EN DASH}\N{EM DASH}\N{RIGHT SINGLE QUOTATION MARK}\N{ACUTE ACCENT}\xa0"
_AT_ENDS = "«»“”„\N{LEFT SINGLE QUOTATION MARK}®©™…²³½¼\N{MULTIPLICATION SIGN}"
_BEFORE_COMMENT = re.compile(r"""(?:"(?:\\.|[^"\\])*"|'[^']*'|[^#])*""")


def read_saved_text(path: Path) -> str:
    """Return the text of a TOML file, without garbling the names in it.

    What is not UTF-8 is read in the code page that a comment names, or else as Windows-1252. That
    gives a warning where another page would give other letters, and `FormatError` where it gives
    no words at all.
    """
    data = plain_lines(read_bytes(path))
    if decode(data).encode() == data:
        return read_text(path)
    if declared := _DECLARED.match(data):
        page = declared[1].decode()
        try:
            return codecs.decode(data, page).replace("\xa0", " ")
        except (LookupError, ValueError, TypeError):
            raise FormatError(f"{path}: cannot be read as {page}; {_REMEDY}") from None
    is_in_string = False  # of several lines, within which a # begins no comment
    for number, line in enumerate(data.split(b"\n"), 1):
        text = decode(line)
        before_comment = _BEFORE_COMMENT.match(text)
        shown = (text if is_in_string or not before_comment else before_comment[0]).strip()
        is_in_string ^= (shown.count('"""') + shown.count("'''")) % 2 == 1
        if text.encode() == line or shown.isascii():
            continue
        where = f"{path}, line {number}: is not UTF-8"
        if not _is_western(shown):
            raise FormatError(f"{where}, nor in Western letters ({shown!r}); {_REMEDY}")
        if any(shown not in line.decode(page, "replace") for page in _OTHER_LATIN_PAGES):
            messages.warn(f"{where}, and is read as {shown!r}; if that is wrong, {_REMEDY}")
    return read_text(path)


def _is_western(text: str) -> bool:
    """Other scripts come out as words of accented letters alone, or with symbols among them."""
    if any(unicodedata.category(x) == "Cc" and not x.isascii() for x in text):
        return False
    for word in re.findall(r"[A-Za-z\x80-\U0010ffff]+", re.sub(f"[{_WITHIN}]", " ", text)):
        inner = word.strip(_AT_ENDS)
        if len(inner) > 1 and not (inner.isalpha() and re.search("[A-Za-z]", inner)):
            return False
        if re.search(r"[^\x00-\x7f]{4}", inner):
            return False
    return True
