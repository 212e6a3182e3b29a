"""The errors that mgd77kit raises on purpose."""

import os
from collections.abc import Iterable


class Mgd77Error(Exception):
    """Base class. The message names the cause and, where there is one, the remedy."""


class FormatError(Mgd77Error):
    """A file cannot be read as what it should be."""


class ErrataError(Mgd77Error):
    """An E77 table is damaged, or cannot be applied to this cruise."""


class UsageError(Mgd77Error, ValueError):
    """An option or argument is wrong, whatever the cruise."""


class ColumnError(Mgd77Error, KeyError):
    """A cruise has no column of that name."""

    def __str__(self) -> str:
        return str(self.args[0])  # a KeyError would put it in quotes


class UnknownColumnError(ColumnError, UsageError):
    """A column was asked for that is neither stored nor derived."""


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


def letters_of(option: str, text: str, allowed: str) -> str:
    """Return `text` without commas, once each of its letters is known to be allowed."""
    text = text.replace(",", "")
    if wrong := [letter for letter in text if letter not in allowed]:
        raise UsageError(f"{option}: {wrong[0]!r} is not one of {', '.join(allowed)}")
    return text


def one_letter(option: str, text: str, allowed: str) -> str:
    """Return `text`, once it is known to be one of the allowed letters."""
    if len(text) != 1 or text not in allowed:
        raise UsageError(f"{option}{text}: give one of {', '.join(allowed)}")
    return text


def explain(error: BaseException, about: object = None) -> str:
    """Return one line that says what went wrong with `about`."""
    subject = f"{about}: " if about else ""
    if isinstance(error, Mgd77Error):
        return str(error)
    if isinstance(error, OSError):
        subject = f"{error.filename}: " if error.filename else subject
        return subject + (error.strerror or str(error))
    if isinstance(error, MemoryError):
        return f"{subject}out of memory"
    if os.environ.get("MGD77KIT_DEBUG"):
        raise error
    return f"{subject}a fault in mgd77kit itself: {error!r}. MGD77KIT_DEBUG=1 --jobs 1 shows where"
