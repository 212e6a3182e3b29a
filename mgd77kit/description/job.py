"""`describe`, `make_headers` and `find_cruises`: the commands info, header and path."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from mgd77kit.columns.derived_header import header_from_records
from mgd77kit.description import header_views
from mgd77kit.description.catalogue import Catalogue
from mgd77kit.description.choosing import choose
from mgd77kit.description.criteria import Criteria
from mgd77kit.description.description import Description
from mgd77kit.description.header_table import read_header_items
from mgd77kit.errata.stored_table import stored_text
from mgd77kit.formats import read
from mgd77kit.formats.mgd77t import tabbed_header
from mgd77kit.model import messages
from mgd77kit.model.clock import Time
from mgd77kit.model.cruise import Cruise, FilePath
from mgd77kit.model.errors import ErrataError, Mgd77Error, UsageError, did_you_mean
from mgd77kit.model.header import ITEMS, Header
from mgd77kit.model.region import RegionLike
from mgd77kit.parallel.outcomes import warn_if_stale
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run

_ACRONYMS = {"r": "MGD77", "t": "MGD77T"}
_ONLY_FIXED_WIDTH = ("Format_Type", "Format_Description")


def describe(
    cruises: Cruises = None,
    *,
    region: RegionLike | None = None,
    start: Time | None = None,
    stop: Time | None = None,
    has: str | Sequence[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> Catalogue:
    """Return a description of each cruise: its extent, counts, header, errata and history.

    `region`, in degrees, `start`, `stop` and `has` choose among the cruises, as `Choice` says.
    `jobs` to `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> [each.name for each in mgd77kit.describe("synth001", has="faa")]
    ['synth001']
    """
    criteria = Criteria.of(region, start, stop, has)
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    choose(run, criteria)
    return Catalogue(run.collect(Description.of))


def find_cruises(
    cruises: Cruises = None,
    *,
    region: RegionLike | None = None,
    start: Time | None = None,
    stop: Time | None = None,
    has: str | Sequence[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> list[Path]:
    """Return the file that each name leads to, in the order of the cruises' names.

    `region`, in degrees, `start`, `stop` and `has` choose among the cruises, as `Choice` says.
    `jobs` to `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> [path.name for path in mgd77kit.find_cruises("synth001", region=(-132, -130, -31, -29))]
    ['synth001.mgd77']
    """
    criteria = Criteria.of(region, start, stop, has)
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    choose(run, criteria)
    found: list[Path] = []
    for path in run.paths:
        run.keeper(found)(path)
        if path.suffix.lower() == ".nc" and not criteria:  # which are answered without reading
            with suppress(Mgd77Error):  # where it is does not depend on what it holds
                warn_if_stale(read(path))
    return found


def errata_tables(
    cruises: Cruises = None,
    *,
    region: RegionLike | None = None,
    start: Time | None = None,
    stop: Time | None = None,
    has: str | Sequence[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> list[str]:
    """Return the text of the E77 table behind each cruise's errata. One with none is an error.

    `region`, in degrees, `start`, `stop` and `has` choose among the cruises, as `Choice` says.
    `jobs` to `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> errata = mgd77kit.sniff("synth001.mgd77", review="auto").to_errata()
    >>> (stored,) = mgd77kit.manage("synth001", errata=errata)
    >>> mgd77kit.errata_tables(stored)[0].startswith("# Cruise synth001")
    True
    """
    criteria = Criteria.of(region, start, stop, has)
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    choose(run, criteria)
    return run.collect(_table_text)


def _table_text(cruise: Cruise) -> str:
    text = stored_text(cruise)
    if text is None:
        raise ErrataError(f"{cruise.path or cruise.name} has no errata; manage -A E77 stores them")
    return text


@dataclass(frozen=True)
class MadeHeader:
    """A cruise's new header, and its text in the form that was asked for."""

    name: str
    header: Header
    text: str


def make_headers(
    cruises: Cruises = None,
    items: Mapping[str, str] | FilePath | None = None,
    *,
    form: str = "r",
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> list[MadeHeader]:
    """Return a header for each cruise, made from its records, its own header and `items`.

    `items` are by name, in the units of the fixed-width header, or a file of such rows. `form` is r
    for MGD77's 24 lines, t for MGD77T, or f and perhaps some names for an item a line. `jobs` to
    `split` are described in `RunOptions`.

    With the files of `write_demo`:

    >>> (made,) = mgd77kit.make_headers("synth001", {"Platform_Name": "Vema"})
    >>> made.header["Platform_Name"]
    'Vema'
    """
    if form[:1] != "f" and form not in _ACRONYMS:
        raise UsageError(f"-M{form}: give f, r or t")
    names = header_views.chosen_items(form[1:]) if form[0] == "f" else []
    if items is None or isinstance(items, Mapping):
        given = {name: str(value) for name, value in (items or {}).items()}
    else:
        given = read_header_items(Path(items))
    for name, value in given.items():
        if name not in ITEMS:
            raise UsageError(f"no header item {name!r}; {did_you_mean(name, ITEMS)}")
        is_other_acronym = name == "Format_Acronym" and value != _ACRONYMS.get(form, value)
        if is_other_acronym or (form == "t" and name in _ONLY_FIXED_WIDTH):
            messages.warn(f"{name} is set by the format, so its row has no effect")
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    return run.collect(partial(_made_header, given, form, names))


def _made_header(given: dict[str, str], form: str, names: list[str], cruise: Cruise) -> MadeHeader:
    header = header_from_records(cruise)
    header.items |= given
    if names:
        text = header_views.item_lines(cruise.name, header, names)
    elif form == "t":
        text = tabbed_header.render(header)
    else:
        text = header_views.raw_lines(cruise.name, header).decode(errors="replace")
    return MadeHeader(cruise.name, header, text)
