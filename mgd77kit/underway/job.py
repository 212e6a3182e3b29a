"""`reduce`: from a configuration and a ship's raw logs to a cruise."""

import os
from collections.abc import Sequence
from pathlib import Path

from mgd77kit.columns import export
from mgd77kit.columns.frames import Cruise
from mgd77kit.formats import read, writing
from mgd77kit.model import messages
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import Mgd77Error, printable
from mgd77kit.storage.bundles import safe_name
from mgd77kit.underway.account import Account
from mgd77kit.underway.config import Config, read_config
from mgd77kit.underway.reduction import reduce_logs


class ReducedCruise(Cruise):
    """A cruise, with an account of what became of each instrument's records."""

    accounts: Sequence[Account] = ()

    def account(self, every_gap: bool = False) -> str:
        """Return what was dropped from each stream and why, and where the gaps are."""
        lines = (line for each in self.accounts for line in each.describe(every_gap).split("\n"))
        return "".join(f"{printable(line)}\n" for line in lines)


def reduce(
    configuration: FilePath,
    output: FilePath | Sequence[FilePath] | None = None,
    *,
    overwrite: bool = False,
) -> ReducedCruise:
    """Reduce the logs that a configuration names, write the cruise, and return it.

    `output` stands in for the configured files, and an empty list writes none. `overwrite` replaces
    the results of an earlier run, and never any other file.

    With the files of `write_demo`:

    >>> cruise = mgd77kit.reduce(mgd77kit.init_reduction("logs").path, "ship.m77t")
    >>> cruise.has("depth")
    True
    """
    config = read_config(Path(configuration))
    if output is None:
        names = config.cruise.output or [f"{safe_name(config.cruise.id)}.m77t"]
        paths = [config.folder / name for name in names]
    else:
        paths = [Path(output)] if isinstance(output, str | os.PathLike) else list(map(Path, output))
    kinds = {path: writing.kind_of(path) for path in paths}
    for path, kind in kinds.items():
        for file in (path, path.with_suffix(".h77t")) if kind == "m" else (path,):
            if file.exists() and not overwrite:
                raise Mgd77Error(f"{file} exists; use --force to replace it")
        _check_is_earlier_result(path, config)
    reduced, accounts = reduce_logs(config)
    cruise = ReducedCruise.of(reduced)
    cruise.accounts = accounts
    for warning in (warning for account in accounts for warning in account.warnings):
        messages.warn(warning)
    for path, kind in kinds.items():
        content = cruise if kind == "c" else export.as_corrected(cruise)
        files, losses = writing.write(content, path, kind, overwrite)
        for loss in losses:
            messages.warn(f"{path}: {loss}")
        messages.tell(f"wrote {' and '.join(map(str, files))}, with {cruise.size} records")
    return cruise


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
