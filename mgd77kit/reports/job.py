"""`report`: a page for each cruise in which a person reviews it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from mgd77kit.description.choosing import choose
from mgd77kit.description.criteria import Criteria
from mgd77kit.errata.table import Table, read_table
from mgd77kit.model import messages
from mgd77kit.model.clock import Time
from mgd77kit.model.cruise import Cruise, FilePath
from mgd77kit.model.errors import UsageError
from mgd77kit.model.region import RegionLike
from mgd77kit.parallel.run import Cruises, Names, OnError, OnResult, Run
from mgd77kit.reports import pages
from mgd77kit.reports.earlier import earlier_review
from mgd77kit.sniffer.options import Grids, check_options_in, settings_of
from mgd77kit.sniffer.survey import Settings

_ONLY_ONE = "--errata, and --output with a .html file, are for one cruise"


def report(
    cruises: Cruises = None,
    output: FilePath = ".",
    *,
    errata: FilePath | None = None,
    fresh: bool = False,
    resume: bool = False,
    arguments: str = "",
    start: Time | None = None,
    stop: Time | None = None,
    has: str | Sequence[str] = (),
    grids: Grids | None = None,
    references: bool = False,
    interpolation: str = "",
    region: RegionLike | None = None,
    neighbours: Cruises = None,
    coast: bool = False,
    review: Literal["auto"] | None = None,
    limits: FilePath | None = None,
    max_speed: float = Settings.max_speed,
    max_gap: float = Settings.max_gap,
    max_inland: float = Settings.max_inland,
    gradient: Literal["s", "t", "d"] = "s",
    adjust: Mapping[str, tuple[float, float]] | None = None,
    invalid: Sequence[tuple[str, int, int]] = (),
    reverse_navigation: bool = False,
    decimation: Literal["b", "d", "f"] = "b",
    percentile: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    ignore_formats: str = "",
    on_error: OnError = None,
    on_result: OnResult = None,
    xyz: Names = None,
    split: str | None = None,
) -> list[Path]:
    """Write a review page for each cruise, and return the pages, with an index of several last.

    `output` is a folder, or for one cruise a .html file. The page starts from the table `errata`,
    or else from the review that is beside the cruise or in its MGD77+ file. With neither, or with
    `fresh` or `review`, it starts from the findings, for which `arguments` are noted in the table.
    `resume` keeps the pages that are up to date. `region`, in degrees, `start`, `stop` and `has`
    choose among the cruises, as `Choice` says. `grids` to `percentile` are otherwise as for
    `sniff`, with `max_speed` in m/s, `max_gap` in km and `max_inland` in m. `jobs` to `split` are
    described in `RunOptions`.

    With the files of `write_demo`:

    >>> [page.name for page in mgd77kit.report("synth001", "pages")]
    ['synth001.html']
    """
    checks = check_options_in(locals())
    if errata and (fresh or review):
        raise UsageError("start from --errata or from --review auto or --fresh, not from both")
    criteria, place = Criteria.of(region, start, stop, has), Path(output)
    run = Run(cruises, jobs, scheduler, ignore_formats, on_error, on_result, xyz, split)
    choose(run, criteria)
    settings = settings_of(checks | {"region": None}, max(len(run), 1))
    task = _Task(settings, place, Path(errata) if errata else None, fresh, resume, arguments)
    if (errata or task.is_one_file) and len(run) > 1:
        raise UsageError(_ONLY_ONE)
    folder = place.parent if task.is_one_file else place
    folder.mkdir(parents=True, exist_ok=True)
    entries: list[pages.Entry] = []
    run.refuse_namesakes()
    run.each(task, entries.append, grids=settings.grid_files, is_finished=task.earlier_entry)
    written = [folder / entry.page for entry in entries]
    if len(entries) > 1:
        written.append(pages.write_index(entries, folder))
        messages.tell(f"wrote {written[-1]}")
    return written


@dataclass(frozen=True)
class _Task:
    settings: Settings
    output: Path
    errata: Path | None
    fresh: bool
    resume: bool
    arguments: str

    @property
    def is_one_file(self) -> bool:
        return self.output.suffix.lower() in (".html", ".htm")

    def page_of(self, cruise: Cruise) -> Path:
        return self.output if self.is_one_file else self.output / pages.page_name(cruise.name)

    def table_of(self, cruise: Cruise) -> Table | None:
        """Return the table that the page starts from, or None for the findings."""
        if self.errata:
            return read_table(self.errata)
        return None if self.fresh or self.settings.automatic_review else earlier_review(cruise)

    def earlier_entry(self, cruise: Cruise) -> pages.Entry | None:
        if not self.resume:
            return None
        with messages.heard_by(messages.Recorder()):  # which is said if the page is made anew
            key = pages.key_of(self.settings, self.table_of(cruise))
        return pages.earlier_entry(cruise, key, self.page_of(cruise))

    def __call__(self, cruise: Cruise) -> pages.Entry:
        if (self.errata or self.is_one_file) and cruise.has_siblings:
            raise UsageError(f"{_ONLY_ONE}; name it as {cruise.path}/{cruise.name}")
        if entry := self.earlier_entry(cruise):
            messages.detail(f"{cruise.name} is finished already")
            return entry
        page, table = self.page_of(cruise), self.table_of(cruise)
        entry = pages.write_review(cruise, self.settings, page, table, self.arguments)
        messages.tell(f"wrote {page}" + (f", starting from {table.source}" if table else ""))
        return entry
