"""Writing the review page of a cruise, and the index of many."""

import json
import re
from dataclasses import asdict, dataclass, field
from html import escape, unescape
from pathlib import Path
from string import Template
from urllib.parse import quote

from mgd77kit.errata import table as e77
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.errors import Mgd77Error
from mgd77kit.reports.content import content_of
from mgd77kit.reports.decisions import kinds_of, records_in_doubt
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.output import to_errata
from mgd77kit.sniffer.output.to_text import fields_in_question
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings, Survey
from mgd77kit.storage.files import is_newer, write_bytes

INDEX = "index.html"
_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("review.js", "scale.js", "plot.js", "dots.js", "charts.js", "findings.js", "main.js")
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
    questions: list[str] = field(default_factory=list)  # the fields that need a person

    @property
    def attention(self) -> tuple[bool, bool, float, int]:
        return bool(self.gross), bool(self.questions), self.in_doubt / self.records, self.kinds


def page_name(cruise: str) -> str:
    return f"{cruise}{'_' * (cruise.lower() == 'index')}.html"


def write_review(
    cruise: Cruise, settings: Settings, path: Path, errata: Path | None, arguments: str = ""
) -> Entry:
    """The page starts from the table `errata`, or else from the findings."""
    survey, findings = examine(cruise, settings)
    if errata:
        return write_page(survey, [], e77.read_table(errata), path, "")
    text = e77.render(to_errata.make_table(survey, findings, arguments))
    return write_page(survey, findings, e77.parse(text, "the findings"), path, settings.key)


def write_page(
    survey: Survey, findings: list[Finding], table: e77.Table, path: Path, key: str
) -> Entry:
    """Write the page for a table that was read from text. `key` tells --resume how it was made."""
    _check_ours(path)
    cruise, text = survey.cruise, table.text
    kinds = kinds_of(cruise, table, findings)
    data = json.dumps(content_of(survey, table, text, kinds), separators=(",", ":"))
    live = [kind for kind in kinds if any(each.flag != "N" for each in kind.stretches)]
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
        fields_in_question(findings),
    )
    page = Template(asset("review.html")).substitute(
        entry=escape(json.dumps([key, asdict(entry)])),
        title=escape(cruise.name),
        style=asset("style.css"),
        data=data.replace("<", "\\u003c"),  # so that no text can end the script element
        script="\n".join(map(asset, _SCRIPTS)),
    )
    write_bytes(path, page.encode(errors="replace"))
    return entry


def earlier_entry(cruise: Cruise, settings: Settings, path: Path) -> Entry | None:
    """That of a page which is newer than its cruise, and was made with these settings."""
    if not is_newer(path, *cruise.files):
        return None
    with path.open("rb") as file:
        found = re.search(r'name="entry" content="(.*?)"', file.read(8192).decode(errors="replace"))
    key, entry = json.loads(unescape(found[1])) if found else ("", {})
    return Entry(**entry) if key == settings.key else None


def write_index(entries: list[Entry], folder: Path) -> Path:
    """Cruises with a whole column wrong come first, then those that need a person."""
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
