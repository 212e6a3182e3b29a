"""mgd77kit sniff"""

from pathlib import Path
from typing import Annotated

from typer import Option

from mgd77kit.cli import console
from mgd77kit.cli.arguments import Cruises, Verbosity, letters_of
from mgd77kit.sniffer import to_errata, to_text
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings


def command(
    cruises: Cruises = None,
    dump: Annotated[str, Option("-D", "--dump", help="e: write <cruise>.e77 for review.")] = "",
    force: Annotated[bool, Option("--force", help="Replace a reviewed E77 table.")] = False,
    full: Annotated[bool, Option("--all", help="Show every place, not the first few.")] = False,
    verbosity: Verbosity = "w",
) -> None:
    """Check cruises for errors, and report them or write an errata table."""
    console.set_verbosity(verbosity)
    letters_of("-D", dump, "e")

    def sniff(path: Path) -> None:
        with console.reading(path) as cruise:
            survey, findings = examine(cruise, Settings())
            if not dump:
                console.emit(to_text.report(survey, findings, full=full))
                return
            table = to_errata.make_table(survey, findings, console.arguments())
            to_errata.save_table(table, Path(f"{cruise.name}.e77"), force)
            console.say(f"wrote {cruise.name}.e77. {to_text.summary(survey, findings)}")

    batch = console.find_cruises(cruises)
    batch.run(sniff)
    batch.finish()
