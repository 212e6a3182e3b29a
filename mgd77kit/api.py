"""The functions that Python programs call. `mgd77kit` exports them."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from mgd77kit import convert, export, formats
from mgd77kit.cruise import Columns, Cruise
from mgd77kit.errata.table import Table as Errata
from mgd77kit.errata.table import read_table
from mgd77kit.errors import UsageError, did_you_mean
from mgd77kit.fields import MEASURED
from mgd77kit.formats import origin
from mgd77kit.gmt.grids import Grid
from mgd77kit.manage.errata import ErrataRequest, add_errata
from mgd77kit.sniffer import to_errata, to_json, to_text
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.limits import DEFAULT_LIMITS, read_limits
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings, Survey

FilePath = str | os.PathLike[str]


@dataclass(frozen=True)
class Examination:
    """What `sniff` found. Printing it gives the report of the command."""

    findings: list[Finding]
    _survey: Survey = field(repr=False)

    @property
    def has_errors(self) -> bool:
        return any(finding.is_error for finding in self.findings)

    def to_errata(self) -> Errata:
        """The findings as an E77 table, which is verified only after an automatic review."""
        return to_errata.make_table(self._survey, self.findings)

    def to_dict(self) -> dict[str, object]:
        """What `sniff --json` prints. Its record numbers count from 1."""
        return to_json.as_data(self._survey, self.findings)

    def __str__(self) -> str:
        return to_text.report(self._survey, self.findings)


def read(path: FilePath) -> Cruise:
    """Read an MGD77, MGD77T or MGD77+ file, with the header file beside it if there is one.

    Values come back as stored. A damaged record keeps its place and its readable fields, and is
    described in `Cruise.problems`. Raises `Mgd77Error` for a file that is not one cruise. An
    MGD77+ file whose source has changed gives a `UserWarning`.
    """
    cruise = formats.read(path)
    _warn_if_stale(cruise)
    return cruise


def read_all(path: FilePath) -> list[Cruise]:
    """Read every survey in a cruise file, or in a zip or tar file. FILE/NAME picks one of them."""
    cruises = formats.read_all(path)
    for cruise in cruises:
        _warn_if_stale(cruise)
    return cruises


def _warn_if_stale(cruise: Cruise) -> None:
    if stale := origin.staleness(cruise):
        warnings.warn(stale, stacklevel=3)


def sniff(
    cruise: Cruise | FilePath,
    *,
    grids: Mapping[str, FilePath | Sequence[FilePath]] | None = None,
    coast: bool = False,
    review: Literal["auto"] | None = None,
    limits: FilePath | None = None,
    max_speed: float = 10.0,
    max_gap: float = 5.0,
) -> Examination:
    """Check a cruise's stored values.

    `grids` gives a field its grid or grids, written as for -G; relief is in m and negative below
    sea level. `coast` looks for fixes on land. `limits` is a file as for -L. `max_speed` is in m/s,
    and `max_gap` is the longest step in km across which a gradient is judged.
    """
    if review not in (None, "auto") or not (max_speed > 0 and max_gap >= 0):
        raise UsageError("review is None or 'auto', max_speed is above 0, and max_gap not below")
    if not isinstance(grids or {}, Mapping):
        raise UsageError('grids names the field of each, as in {"depth": "relief.nc"}')
    sampled = []
    for name, given in (grids or {}).items():
        if name not in (*MEASURED, "nav"):
            raise UsageError(f"grids: no field {name!r}; {did_you_mean(name, (*MEASURED, 'nav'))}")
        files = [given] if isinstance(given, str | os.PathLike) else given
        sampled += [(name, Grid.parse(os.fspath(file))) for file in files]
    settings = Settings(
        limits=read_limits(Path(limits), "s") if limits else dict(DEFAULT_LIMITS),
        max_speed=max_speed,
        max_gap=max_gap,
        grids=tuple(sampled),
        coast=coast,
        automatic_review=bool(review),
    )
    survey, findings = examine(_as_cruise(cruise), settings)
    return Examination(findings, survey)


def read_errata(path: FilePath) -> Errata:
    """An E77 table. A line that cannot be read raises `Mgd77Error`, which names it."""
    return read_table(Path(path))


def write_errata(errata: Errata, path: FilePath, *, overwrite: bool = False) -> None:
    """Save a table. One that holds a person's review is replaced only with `overwrite`."""
    to_errata.save_table(errata, Path(path), overwrite)


def apply_errata(
    cruise: Cruise | FilePath,
    errata: Errata | FilePath,
    *,
    unreviewed: bool = False,
    match_time: bool = False,
) -> Cruise:
    """A new cruise with the same stored values, and this table's flags and corrections beside them.

    `unreviewed` accepts an unverified table and takes ? as Y. `match_time` applies a table for
    another version by time stamp. Lines that are passed over give a `UserWarning`.
    """
    given = _as_cruise(cruise)
    result = replace(given, attributes=dict(given.attributes), storage=dict(given.storage))
    result.columns = Columns({name: given[name].copy() for name in given.columns})
    table = errata if isinstance(errata, Errata) else Path(errata)
    request = ErrataRequest(table, unreviewed, match_time=match_time, force=True)
    for warning in add_errata(result, request)[1]:
        warnings.warn(warning, stacklevel=2)
    return result


def write(cruise: Cruise, path: FilePath, *, overwrite: bool = False) -> None:
    """Save a cruise in the format that the extension names: .nc, .mgd77, .m77t or .dat.

    MGD77+ keeps errata beside the stored values. The text formats get the corrected values, and
    whatever they cannot hold gives a `UserWarning`. The cruise's own source is never replaced.
    """
    path = Path(path)
    kind = convert.kind_of(path)
    content = cruise if kind == "c" else export.as_corrected(cruise)
    for loss in convert.write(content, path, kind, overwrite)[1]:
        warnings.warn(f"{path}: {loss}", stacklevel=2)


def _as_cruise(cruise: Cruise | FilePath) -> Cruise:
    return cruise if isinstance(cruise, Cruise) else read(cruise)
