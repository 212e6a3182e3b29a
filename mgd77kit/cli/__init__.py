"""The `mgd77kit` command. Only the module of the command that was asked for is loaded."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

import typer

from mgd77kit import __version__
from mgd77kit.cli import console
from mgd77kit.cli.arguments import long_forms

COMMANDS = (
    "sniff",
    "manage",
    "list",
    "convert",
    "info",
    "header",
    "path",
    "plot",
    "report",
    "reduce",
    "tie",
    "demo",
)
_SUMMARY = """Find, correct and list errors in MGD77 marine geophysical cruises.

The usual order is sniff -De, a review of the table it writes, manage -A E77, and list.
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0 done, 1 some input failed, 2 a wrong call."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words == ["--version"]:
        print(f"mgd77kit {__version__}")
        return 0
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.callback(help=_SUMMARY)(lambda: None)
    chosen = words[0] if words and words[0] in COMMANDS else ""
    console.start(chosen, words[1:])
    words = [word for word in words if not console.GMT_SETTING.fullmatch(word)]
    for name in [chosen] if chosen else COMMANDS:
        module = import_module(f"mgd77kit.cli.{name}_command")
        app.command(name)(module.command)
        if chosen:
            words[1:] = long_forms(words[1:], getattr(module, "GLUED_ONLY", {}))
    try:
        try:
            typer.main.get_command(app).main(words or ["--help"], prog_name="mgd77kit")
        finally:
            sys.stdout.flush()
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except (BrokenPipeError, console.ReaderGoneError):
        # Python flushes stdout once more on its way out, and that must not complain either.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        return console.report(error)
    return 0
