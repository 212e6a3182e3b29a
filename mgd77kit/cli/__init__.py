"""The `mgd77kit` command. Only the module of the command that was asked for is loaded."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from mgd77kit import __version__
from mgd77kit.cli import console, parser

COMMANDS = (
    "sniff", "manage", "list", "convert", "info", "header", "path", "plot", "report", "stats",
    "reduce", "tie", "demo",
)  # fmt: skip
INTERRUPTED = 130
_SUMMARY = """Find, correct and list errors in MGD77 marine geophysical cruises.

The usual order is sniff -De, a review of the table it writes, manage -A E77, and list.
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0 done, 1 some input failed, 2 a wrong call."""
    if arguments is None:  # the process is ours, and cruises are shared out among the cores
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words == ["--version"]:
        print(f"mgd77kit {__version__}")
        return 0
    chosen = words[0] if words and words[0] in COMMANDS else ""
    console.start(chosen, words[1:])
    try:
        try:
            _run(chosen, [word for word in words if not console.GMT_SETTING.fullmatch(word)])
        finally:
            sys.stdout.flush()
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except KeyboardInterrupt:
        console.say("interrupted; every file is either as it was or complete", "e")
        return INTERRUPTED
    except (BrokenPipeError, console.ReaderGoneError):
        # Python flushes stdout once more on its way out, and that must not complain either.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        return console.report(error)
    return 0


def _run(chosen: str, words: list[str]) -> None:
    from mgd77kit.cli.arguments import long_forms

    names = [chosen] if chosen else COMMANDS
    modules = {name: import_module(f"mgd77kit.cli.{name}_command") for name in names}
    if chosen:
        words[1:] = long_forms(words[1:], getattr(modules[chosen], "GLUED_ONLY", {}))
        if (given := parser.plain_call(modules[chosen].command, words[1:])) is not None:
            modules[chosen].command(**given)
            return
    parser.call_through_typer(
        {name: each.command for name, each in modules.items()}, _SUMMARY, words
    )
