"""Reading fixed-width MGD77: .mgd77, or .a77 with or without its .h77."""

import re
from collections.abc import Iterator
from copy import copy
from functools import partial
from pathlib import Path

import numpy as np

from mgd77kit.formats import records
from mgd77kit.formats.mgd77 import fixed_header
from mgd77kit.formats.mgd77.fixed_layout import (
    NUMBERS,
    OLD_NUMBERS,
    OLD_RECORD,
    OLD_TEXTS,
    TEXTS,
    WIDTH,
    Slot,
)
from mgd77kit.model import clock
from mgd77kit.model.cruise import Columns, Cruise, Decoder
from mgd77kit.model.header import Header
from mgd77kit.storage import capacity
from mgd77kit.storage.files import decode, plain_lines, read_bytes
from mgd77kit.storage.naming import companion, cruise_name

_RECORD = re.compile(rb"^[35][^\t\n]{8,16}?[-+ \d]{35}", re.MULTILINE)
_HEADER = re.compile(rb"^[14][^\t\n]{8,16}MGD77|^[^\t\n#]{78}01 *\n[^\t\n]{78}02 *$", re.MULTILINE)
_HEADER_BYTES = fixed_header.LINES * fixed_header.WIDTH
_ROWS_IN_CACHE = 2**16
_BLANK, _PLUS, _MINUS, _ZERO, _NINE = b" +-09"


def detect(text: bytes) -> bool:
    """Whether the start of the text holds a fixed-width header or record."""
    start = text[:8192]
    if b"\n" not in start:  # records with no line ends, perhaps after comments
        start = b"\n".join(start[k : k + WIDTH] for k in range(0, len(start), WIDTH))
    return bool(_HEADER.search(start) or _RECORD.search(start))


def read(path: Path, text: bytes) -> list[Cruise]:
    """A survey for each header. Where there is no header, the records' ids tell them apart."""
    capacity.check_records(path, len(text) // (WIDTH + 1))
    cruises, lines_before = [], 0
    for part in _surveys(text):
        header_lines, body, first_line = split_header(part)
        table = _Records(path, body, lines_before + first_line)
        if part is not text:
            lines_before += part.count(b"\n")
        if header_lines:
            cruises.append(table.cruise(fixed_header.parse(header_lines)))
        else:
            cruises += _without_own_header(path, table)
    return cruises


def _surveys(text: bytes) -> list[bytes]:
    """Files joined end to end, cut where each later header begins."""
    starts, position = [0], text.find(b"M", _HEADER_BYTES)  # one letter is found far faster
    if position >= 0:
        position = text.find(b"MGD77", position)
    while position >= 0:
        start = position - 9
        line = text[start : start + fixed_header.WIDTH]
        is_header = start - starts[-1] >= WIDTH and line[:1] in b"14" and line.endswith(b"01")
        if is_header and _RECORD.search(text, starts[-1], start):
            starts.append(start)
        position = text.find(b"MGD77", position + 1)
    return [text[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]


def _without_own_header(path: Path, table: "_Records") -> list[Cruise]:
    beside = companion(path, cruise_name(path), ".h77")
    header_lines = split_header(plain_lines(read_bytes(beside)))[0] if beside else []
    if beside and header_lines:
        cruise = table.cruise(fixed_header.parse(header_lines))
        cruise.files = (beside,)
        return [cruise]
    parts = records.rows_of_surveys(table.text("id"))
    return [table.part(rows).cruise(Header()) for rows in parts] or [table.cruise(Header())]


def split_header(text: bytes) -> tuple[list[bytes], memoryview, int]:
    """The header lines, the text after them, and the number of the line on which that starts."""
    found = _HEADER.search(text[:8192])
    if not found:
        return [], memoryview(text), 1
    position, lines = found.start(), []
    if b"\n" not in text[position : position + _HEADER_BYTES]:
        starts = range(position, position + _HEADER_BYTES, fixed_header.WIDTH)
        lines = [text[start : start + fixed_header.WIDTH] for start in starts]
        return lines, memoryview(text)[position + _HEADER_BYTES :], 1
    while position < len(text) and len(lines) < fixed_header.LINES:
        end = text.find(b"\n", position)
        line = text[position:end] if end >= 0 else text[position:]
        numbered = line.rstrip()[-2:].isdigit() and len(line) >= fixed_header.WIDTH
        if len(line) > 100 and _RECORD.match(line):
            break
        position += len(line) + 1
        if numbered or (line.strip() and not line.startswith(b"#")):
            lines.append(line)
    return lines, memoryview(text)[position:], text.count(b"\n", 0, position) + 1


class _Records:
    """The records as a matrix of bytes, from which columns are decoded on demand."""

    def __init__(self, path: Path, body: memoryview, first_line: int) -> None:
        self.path = path
        self.problems: list[str] = []
        raw = np.frombuffer(body, np.uint8)
        count = len(raw) // (WIDTH + 1)
        grid = raw[: count * (WIDTH + 1)].reshape(count, WIDTH + 1)
        line_ends = (np.count_nonzero(raw[k : k + 2**21] == 10) for k in range(0, len(raw), 2**21))
        regular = len(raw) == grid.size and sum(line_ends) == count
        kinds = grid[:, 0].tobytes()
        if regular and (grid[:, WIDTH] == 10).all() and not kinds.translate(None, b"35"):
            self.bytes, self.lines = grid[:, :WIDTH], first_line + np.arange(count)
        else:
            self._read_line_by_line(bytes(body), first_line)
        self.size = len(self.bytes)
        self.old = self.bytes[:, 0] == _ZERO + OLD_RECORD

    def cruise(self, header: Header) -> Cruise:
        name, columns = cruise_name(self.path), Columns(self._decoders())
        return Cruise(name, self.size, columns, header, self.path, "MGD77", self.problems)

    def part(self, rows: np.ndarray) -> "_Records":
        part = copy(self)
        part.bytes, part.lines, part.old = self.bytes[rows], self.lines[rows], self.old[rows]
        part.size, part.problems = len(rows), list(self.problems)
        self.problems.clear()  # each is said once
        return part

    def _decoders(self) -> dict[str, np.ndarray | Decoder]:
        columns = records.time_columns(self._stamps, partial(self._number, "tz"))
        for name in NUMBERS | OLD_NUMBERS:
            if name not in clock.Calendar._fields and (name in NUMBERS or self.old.any()):
                columns[name] = partial(self._number, name)
        return columns | {name: partial(self.text, name) for name in TEXTS}

    def _read_line_by_line(self, body: bytes, first_line: int) -> None:
        kept, numbers = [], []
        for number, line in _with_breaks_mended(body.split(b"\n"), first_line):
            line = line.rstrip(b" \t\0")
            if not line:
                continue
            if len(line) > WIDTH and not line.isascii():
                line = decode(line).encode("latin-1", errors="replace")
            starts = range(0, len(line), WIDTH)
            run_together = any(_RECORD.match(line[i : i + WIDTH]) for i in starts[1:100])
            if not run_together and len(line) > capacity.MAX_LINE_BYTES:
                capacity.check_lines(self.path, b"\n" * (number - 1) + line)
            for piece in [line[i : i + WIDTH] for i in starts] if run_together else [line]:
                if not piece.startswith(b"#"):
                    kept.append(piece)
                    numbers.append(number)
        self.lines = np.array(numbers, int)
        self.bytes = np.array(kept, f"S{WIDTH}").view(np.uint8).reshape(len(kept), WIDTH)
        self.bytes[self.bytes == 0] = _BLANK
        self._blank_shifted_fields(np.array([len(line) for line in kept], int))

    def _blank_shifted_fields(self, lengths: np.ndarray) -> None:
        """In records of the wrong length, blank the fields that may have moved, and report them.

        A character lost or gained moves every later field, and each would read as a number. The
        shift shows at the first field that is malformed. It happened somewhere after the last sign
        that is still in its place, so nothing from that sign on is trusted.
        """
        odd = np.flatnonzero(lengths != WIDTH)
        block, length = self.bytes[odd], lengths[odd]
        anchor, cut = np.zeros(len(odd), int), np.full(len(odd), WIDTH)
        for slot in NUMBERS.values():
            field = block[:, slot.columns]
            malformed = _parse(field, slot)[1] & (cut == WIDTH)
            ends_here = (length >= slot.first) & (length < slot.last)
            cut = np.where(malformed, np.where(ends_here, slot.first - 1, anchor), cut)
            anchor = np.where(np.isin(field[:, 0], (_PLUS, _MINUS)), slot.first - 1, anchor)
        self.bytes[odd] = np.where(np.arange(WIDTH) >= cut[:, None], _BLANK, block)
        # Where most lines are short, an editor has trimmed their trailing blanks.
        trimmed = (length < WIDTH) & (cut == WIDTH) & (2 * len(odd) > len(lengths))
        bad = np.flatnonzero(~trimmed)
        if bad.size:
            kept = min(cut[bad[0]], length[bad[0]])
            what = f"the record has {length[bad[0]]} characters, not {WIDTH}; read the first {kept}"
            self.problems.append(records.damage_report(self.path, self.lines[odd[bad]], what))

    def _number(self, name: str) -> np.ndarray:
        if not self.old.any():
            return self._decode(name, NUMBERS[name], slice(None))
        values = np.full(self.size, np.nan)
        for layout, rows in ((NUMBERS, ~self.old), (NUMBERS | OLD_NUMBERS, self.old)):
            if name in layout:
                values[rows] = self._decode(name, layout[name], rows)
        return values

    def _decode(self, name: str, slot: Slot, rows: slice | np.ndarray) -> np.ndarray:
        block = _gathered(self.bytes, slot)[rows]
        values, malformed = np.empty(len(block)), np.empty(len(block), bool)
        for part in (slice(k, k + _ROWS_IN_CACHE) for k in range(0, len(block), _ROWS_IN_CACHE)):
            values[part], malformed[part] = _parse(block[part], slot)
        if malformed.any():
            shown = decode(block[malformed.argmax()].tobytes())
            what = f"{name} {shown!r} is not a number, so it is taken as missing"
            lines = self.lines[rows][malformed]
            report = records.damage_report(self.path, lines, what)
            if report not in self.problems:  # the zone is read twice
                self.problems.append(report)
        return values

    def _stamps(self) -> clock.Calendar:
        year, month, day, hour, minute = (self._number(name) for name in clock.Calendar._fields)
        if self.old.any():
            first, unknown = fixed_header.FIRST_YEAR, self.old & (year == 99) & np.isnan(month)
            year = np.where(self.old, first + (year - first) % 100, year)
            year[unknown] = np.nan
        return clock.Calendar(year, month, day, hour, minute)

    def text(self, name: str) -> np.ndarray:
        text = records.text_column(self.bytes[:, TEXTS[name].columns])
        if name == "id" or not self.old.any():
            return text
        old = np.full(self.size, b"")
        if name in OLD_TEXTS:
            old = records.text_column(self.bytes[:, OLD_TEXTS[name].columns])
        unknown = np.strings.strip(old, b"9") == b""
        return np.where(self.old, np.where(unknown, b"9" * TEXTS[name].width, old), text)


def _with_breaks_mended(lines: list[bytes], first: int) -> Iterator[tuple[int, bytes]]:
    """Numbered lines. A record that mail or an editor has wrapped is still one record."""
    joined = False
    for k, (line, following) in enumerate(zip(lines, [*lines[1:], b""], strict=True)):
        if joined:
            joined = False
            continue
        fits = 0 < len(line) < WIDTH == len(line) + len(following)
        joined = fits and bool(_RECORD.match(line + following)) and not following.startswith(b"#")
        yield first + k, line + following if joined else line


def _gathered(table: np.ndarray, slot: Slot) -> np.ndarray:
    """Return a field's characters, copied close together. numpy is quick at 8 or 16 to a row."""
    width = 8 if slot.width <= 8 else 16
    start = min(slot.first - 1, WIDTH - width)
    near = table[:, start : start + width].view(f"V{width}").copy().view(np.uint8)
    return near[:, slot.first - 1 - start : slot.last - start]


def _parse(block: np.ndarray, slot: Slot) -> tuple[np.ndarray, np.ndarray]:
    """Values from one row of characters each, and a mask of the rows that are not numbers."""
    characters = np.ascontiguousarray(block.T)  # a row for each place
    if len(block) > 1 and (characters == characters[:, :1]).all():  # as are most codes
        value, malformed = _parse(block[:1], slot)
        return value.repeat(len(block)), malformed.repeat(len(block))
    digits = characters - np.uint8(_ZERO)
    is_digit = digits < 10
    # Only the first few places hold anything but digits, and they alone need a closer look.
    ragged = 1 + max(np.flatnonzero(~is_digit.all(1)).tolist(), default=0)
    head, is_digit = characters[:ragged], is_digit[:ragged]
    is_minus, is_blank = head == _MINUS, (head == _BLANK) | (head == 0)
    is_sign = is_minus | (head == _PLUS)
    missing = ~(
        (digits[-1] < 10)
        & (is_digit | is_sign | is_blank).all(0)
        & (is_digit[1:] >= is_digit[:-1]).all(0)
        & (is_sign.sum(0, dtype=np.uint8) < 2)
    )
    malformed = missing & ~is_blank.all(0) if ragged == len(digits) else missing.copy()
    if not slot.keeps_nines:
        leads = (head[0] == _NINE) | (is_sign[0] | is_blank[0] if slot.signed else is_sign[0])
        missing |= leads & (characters[1:] == _NINE).all(0)
    digits[:ragged] *= is_digit
    odd = len(digits) % 2
    whole = digits[0].astype(np.int32) * odd
    for two_places in 10 * digits[odd::2] + digits[odd + 1 :: 2]:
        whole *= 100
        whole += two_places
    values = np.where(is_minus.any(0), -whole, whole) / slot.divisor
    values[missing] = np.nan
    return values, malformed
