"""Lines that begin with a time stamp, as ships' loggers write them, read a block at a time."""

from collections.abc import Iterator
from copy import copy
from pathlib import Path

import numpy as np

from mgd77kit.formats.logs.notation import Notation
from mgd77kit.formats.logs.stamps import Doubt, Stamps
from mgd77kit.model.errors import FormatError, printable
from mgd77kit.storage import bundles, capacity
from mgd77kit.storage.files import decode, plain_lines, read_bytes

_BLOCK = 2**23
_LONGEST_QUOTE = 60  # characters of a log that a message shows
PADDING = np.isin(np.arange(256), list(b' \t"'))  # for each byte, whether it may surround a cell


def blocks(path: Path) -> Iterator[bytes]:
    """Whole lines, some megabytes at a time, so that a month of 1 Hz logs needs little memory.

    A short block is joined to the one before, as a few lines cannot show how a log is written.
    """
    held = b""
    for piece in _pieces(path):
        if held and len(piece) > _BLOCK / 2:
            yield held
            held = b""
        held += piece
    yield held


def first_lines(path: Path) -> bytes:
    """The start of a log: enough to hold some hundreds of lines."""
    return next(_pieces(path), b"")[:65536]


def _pieces(path: Path) -> Iterator[bytes]:
    if path.is_file():
        with path.open("rb") as file:
            rest = file.read(4096)
            if b"\0" not in rest[:4] and not rest.startswith(
                (bundles.GZIP, b"\xff\xfe", b"\xfe\xff")
            ):
                while more := file.read(_BLOCK):
                    rest += more
                    cut = rest.rfind(b"\n") + 1 or rest.rfind(b"\r") + 1
                    capacity.check_lines(path, rest[cut:])
                    yield plain_lines(rest[:cut])
                    rest = rest[cut:]
                yield plain_lines(rest)
                return
    text, start = plain_lines(read_bytes(path)), 0
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK) + 1 or len(text)
        yield text[start:end]
        start = end


class Lines:
    """The lines of a block that are neither blank nor comments.

    `time` is UTC in s since 1970, and NaN where a line has no possible stamp. The stamp stops at
    `stamp_ends`, and what follows lies from `starts` to `ends`. `numbers` counts lines from 1,
    after the `lines_before` this block. `doubt` is set if the stamps can be read in two ways.
    A word like PM or +0100 begins after `clock_ends`, and has added `moved` seconds to `time`.
    """

    def __init__(
        self,
        block: bytes,
        notation: Notation | None = None,
        path: Path | None = None,
        lines_before: int = 0,
    ) -> None:
        self.notation, self.path = notation or Notation(), path
        self.block = block + b"\n"
        self.text = np.frombuffer(self.block, np.uint8)
        ends = np.flatnonzero(self.text == ord("\n"))
        starts = np.r_[0, ends[:-1] + 1]
        self._lines_before, self.lines_so_far = lines_before, lines_before + len(ends) - 1
        wanted = (self.skip_padding(starts) < ends) & ~np.isin(self.text[starts], list(b"#/"))
        starts, self.ends = starts[wanted], ends[wanted]
        self.numbers = lines_before + np.flatnonzero(wanted) + 1

        starts = self._past_dollar(starts)
        stamps = Stamps(self.block, starts, self.notation)
        self.doubt, self.stamp_ends = stamps.doubt, stamps.ends
        self.dates_could_swap = bool(stamps.could_swap[np.isfinite(stamps.time)].all())
        self.zones = np.unique(stamps.ahead[(stamps.ahead != 0) & np.isfinite(stamps.time)])
        self.stamps_end_in_word = 2 * stamps.has_word.sum() > len(starts)
        after = self.skip_padding(stamps.ends)
        self.starts = self.skip_padding(after + np.isin(self.at(after), list(b",;")))
        # Some loggers stamp only the first sentence of a burst.
        is_bare = self.at(starts) == ord("$")
        stamped = np.maximum.accumulate(np.where(is_bare, 0, np.arange(len(self))))
        self.time, self.moved = stamps.time[stamped], stamps.moved[stamped]
        self.clock_ends = stamps.clock_ends
        self.names: list[str] = []  # of the cells after the stamp, if the file gives them
        self.stamp_names: list[str] = []  # of the stamp itself, or of its date and its time
        self.is_self_timed = False  # whether `time` is the instrument's, and no logger's
        self.ahead_of_logger = np.nan  # s by which it is then later than the stamps, if any

    def _past_dollar(self, starts: np.ndarray) -> np.ndarray:
        """Some instruments put a $ before their stamp, as in $2022/12/02, which is no sentence."""
        first = starts + (self.at(starts) == ord('"'))
        is_dated = np.isin(self.at(first + 5), list(b"/-")) | (self.at(first + 3) == ord("/"))
        is_dated &= self.at(first + 1) - np.uint8(ord("0")) < 10
        return np.where((self.at(first) == ord("$")) & is_dated, first + 1, starts)

    def __len__(self) -> int:
        return len(self.starts)

    def only(self, rows: np.ndarray) -> "Lines":
        part = copy(self)
        part.starts, part.ends = self.starts[rows], self.ends[rows]
        part.time, part.numbers = self.time[rows], self.numbers[rows]
        part.stamp_ends, part.clock_ends = self.stamp_ends[rows], self.clock_ends[rows]
        part.moved = self.moved[rows]
        return part

    def at(self, places: np.ndarray) -> np.ndarray:
        return self.text.take(places, mode="clip")

    def find(self, mark: bytes) -> np.ndarray:
        """Where a character first comes after each stamp; past the line if it does not."""
        places = np.r_[np.flatnonzero(self.text == mark[0]), len(self.text)]
        return places[np.searchsorted(places, self.starts)]

    def find_word(self, word: bytes) -> np.ndarray:
        """Where some characters first come after each stamp; past the line if they do not."""
        places = np.flatnonzero(self.text == word[0])
        for k, character in enumerate(word[1:], 1):
            places = places[self.at(places + k) == character]
        places = np.r_[places, len(self.text)]
        return places[np.searchsorted(places, self.starts)]

    def sample(self, size: int = 50) -> list[bytes]:
        """What follows the stamp in some lines, which are spread over the block."""
        rows = range(0, len(self), max(len(self) // size, 1))
        return [self.block[self.starts[row] : self.ends[row]].strip(b' \t"') for row in rows]

    def skip_padding(self, places: np.ndarray) -> np.ndarray:
        """The first place, at or after each, that holds no blank, tab or quote."""
        places = places.copy()
        rows = np.flatnonzero(PADDING[self.at(places)])
        while rows.size:
            places[rows] += 1
            rows = rows[PADDING[self.at(places[rows])]]
        return places

    def quote(self, start: int, end: int) -> str:
        """The text between two places, as a message shows it."""
        return f"'{printable(decode(self.block[start:end][:_LONGEST_QUOTE]).expandtabs(1))}'"

    def refusal(self, doubt: Doubt) -> FormatError:
        """The error to raise, with the file, the line, the text and the remedy."""
        line = self._lines_before + self.block.count(b"\n", 0, doubt.start) + 1
        remedy = f"{doubt.why} in this log's section" if doubt.section else doubt.why
        return FormatError(
            f"{self.path}, line {line}: {self.quote(doubt.start, doubt.end)} {remedy}"
        )
