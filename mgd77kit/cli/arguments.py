"""GMT's ways of writing options, and the arguments that most commands share."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from mgd77kit.model.errors import UsageError

Words = list[str] | None  # of an option that may be repeated
# The groups in which --help shows the options.
OUTPUT, RECORDS, VALUES = "Output", "Choosing records", "Values"
COMPARING, JUDGING, RUNNING = "What to compare with", "How to judge", "Running"


def help_text(text: str) -> str:
    """Return the text with its square brackets kept from being read as markup."""
    return re.sub(r"\[(?=[a-z#/@])", r"\\[", text)


def option(
    names: str, metavar: str | None, words: str, group: str | None = None, **more: Any
) -> Any:
    """Declare an option. `names` are parted by blanks, and `group` is its place in --help."""
    return typer.Option(
        *names.split(),
        metavar=metavar,
        help=help_text(words),
        rich_help_panel=group,
        show_default=False,
        **more,
    )


Cruises = Annotated[
    Words,
    typer.Argument(
        metavar="CRUISES",
        show_default=False,
        help="Files, folders, ids, 2- or 4-character id prefixes, or =FILE listing them. "
        "With none, every cruise in the current folder and $MGD77_HOME/mgd77_paths.txt.",
    ),
]
Verbosity = Annotated[
    str,
    option(
        "--verbosity",
        "LEVEL",
        "Or -V[LEVEL]: q silent, e errors only, w also warnings (default), i also progress.",
        RUNNING,
    ),
]
IgnoredFormats = Annotated[
    Words,
    option(
        "-I --ignore-format",
        "a|c|m|t|x",
        "When looking up a name, pass over MGD77 (a), MGD77+ (c), MGD77T (m), .dat (t) or XYZ (x).",
        RUNNING,
    ),
]
TABLES = "Reading tables"
_XYZ = "Name every column in turn, as in lon,lat,faa, or only some, as in z=elevation."
_SPLIT = "Part tables into cruises at jumps like 50k or 6h, or by a column; none keeps them whole."
Xyz = Annotated[str, option("--xyz", "NAMES", _XYZ, TABLES)]
Split = Annotated[str, option("--split", "STEP", _SPLIT, TABLES)]
Jobs = Annotated[
    int,
    option("--jobs", "N", "Processes; by default every core, for many cruises.", RUNNING, min=0),
]
Scheduler = Annotated[
    str | None,
    option(
        "--scheduler", "ADDRESS", "Run on this Dask cluster, which must share the files.", RUNNING
    ),
]
Resume = Annotated[
    bool, option("--resume", None, "Skip the cruises that are finished already.", RUNNING)
]
Grids = Annotated[
    Words,
    option(
        "-G -g --grid",
        "FIELD,GRID",
        "Compare FIELD, or nav, with a file, an @name of GMT's, or FILE.img,SCALE,MODE[,MAXLAT]."
        " Repeatable.",
        COMPARING,
    ),
]
References = Annotated[
    bool,
    option(
        "--references",
        None,
        "Use @earth_relief_02m and @earth_faa_02m where -G names no grid. Fetches their tiles.",
        COMPARING,
    ),
]
Neighbours = Annotated[
    Words,
    option(
        "--neighbours",
        "CRUISES",
        "Other cruises, as witnesses where they cross: a name, folder or =list. May be repeated.",
        COMPARING,
    ),
]
Coast = Annotated[
    bool, option("--coast", None, "Look for fixes on land, by GMT's shorelines.", COMPARING)
]
Review = Annotated[
    str,
    option(
        "--review", "auto", "Decide every finding Y or N, and mark the table verified.", JUDGING
    ),
]
LimitsFile = Annotated[
    Path | None,
    option("-L --limits", "FILE", "Rows of field, min, max, gradient and area.", JUDGING),
]
MaxSpeed = Annotated[
    float, option("-C --max-speed", "SPEED", "In m/s; 10 by default.", JUDGING, min=0.001)
]
LEVEL = "The level"
Hold = Annotated[
    Words, option("--hold", "CRUISE", "Leave it as it is, and put the rest on its level.", LEVEL)
]
ConstantOnly = Annotated[
    bool, option("--constant-only", None, "Give no cruise a drift or any other term.", LEVEL)
]
ShipOnly = Annotated[
    bool, option("--ship-only", None, "Take only one common datum from a gravity grid.", LEVEL)
]
LevelBy = Annotated[
    str,
    option(
        "--by",
        "cruise|line|turns|COLUMN",
        "Level each line too: by its usual column or the turns, by the turns, or by this column.",
        LEVEL,
    ),
]
Observatory = Annotated[
    Words,
    option(
        "--observatory",
        "FILE...",
        "Take from the magnetics the daily variation in these IAGA-2002 files, or folders of them.",
        VALUES,
    ),
]
DistanceMethod = Annotated[
    str,
    option(
        "-j --distances", "e|f|g", "Ellipsoidal, flat-earth or (by default) great-circle.", VALUES
    ),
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
        if rewritten[-2:-1] == ["--observatory"] and _is_observatory_file(word):
            rewritten += ["--observatory", word]  # as a shell gives them for *.min
            continue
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


def _is_observatory_file(word: str) -> bool:
    """Whether a word after the first file of --observatory is another, and not a cruise."""
    from mgd77kit.columns.stations import is_observatory_file

    return bool(re.search(r"(?i)\.(min|sec|hor)(\.gz)?$", word)) or is_observatory_file(Path(word))


def _is_table(following: list[str]) -> bool:
    """Whether the word after a bare -L names its table, and not a cruise."""
    from mgd77kit.formats.safeguards import what_it_holds

    if not following or following[0].startswith(("-", "=")):
        return False
    path = Path(following[0])
    if not path.exists():
        return path.suffix.lower() in (".txt", ".csv", ".tsv")
    return not path.is_dir() and not what_it_holds(path)


def grid_pairs(words: Words) -> list[tuple[str, str]]:
    """Return the field and the grid of each -G."""
    pairs = []
    for word in words or []:
        field, _, grid = word.partition(",")
        if not grid:
            raise UsageError(f"-G{word}: give field,grid")
        pairs.append((field, grid))
    return pairs


_CROSSINGS = "Crossovers"
Fields = Annotated[
    str,
    option("-F --fields", "NAMES", "Any of list's columns; by default depth,mag,faa.", _CROSSINGS),
]
Gap = Annotated[
    float,
    option("--gap", "KM", "The most over which a field is bridged; 10 by default.", _CROSSINGS),
]
MinSpeed = Annotated[
    float,
    option(
        "--min-speed",
        "M/S",
        "Below it a ship is on station: 1 by default; 0 keeps all.",
        _CROSSINGS,
    ),
]
CrossingRegion = Annotated[
    str, option("-R --region", "W/E/S/N", "Only the crossovers inside.", _CROSSINGS)
]

CHOOSING = "Choosing cruises"
TrackRegion = Annotated[
    str, option("-R --region", "W/E/S/N", "Only those whose track enters it.", CHOOSING)
]
Dates = Annotated[
    Words,
    option("-D --date", "a|bTIME", "Only those there from (a) or before (b) this time.", CHOOSING),
]
Has = Annotated[
    str, option("-F --has", "FIELDS", "Only those with values of all these there.", CHOOSING)
]
