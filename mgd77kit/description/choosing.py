"""Choosing cruises by their tracks: from the index where it can tell, and else by their records."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from mgd77kit.description import footprint, index
from mgd77kit.description.criteria import Choice, Criteria
from mgd77kit.description.index import Entry
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.parallel.outcomes import outcomes_by_file
from mgd77kit.parallel.run import Run, RunOptions

_NAMED = 5  # cruises in a warning


class ChoosingOptions(Choice, RunOptions, total=False):
    """Which of the named cruises to take, and how to run them."""


def choose(run: Run, criteria: Criteria, own_index: Path | None = None) -> None:
    """Leave in the run only the cruises that meet the criteria. See `entries_of`."""
    if not criteria:
        return
    run.paths = list(dict.fromkeys(path for path, _ in entries_of(run, criteria, own_index)))
    run.in_memory = list(filter(criteria.are_met_by, run.in_memory))
    if not len(run):
        messages.warn(f"no cruise has {criteria}")


def entries_of(
    run: Run, criteria: Criteria, own_index: Path | None = None, with_details: bool = False
) -> list[tuple[Path, Entry]]:
    """Return the surveys in the run's files that meet the criteria, each with a path to it.

    What has to be read is kept in `own_index`, or without one in the user's.
    """
    stamps, question = index.Stamps(run.table_options), repr(criteria)
    files = {path: str(path if path.is_absolute() else path.absolute()) for path in run.paths}
    known = index.load(index.users_index(), list(files.values()), stamps, with_details)
    if own_index:
        known |= index.load(own_index, list(files.values()), stamps, with_details)
    met = _answers([entry for entries in known.values() for entry in entries], criteria)
    unread = [
        path
        for path, file in files.items()
        if file not in known or any(met[id(entry)] is None for entry in known[file])
    ]
    for path in unread:
        stamps.note(files[path])
    read = {}
    for path, entries in zip(unread, _read(run, unread, criteria), strict=True):
        earlier = {entry.name: entry.answers for entry in known.pop(files[path], [])}
        for entry in entries:
            met[id(entry)] = entry.answers[question]
            entry.answers = earlier.get(entry.name, {}) | entry.answers
        known[files[path]] = read[files[path]] = entries
    if read:
        index.save(own_index or index.users_index(), read, stamps)
    chosen = []
    for path, file in files.items():
        entries = [entry for entry in known[file] if met[id(entry)]]
        is_whole = len(entries) == len(known[file])
        chosen += [(path if is_whole else path / entry.name, entry) for entry in entries]
    if criteria.has_window:
        _warn_of_undated([entry for entries in known.values() for entry in entries])
    return chosen


def _answers(entries: Sequence[Entry], criteria: Criteria) -> dict[int, bool | None]:
    """Return by `id` whether each meets the criteria, or None where the index cannot tell."""
    if not criteria:
        return dict.fromkeys(map(id, entries), True)
    question, found = repr(criteria), footprint.answers([x.footprint for x in entries], criteria)
    return {id(x): x.answers.get(question, met) for x, met in zip(entries, found, strict=True)}


def _read(run: Run, paths: list[Path], criteria: Criteria) -> list[list[Entry]]:
    """Return the surveys of each file, and none if it fails. Damage is for the job to tell."""
    found = []
    with run.workers(len(paths)) as workers:
        job, sources = partial(_entry_of, criteria), run.sources(paths)
        by_file = outcomes_by_file(job, sources, workers) if paths else []
        for done, outcomes in enumerate(by_file, 1):
            failures = [result for result, _ in outcomes if result.error]
            for failure in failures:
                run.fail(failure)
            found.append([] if failures else [result.value for result, _ in outcomes])
            messages.listener().progress(done, len(paths))
    return found


def _entry_of(criteria: Criteria, cruise: Cruise) -> Entry:
    entry = Entry.of(cruise)
    entry.answers[repr(criteria)] = not criteria or criteria.are_met_by(cruise)
    return entry


def _warn_of_undated(entries: list[Entry]) -> None:
    if names := [entry.name for entry in entries if not footprint.is_dated(entry.footprint)]:
        more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
        messages.warn(f"-D cannot choose cruises with no dates: {', '.join(names[:_NAMED])}{more}")
