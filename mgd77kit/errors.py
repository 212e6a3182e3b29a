"""The errors that mgd77kit raises on purpose."""

from collections.abc import Iterable


class Mgd77Error(Exception):
    """Base class. The message names the cause and, where there is one, the remedy."""


class FormatError(Mgd77Error):
    """A file cannot be read as what it should be."""


class ErrataError(Mgd77Error):
    """An E77 table is damaged, or cannot be applied to this cruise."""


class UsageError(Mgd77Error, ValueError):
    """An option or argument is wrong, whatever the cruise."""


class GmtError(Mgd77Error):
    """GMT is missing, or could not do what was asked of it."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """The end of a message about a mistyped name: the nearest valid ones, or else all."""
    from difflib import get_close_matches

    names = list(choices)
    near = get_close_matches(word, names, n=3, cutoff=0.5)
    return f"did you mean {' or '.join(near)}?" if near else f"choose from {', '.join(names)}"


def printable(text: str) -> str:
    """Text from a file must not drive the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
