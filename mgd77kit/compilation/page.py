"""The study's index.html. Every name and message in it is escaped, as it may come from a file."""

import math
from collections.abc import Iterable
from html import escape
from pathlib import Path
from string import Template
from urllib.parse import quote

from mgd77kit.compilation.figures import BEFORE_AFTER, TRACKS
from mgd77kit.compilation.layers import ERROR, RESIDUAL, VALUES
from mgd77kit.compilation.method import method_of
from mgd77kit.compilation.outputs import Formats, map_files
from mgd77kit.compilation.results import STAGES, Compilation, CompiledField
from mgd77kit.compilation.study import BIBLIOGRAPHY, CORRECTIONS
from mgd77kit.crossovers.levels import other_terms
from mgd77kit.gmt.grids.grid import Grid
from mgd77kit.model.fields import FIELDS
from mgd77kit.reports.pages import asset, page_name
from mgd77kit.storage.files import write_bytes
from mgd77kit.storage.studies import ERRATA, INDEX, PAGES

_CAPTIONS = {
    VALUES: "The grid of the cleaned and levelled values",
    BEFORE_AFTER: "The values as downloaded, by blockmedian and surface, beside the compiled grid",
    TRACKS: "The tracks whose values were used, and the distance to them",
    ERROR: "One standard error of the grid",
    RESIDUAL: "The grid less the reference, which is what the ships add to it",
}
_REVIEWS = {"automatic": "automatic", "person": "a person", "published": "published table"}


def write_index(study: Compilation, grids: tuple[tuple[str, Grid], ...], command: str) -> None:
    method, cited = method_of(study, grids)
    warnings = [f"{each.name}: {words}" for each in study.cruises for words in each.warnings]
    sections = [
        _questions(study),
        _list("Cruises that could not be used", map(escape, study.failures)),
        *(_field(study, field) for field in study.fields.values()),
        _list("Warnings", map(escape, warnings)),
    ]
    page = Template(Path(__file__).with_name("study.html").read_text("utf-8")).substitute(
        style=asset("style.css"),
        title=escape(study.folder.resolve().name),
        summary="".join(
            f'<p><a href="#{name}">{FIELDS[name].long_name}</a>: {field.counts_in_words()}.</p>'
            for name, field in study.fields.items()
        ),
        sections="\n".join(sections),
        method=escape(method),
        citations="".join(f"<li>{escape(str(each))}</li>" for each in cited.works),
        command=f"<p>The command was:</p><pre>{escape(command)}</pre>" if command else "",
    )
    write_bytes(study.folder / BIBLIOGRAPHY, cited.bibtex().encode(errors="replace"))
    write_bytes(study.folder / INDEX, page.encode(errors="replace"))


def _link(path: str, words: str) -> str:
    return f'<a href="./{quote(path, errors="replace")}">{escape(words)}</a>'


def _page_link(cruise: str) -> str:
    return _link(f"{PAGES}/{page_name(cruise)}", cruise)


def _list(title: str, items: Iterable[str], lead: str = "") -> str:
    rows = "".join(f"<li>{item}</li>" for item in items)
    return f"<h2>{title}</h2>{lead}<ul>{rows}</ul>" if rows else ""


def _table(titles: list[str], rows: Iterable[list[str]]) -> str:
    head = "".join(f"<th>{title}</th>" for title in titles)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>\n" for row in rows)
    return f"<table><tr>{head}</tr>\n{body}</table>"


def _number(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.2f}"


def _questions(study: Compilation) -> str:
    lead = (
        "<p>These values are in the grid as they were measured. To answer the questions, run "
        "<code>mgd77kit review</code> on this folder. Or open a cruise's page, decide, save its "
        f"table in the folder <code>{ERRATA}</code>, and run the same command again.</p>"
    )
    items = (
        f"{_page_link(name)}<ul>{''.join(f'<li>{escape(words)}</li>' for words in asked)}</ul>"
        for name, asked in study.questions.items()
    )
    return _list("Cruises that need review", items, lead) or "<p>No cruise needs review.</p>"


def _field(study: Compilation, field: CompiledField) -> str:
    name, units = field.name, FIELDS[field.name].units
    files = [*field.files, CORRECTIONS]
    misfits = (
        [STAGES[stage].capitalize(), f"{count:,}", _number(rms), _number(median)]
        for stage, (count, rms, median) in field.misfits.items()
    )
    doubts = "".join(f"<p>Note: {escape(doubt)}.</p>" for doubt in field.doubts)
    return f"""<h2 id="{name}">{FIELDS[name].long_name} ({units})</h2>
<p>Files: {", ".join(_link(file, file) for file in files)}</p>
{"".join(f"<p>Note: {escape(note)}.</p>" for note in field.gridded.notes)}
{_maps(field)}
{_validation(field)}
<h3>Crossover errors {field.among}</h3>
{_table(["Values", "Crossovers", f"rms ({units})", f"Median size ({units})"], misfits)}
<p>A fit flatters the crossovers that it has seen. The last row is the better guide to the rest of
the map.</p>
<h3>What was removed, repaired and subtracted</h3>
<p>The counts are of values in the region. The datum comes from {escape(field.level)}.</p>{doubts}
{_cruises(study, field)}"""


def _maps(field: CompiledField) -> str:
    return "\n".join(
        f'<figure><img src="./{file}" alt="{_CAPTIONS[which]}">'
        f"<figcaption>{_CAPTIONS[which]}.</figcaption></figure>"
        for file, which in map_files(field.name, Formats(), field.gridded.layers).items()
    )


def _validation(field: CompiledField) -> str:
    tested, units = field.gridded.validation, FIELDS[field.name].units
    if not (tested and tested.is_enough):
        return ""
    titles = ["km from the nearest track", "Values", f"rms ({units})", f"Median size ({units})"]
    reference = escape(field.gridded.reference)
    titles += [f"rms of {reference} alone", "Its median size"] * bool(reference)
    rows = []
    for row in tested.rows:
        sizes = [row.rms, row.median, *[row.reference_rms, row.reference_median] * bool(reference)]
        shares = [f"{100 * share:.0f} %" for share in (row.within_one, row.within_two)]
        rows.append([row.distance, f"{row.values:,}", *map(_number, sizes), *shares])
    seen = " If the reference was made from these same cruises, it is optimistic on that count too."
    lone = "A stretch says nothing of the slope across a lone track, where the error may be larger."
    return f"""<h3>Cross-validation of the grid</h3>
<p>Whole {tested.withheld} were withheld in turn, and predicted from the rest.
{lone * (not tested.by_cruise)}</p>
{_table([*titles, "Within one standard error", "Within two"], rows)}
<p>The errors include those of the withheld ships. The standard error was scaled to put 68 % of the
last row within it. The table is a little optimistic, since the review, the levelling and the choice
of the covariance saw all the cruises.{seen * bool(reference)}</p>"""


def _cruises(study: Compilation, field: CompiledField) -> str:
    reviews = {each.name: _REVIEWS[each.reviewer] for each in study.cruises}
    corrections = {each.cruise: each for each in field.corrections}
    rows = []
    for tally in field.tallies:
        fix, name = corrections.get(tally.cruise), tally.cruise
        counts = [f"{count:,}" for count in (tally.values, tally.removed, tally.repaired)]
        levelled = ["-"] * 3
        if fix:
            constant = f"{fix.constant:.2f} &plusmn; {_number(fix.uncertainty)}"
            is_given = fix.group or fix.constant
            levelled = [str(fix.crossings), constant if is_given else "-", other_terms(fix)]
        rows.append([_page_link(name), reviews[name], *counts, escape(tally.fixes), *levelled])
    titles = ["Cruise", "Review", "Values", "Removed", "Repaired", "Whole column", "Crossovers"]
    return _table([*titles, "Constant", "Other terms"], rows)
