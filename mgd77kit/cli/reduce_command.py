"""mgd77kit reduce"""

from pathlib import Path
from typing import Annotated

from mgd77kit import convert, export
from mgd77kit.bundles import safe_name
from mgd77kit.cli import console
from mgd77kit.cli.arguments import Verbosity
from mgd77kit.cli.parser import Argument, Option
from mgd77kit.errors import Mgd77Error, UsageError, printable
from mgd77kit.formats import read
from mgd77kit.underway.config import Config, read_config, template
from mgd77kit.underway.reduction import reduce_logs


def command(
    configuration: Annotated[
        Path | None, Argument(metavar="CRUISE.toml", show_default=False)
    ] = None,
    show_template: Annotated[
        bool, Option("--template", help="Print a commented configuration.")
    ] = False,
    output: Annotated[
        list[Path] | None,
        Option(
            "--output", metavar="FILE", help="A .m77t, .mgd77 or .nc, in place of those configured."
        ),
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace files that exist.")] = False,
    every_gap: Annotated[bool, Option("--all", help="List every gap, not only the first.")] = False,
    verbosity: Verbosity = "w",
) -> None:
    """Reduce a ship's raw logs to a cruise, and print what was dropped and where the gaps are."""
    console.set_verbosity(verbosity)
    if show_template:
        console.emit(template())
        return
    if configuration is None:
        raise UsageError("name a configuration; `mgd77kit reduce --template` prints one to fill in")
    config = read_config(configuration)
    names = config.cruise.output or [f"{safe_name(config.cruise.id)}.m77t"]
    kinds = {
        path: convert.kind_of(path) for path in output or [config.folder / name for name in names]
    }
    for path, kind in kinds.items():
        for file in (path, path.with_suffix(".h77t")) if kind == "m" else (path,):
            if file.exists() and not force:
                raise Mgd77Error(f"{file} exists; use --force to replace it")
        _check_is_earlier_result(path, config)
    cruise, accounts = reduce_logs(config)
    for account in accounts:
        console.emit(
            "".join(f"{printable(line)}\n" for line in account.describe(every_gap).split("\n"))
        )
    for warning in (warning for account in accounts for warning in account.warnings):
        console.warn(warning)
    for path, kind in kinds.items():
        content = cruise if kind == "c" else export.as_corrected(cruise)
        files, losses = convert.write(content, path, kind, force)
        for loss in losses:
            console.warn(f"{path}: {loss}")
        console.say(f"wrote {' and '.join(map(str, files))}, with {cruise.size} records")


def _check_is_earlier_result(path: Path, config: Config) -> None:
    """Even --force replaces only what `reduce` wrote: never a download, nor a log."""
    if not path.is_file() or not path.stat().st_size:
        return
    start = config.header.get("Additional_Documentation_1", "Reduced by mgd77kit")
    try:
        is_ours = read(path).header["Additional_Documentation_1"].startswith(start[:70])
    except Mgd77Error:
        is_ours = False
    if not is_ours:
        raise Mgd77Error(f"{path} was not written by reduce, so it is kept; use --output")
