"""Writing the review page of a cruise, and the index of many."""

import json
import re
import zlib
from dataclasses import asdict, dataclass, field
from html import escape, unescape
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import quote

from mgd77kit.errata import table as e77
from mgd77kit.errata.reopening import held_in, reopened
from mgd77kit.model import messages
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.reports.content import content_of
from mgd77kit.reports.decisions import check_fits, kinds_of, records_in_doubt
from mgd77kit.reports.next_step import next_step
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.output import to_errata
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings, Survey
from mgd77kit.storage.files import is_newer, write_bytes
from mgd77kit.storage.studies import INDEX

_ASSETS = Path(__file__).with_name("assets")
FORM = 2  # of the pages, which a study writes again when this changes
SHARED_SCRIPTS = (
    "arrays", "corrections", "review", "edits", "checksums", "saving", "scale", "plot", "dots",
    "profiles", "map", "charts", "answers", "findings", "witnesses", "server",
)  # fmt: skip
_SCRIPTS = ("editor", "main")
_DATA = re.compile(rb'<script id="data" type="application/json">([^<]*)</script>')
_OURS = b'<meta name="generator" content="mgd77kit">'


@dataclass(frozen=True)
class Entry:
    """A cruise's row in the index."""

    name: str
    page: str
    records: int
    gross: list[str]  # the columns that seem wholly wrong
    in_doubt: int  # records
    kinds: int
    questions: list[str] = field(default_factory=list)  # the fields that need review

    @property
    def attention(self) -> tuple[bool, bool, float, int]:
        return bool(self.gross), bool(self.questions), self.in_doubt / self.records, self.kinds


def page_name(cruise: str) -> str:
    return f"{cruise}{'_' * (cruise.lower() == 'index')}.html"


def write_review(
    cruise: Cruise, settings: Settings, path: Path, table: e77.Table | None, arguments: str = ""
) -> Entry:
    """The page starts from the table, or else from the findings."""
    key = key_of(settings, table)
    survey, findings = examine(cruise, settings)
    if table is None:
        text = e77.render(to_errata.make_table(survey, findings, arguments))
        table = e77.parse(text, "the findings")
    else:
        check_fits(cruise, table)
        for warning in held_in(table, cruise).warnings:
            messages.warn(warning)
    return write_page(survey, findings, table, path, key)


def key_of(settings: Settings, table: e77.Table | None) -> str:
    """Return a few characters that change with anything that a page is made from but its cruise."""
    return f"{settings.key}-{zlib.crc32(table.text.encode(errors='replace')) if table else 0:08x}"


def write_page(
    survey: Survey, findings: list[Finding], table: e77.Table, path: Path, key: str
) -> Entry:
    """Write the page for a table that was read from text. `key` tells --resume how it was made."""
    _check_ours(path)
    cruise = survey.cruise
    check_fits(cruise, table)
    table = reopened(table, cruise)
    kinds = kinds_of(cruise, table, findings)
    content = content_of(survey, table, kinds) | {"next": next_step(cruise, path)}
    live = [kind for kind in kinds if kind.is_live]
    gross, in_doubt = (
        sorted({x.column for x in live if x.is_gross}),
        records_in_doubt(cruise.size, kinds),
    )
    entry = Entry(
        cruise.name,
        path.name,
        cruise.size,
        gross,
        in_doubt,
        len(live),
        list(dict.fromkeys(kind.column for kind in kinds if kind.questions)),
    )
    write_bytes(path, page_of(content, json.dumps([key, asdict(entry)])).encode(errors="replace"))
    return entry


def page_of(content: dict[str, Any], entry: str = "") -> str:
    """Return the HTML of a review page. Only one that `review` serves may reach its server."""
    data = json.dumps(content, separators=(",", ":"))
    return Template(asset("review.html")).substitute(
        entry=escape(entry),
        title=escape(content["name"]),
        connections="'self'" if "live" in content else "'none'",
        style=asset("style.css") + asset("review.css"),
        data=data.replace("<", "\\u003c"),  # so that no text can end the script element
        script="\n".join(asset(f"{name}.js") for name in (*SHARED_SCRIPTS, *_SCRIPTS)),
    )


def content_in(path: Path) -> dict[str, Any]:
    """Return the content of a page that was written earlier."""
    found = _DATA.search(path.read_bytes())
    if not found:
        raise Mgd77Error(f"{path} is not a review page")
    return dict(json.loads(found[1]))


def earlier_entry(cruise: Cruise, wanted: str, path: Path) -> Entry | None:
    """That of a page which is newer than its cruise, and has the `wanted` key."""
    if not is_newer(path, *cruise.files):
        return None
    with path.open("rb") as file:
        found = re.search(r'name="entry" content="(.*?)"', file.read(8192).decode(errors="replace"))
    key, entry = json.loads(unescape(found[1])) if found else ("", {})
    return Entry(**entry) if key == wanted else None


def write_index(entries: list[Entry], folder: Path) -> Path:
    """Cruises with a whole column wrong come first, then those that need review."""
    rows = "".join(
        f'<tr><td><a href="./{quote(each.page, errors="replace")}">{escape(each.name)}</a>'
        f"<td>{escape(', '.join(each.gross))}<td>{100 * each.in_doubt / each.records:.2f} %"
        f"<td>{each.kinds}<td>{each.records:,}<td>{escape(', '.join(each.questions))}</tr>\n"
        for each in sorted(entries, key=lambda each: each.attention, reverse=True)
    )
    page = Template(asset("index.html")).substitute(style=asset("style.css"), rows=rows)
    _check_ours(folder / INDEX)
    write_bytes(folder / INDEX, page.encode(errors="replace"))
    return folder / INDEX


def _check_ours(path: Path) -> None:
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if _OURS not in file.read(400):
                raise Mgd77Error(f"{path} is not a page of mgd77kit's, so it is kept; use --output")


def asset(name: str) -> str:
    return (_ASSETS / name).read_text("utf-8")
