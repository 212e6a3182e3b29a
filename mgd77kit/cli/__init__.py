"""The `mgd77kit` command: each module turns words into one call, and prints its result."""

import atexit
import gc
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from mgd77kit import __version__
from mgd77kit.cli import console
from mgd77kit.model import messages

COMMANDS = {
    "sniff": "Clean cruises", "report": "Clean cruises", "manage": "Clean cruises",
    "cross": "Clean cruises", "level": "Clean cruises", "compile": "Clean cruises",
    "review": "Clean cruises",
    "list": "Use them", "plot": "Use them", "convert": "Use them",
    "info": "Look round an archive", "path": "Look round an archive",
    "stats": "Look round an archive",
    "reduce": "Make a cruise", "tie": "Make a cruise", "header": "Make a cruise",
    "demo": "Make a cruise",
}  # fmt: skip
INTERRUPTED = 130
_SUMMARY = """Find, correct and list errors in MGD77 marine geophysical cruises.

The usual order is sniff -De, a review of the table it writes, manage -A E77, and list.
compile goes from a folder of cruises to the grid of an area in one step, and review
opens the result in the browser.
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0 done, 1 some input failed, 2 a wrong call."""
    if arguments is None:  # the process is ours, and cruises are shared out among the cores
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        atexit.register(gc.freeze)  # or Python searches every module for garbage as it leaves
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words == ["--version"]:
        print(f"mgd77kit {__version__}")
        return 0
    chosen = words[0] if words and words[0] in COMMANDS else ""
    terminal = console.start(chosen, words[1:])
    try:
        try:
            with messages.heard_by(terminal):
                words = [x for x in words if not console.GMT_SETTING.fullmatch(x)]
                with _loading(arguments is None):
                    run = _command(chosen, words)
                status = run() or 0
        finally:
            terminal.end_progress()
            sys.stdout.flush()
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except KeyboardInterrupt:
        status = INTERRUPTED
    except (BrokenPipeError, console.ReaderGoneError):
        # Python flushes stdout once more on its way out, and that must not complain either.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        return terminal.report(error)
    if status == INTERRUPTED:
        terminal.say("interrupted; every file is either as it was or complete", "e")
        return INTERRUPTED
    return terminal.status() or status


@contextmanager
def _loading(is_our_process: bool) -> Iterator[None]:
    """Loading makes many objects and no garbage, so Python is spared searching them, for good."""
    if not is_our_process:
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _command(chosen: str, words: list[str]) -> Callable[[], int | None]:
    """Return what runs the command and gives its status. Only its own module is loaded."""
    import typer

    from mgd77kit.cli.arguments import help_text, long_forms

    app = typer.Typer(rich_markup_mode="rich")
    app.callback(help=_SUMMARY)(lambda: None)
    for name in [chosen] if chosen else COMMANDS:
        module = import_module(f"mgd77kit.cli.{name}_command")
        example = help_text(f"Example: mgd77kit {name} {module.EXAMPLE}")
        app.command(name, epilog=example, rich_help_panel=COMMANDS[name])(module.command)
        if chosen:
            words[1:] = getattr(module, "rewritten", list)(words[1:])
            words[1:] = long_forms(words[1:], getattr(module, "GLUED_ONLY", {}))
    command = typer.main.get_command(app)
    return lambda: command.main(words or ["--help"], "mgd77kit", standalone_mode=False)
