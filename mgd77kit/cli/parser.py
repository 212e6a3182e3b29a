"""Calling a command with its words. A command's signature declares its options, as for typer.

Loading typer takes longer than listing a cruise, so a plain, valid call is read here. Typer gets
everything else: help, and every mistake.
"""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

Command = Callable[..., None]


class Option:
    """What `typer.Option` takes."""

    def __init__(self, *names: str, **settings: Any) -> None:
        self.names, self.settings = names, settings


class Argument(Option):
    """What `typer.Argument` takes."""


def _kind(annotation: Any) -> tuple[type, bool]:
    """The type of one value, and whether there may be many."""
    if annotation in (str, int, float, bool, Path):
        return annotation, False
    kind, many = _kind(get_args(annotation)[0])
    return kind, many or get_origin(annotation) is list


def plain_call(command: Command, words: list[str]) -> dict[str, Any] | None:
    """The arguments for `command`, or None where typer must decide."""
    parameters = inspect.signature(command).parameters
    named: dict[str, str] = {}
    positional = ""
    for name, parameter in parameters.items():
        option = parameter.annotation.__metadata__[0]
        if isinstance(option, Argument):
            positional = name
        else:
            named |= dict.fromkeys(option.names or [f"--{name.replace('_', '-')}"], name)
    given: dict[str, Any] = {}
    remaining = iter(words)
    for word in remaining:
        value: str | None = word
        name = positional
        if word.startswith("-"):
            flag, glued, rest = (
                word.partition("=") if word[:2] == "--" else (word[:2], word[2:], word[2:])
            )
            name, value = named.get(flag, ""), rest if glued else None
        if not name or (name == positional and name in given and not isinstance(given[name], list)):
            return None
        annotation = parameters[name].annotation
        kind, many = _kind(annotation)
        if kind is bool and value is None:
            given[name] = True
            continue
        value = next(remaining, None) if value is None else value
        try:
            converted = kind(value)
        except (ValueError, TypeError):
            return None
        least = annotation.__metadata__[0].settings.get("min")
        if kind is bool or value is None or (least is not None and not converted >= least):
            return None
        given[name] = [*given.get(name, []), converted] if many else converted
    required = (name for name, each in parameters.items() if each.default is each.empty)
    return given if all(name in given for name in required) else None


def call_through_typer(commands: Mapping[str, Command], summary: str, words: list[str]) -> None:
    import typer

    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.callback(help=summary)(lambda: None)
    for name, command in commands.items():
        app.command(name)(_for_typer(command))
    typer.main.get_command(app).main(words or ["--help"], prog_name="mgd77kit")


def _for_typer(command: Command) -> Command:
    import typer

    def declared(annotation: Any) -> Any:
        kind, option = get_args(annotation)
        make: Any = typer.Argument if isinstance(option, Argument) else typer.Option
        return Annotated[kind, make(*option.names, **option.settings)]

    def run(**arguments: Any) -> None:
        command(**arguments)

    parameters = inspect.signature(command).parameters.values()
    run.__annotations__ = {each.name: declared(each.annotation) for each in parameters}
    signature = [each.replace(annotation=run.__annotations__[each.name]) for each in parameters]
    run.__doc__, run.__signature__ = command.__doc__, inspect.Signature(signature)  # type: ignore[attr-defined]
    return run
