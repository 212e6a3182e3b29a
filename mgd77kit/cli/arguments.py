"""GMT's ways of writing options, and the arguments that most commands share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from mgd77kit.cli.parser import Argument, Option
from mgd77kit.errors import UsageError
from mgd77kit.geophysics.interpolation import INTERPOLANTS

Cruises = Annotated[
    list[str] | None,
    Argument(
        metavar="[CRUISES]...",
        show_default=False,
        help="Files, folders, ids, 2- or 4-character id prefixes, or =FILE listing them. "
        "With none, every cruise in the current folder and $MGD77_HOME/mgd77_paths.txt.",
    ),
]
Verbosity = Annotated[
    str,
    Option(
        "--verbosity",
        metavar="LEVEL",
        show_default=False,
        help="Or -V[LEVEL]: q silent, e errors only, w also warnings (default), i also progress.",
    ),
]
IgnoredFormats = Annotated[
    list[str] | None,
    Option(
        "-I",
        "--ignore-format",
        metavar="a|c|m|t",
        help="When looking up an id, pass over MGD77 (a), MGD77+ (c), MGD77T (m) or tables (t).",
    ),
]
Grids = Annotated[
    list[str] | None,
    Option(
        "-G",
        "-g",
        "--grid",
        metavar="FIELD,GRID",
        help="Compare FIELD, or nav, with GRID or with FILE.img,SCALE,MODE[,MAXLAT]. Repeatable.",
    ),
]
ErrataFile = Annotated[
    Path | None, Option("--errata", metavar="FILE", help="Show the effect of this E77 table.")
]
Review = Annotated[
    str,
    Option(
        "--review", metavar="auto", help="Decide every finding Y or N, and mark the table verified."
    ),
]
Coast = Annotated[bool, Option("--coast", help="Look for fixes on land, by GMT's shorelines.")]
LimitsFile = Annotated[
    Path | None, Option("-L", "--limits", help="Rows of field, min, max, gradient and area.")
]
Jobs = Annotated[
    int,
    Option(
        "--jobs",
        min=0,
        metavar="N",
        show_default=False,
        help="Processes. [default: every core, for many cruises]",
    ),
]
Resume = Annotated[bool, Option("--resume", help="Skip the cruises that are finished already.")]
DistanceMethod = Annotated[
    str,
    Option("-j", "--distances", metavar="e|f|g", help="Ellipsoidal, flat-earth or great-circle."),
]
# Long options that always have a value, which may therefore come as the next word.
_TAKE_NEXT_WORD = ("--verbosity", "--corrections", "--decimate", "--show")


def long_forms(words: list[str], glued_only: dict[str, tuple[str, str | None]]) -> list[str]:
    """Rewrite the options whose value is optional, which a parser could not tell from a cruise.

    `glued_only` gives each one's long name, and the value that it has when written bare; None
    means that the value is then the next word.
    """
    glued_only = {"-V": ("--verbosity", "i")} | glued_only
    bare = {name: value for name, value in glued_only.values() if value is not None}
    rewritten: list[str] = []
    for position, word in enumerate(words):
        if word == "--":
            return rewritten + words[position:]
        letters = next((letters for letters in glued_only if word.startswith(letters)), None)
        if letters:
            name, default = glued_only[letters]
            value = word.removeprefix(letters) or default
            if word == letters and name == "--corrections" and _is_table(words[position + 1 :]):
                value = None
            word = name if value is None else f"{name}={value}"
        elif word in bare and word not in _TAKE_NEXT_WORD:
            word = f"{word}={bare[word]}"
        elif word in ("-?", "-^", "-+"):
            word = "--help"
        rewritten.append(word)
    return rewritten


def _is_table(following: list[str]) -> bool:
    """Whether the word after a bare -L names its table, and not a cruise."""
    from mgd77kit.formats.safeguards import what_it_holds

    if not following or following[0].startswith(("-", "=")):
        return False
    path = Path(following[0])
    if not path.exists():
        return path.suffix.lower() in (".txt", ".csv", ".tsv")
    return not path.is_dir() and not what_it_holds(path)


def letters_of(option: str, text: str, allowed: str) -> str:
    """`text` without commas, once each of its letters is known to be allowed."""
    text = text.replace(",", "")
    if wrong := [letter for letter in text if letter not in allowed]:
        raise UsageError(f"{option}: {wrong[0]!r} is not one of {', '.join(allowed)}")
    return text


def one_letter(option: str, text: str, allowed: str) -> str:
    if len(text) != 1 or text not in allowed:
        raise UsageError(f"{option}{text}: give one of {', '.join(allowed)}")
    return text


def interpolant_of(settings: Mapping[str, str]) -> str:
    kind = settings.get("GMT_INTERPOLANT", INTERPOLANTS[0]).lower()
    if kind not in INTERPOLANTS:
        raise UsageError(f"--GMT_INTERPOLANT={kind}: choose from {', '.join(INTERPOLANTS)}")
    return kind
