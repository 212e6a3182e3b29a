"""Changing some lines of a table's text, whatever has happened to its other lines meanwhile."""

import re
from dataclasses import dataclass

from mgd77kit.errata import table as e77
from mgd77kit.errata.directives import asks_for_repair
from mgd77kit.errata.editions import with_time_of_saving
from mgd77kit.model.errors import ErrataError

_SIGNER = re.compile(r'[\s"]*# verified by:(.*)', re.IGNORECASE)
_OF_SIGNING = ("# Saved: ", "# Earlier review: ")
_LONGEST_NAME = 80
CHANGED_ELSEWHERE = "the table has been changed elsewhere since this was shown, so look again"


class ConflictError(ErrataError):
    """A line is no longer as it was when someone decided to change it."""


@dataclass(frozen=True)
class Patch:
    """Pairs of lines: in `changed` the old and the new, and else the one before and the line."""

    changed: list[list[str]]
    added: list[list[str]]
    removed: list[list[str]]

    def __post_init__(self) -> None:
        for pairs in (self.changed, self.added, self.removed):
            if not isinstance(pairs, list) or not all(map(_is_pair_of_lines, pairs)):
                raise ErrataError("a change to a table is made of pairs of lines")

    @property
    def repairs(self) -> bool:
        """Whether it brings in a line that changes values."""
        brought = accepted_in("\n".join(new for _, new in self.changed + self.added))
        return any(map(asks_for_repair, brought))

    def reversed(self) -> "Patch":
        return Patch([[new, old] for old, new in self.changed], self.removed, self.added)

    def applied(self, text: str) -> str:
        """Return the text with the changes, or raise `ConflictError`."""
        lines = text.rstrip().split("\n")
        places: dict[str, list[int]] = {}
        for number, line in enumerate(lines):
            places.setdefault(line.strip(), []).append(number)
        anchors = {_unflagged(line): number for number, line in enumerate(lines)}
        groups = [[line] for line in lines]
        edits = [(old, [new]) for old, new in self.changed] + [(x, []) for _, x in self.removed]
        for old, new in edits:
            if not places.get(old.strip()):
                raise ConflictError(CHANGED_ELSEWHERE)
            groups[places[old.strip()].pop()] = new
        homeless: list[str] = []  # whose place has gone
        for before, line in self.added:
            at = anchors.get(_unflagged(before))
            (homeless if at is None else groups[at]).append(line)
        return e77.with_comments([x for group in groups for x in group], homeless, "the table").text


def _is_pair_of_lines(pair: object) -> bool:
    is_pair = isinstance(pair, list) and len(pair) == 2
    return is_pair and all(isinstance(x, str) and not re.search("[\r\n]", x) for x in pair)  # type: ignore[attr-defined]


def _unflagged(line: str) -> str:
    return line.strip().lstrip('"')[1:]


def signed(text: str, reviewer: str) -> str:
    """Return a verified table's text under this reviewer's name. Earlier names are kept."""
    name = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", reviewer).split())[:_LONGEST_NAME]
    if not name or e77.AUTOMATIC_REVIEWER in name:
        raise ErrataError("give your name as the reviewer")
    lines, signature = text.rstrip().split("\n"), [f"# Verified by: {name}"]
    at = next((k for k, line in enumerate(lines) if _SIGNER.match(line)), None)
    if at is None:
        at = next(k for k, line in enumerate(lines) if e77.is_status(line)) + 1
    else:
        earlier = lines.pop(at).partition(":")[2].strip()
        if earlier not in ("", name) and f"# Earlier review: {earlier}" not in lines:
            signature.append(f"# Earlier review: {earlier}")
    return with_time_of_saving("\n".join([*lines[:at], *signature, *lines[at:], ""]))


def accepted_in(text: str) -> list[str]:
    """Return the accepted header lines in order, as `acceptedIn` in the page's server.js does."""
    return sorted(line.strip() for line in text.split("\n") if line.startswith("Y-E-"))


def decisions_in(text: str) -> list[str]:
    """Return the table's lines, less those that change with every saving."""
    lines = (line.strip() for line in text.split("\n"))
    return [
        line
        for line in lines
        if line and not (line.startswith(_OF_SIGNING) or _SIGNER.match(line) or e77.is_memory(line))
    ]
