"""Reading, checking, correcting and writing one cruise."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from mgd77kit import formats
from mgd77kit.columns import export
from mgd77kit.columns.finding_table import FindingTable
from mgd77kit.columns.frames import Cruise
from mgd77kit.errata.saving import save_table
from mgd77kit.errata.storing import ErrataRequest, add_errata
from mgd77kit.errata.table import Table as Errata
from mgd77kit.errata.table import read_table
from mgd77kit.formats import writing
from mgd77kit.formats.mgd77plus import origin
from mgd77kit.formats.xyz import frames
from mgd77kit.formats.xyz.options import Names, TableOptions
from mgd77kit.model import cruise as model
from mgd77kit.model import messages
from mgd77kit.model.cruise import Columns, FilePath
from mgd77kit.model.region import RegionLike
from mgd77kit.parallel.in_memory import Frame, OneCruise
from mgd77kit.parallel.run import Cruises
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.options import Grids, check_options_in, settings_of
from mgd77kit.sniffer.output import to_errata, to_json, to_text
from mgd77kit.sniffer.run import examine
from mgd77kit.sniffer.survey import Settings, Survey


@dataclass(frozen=True)
class Examination(FindingTable):
    """What `sniff` found. Printing it gives the report of the command."""

    findings: list[Finding]
    _survey: Survey = field(repr=False)

    @property
    def name(self) -> str:
        return self._survey.cruise.name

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


def read(path: FilePath | Frame, *, xyz: Names = None) -> Cruise:
    """Read an MGD77, MGD77T or MGD77+ file with its header file, or a table as one cruise.

    The table may be a DataFrame or an xarray Dataset, and `xyz` names its columns as --xyz does.
    Values come back as stored. A damaged record keeps its place and its readable fields, and is
    described in `Cruise.problems`. That gives a `UserWarning`, at the latest when the column is
    first used, and so does an MGD77+ file whose source has changed. Raises `Mgd77Error` for a file
    that is not one cruise. `Cruise` gives the units of the columns.

    With the files of `write_demo`:

    >>> cruise = mgd77kit.read("synth001.mgd77")
    >>> cruise["depth"][:3]
    array([4052.1, 4046.4, 4057.7])
    """
    options = TableOptions.of(xyz)
    if isinstance(path, str | os.PathLike):
        cruise = Cruise.of(formats.read(path, options))
    else:
        cruise = Cruise.of(frames.read(path, options).as_one())
    _warn_of_doubts(cruise)
    return cruise


def read_all(
    path: FilePath | Frame, *, xyz: Names = None, split: str | None = None
) -> list[Cruise]:
    """Read every survey in a cruise file, a table, or a zip or tar file. FILE/NAME picks one.

    `xyz` names the columns of a table, as in "lon,lat,faa". `split` says where to part it, as in
    "50k" for a gap of 50 km, or "6h".

    With the files of `write_demo`:

    >>> mgd77kit.read_all("synth001.mgd77")
    [<Cruise synth001: 2400 records>]
    """
    options = TableOptions.of(xyz, split)
    if isinstance(path, str | os.PathLike):
        found = formats.read_all(path, options)
    else:
        found = [each() for each in frames.read(path, options).parts()]
    cruises, told = list(map(Cruise.of, found)), set[str]()
    for cruise in cruises:
        cruise.told = told  # what all the surveys of a table warn of is said once
        _warn_of_doubts(cruise)
    return cruises


def _warn_of_doubts(cruise: Cruise) -> None:
    cruise.tell_problems()
    if stale := origin.staleness(cruise):
        messages.warn(stale)


def sniff(
    cruise: OneCruise,
    *,
    grids: Grids | None = None,
    references: bool = False,
    interpolation: str = "",
    region: RegionLike | None = None,
    neighbours: Cruises = None,
    coast: bool = False,
    review: Literal["auto"] | None = None,
    limits: FilePath | None = None,
    max_speed: float = Settings.max_speed,
    max_gap: float = Settings.max_gap,
    max_inland: float = Settings.max_inland,
    gradient: Literal["s", "t", "d"] = "s",
    adjust: Mapping[str, tuple[float, float]] | None = None,
    invalid: Sequence[tuple[str, int, int]] = (),
    reverse_navigation: bool = False,
    decimation: Literal["b", "d", "f"] = "b",
    percentile: float | None = None,
) -> Examination:
    """Check a cruise's stored values, and return what was found.

    `grids` gives a field its grid or grids, as files written as for -G or as xarray DataArrays;
    relief is in m and negative below sea level. `references` gives depth and faa GMT's own grids,
    where `grids` names none. They are read within `region`, in degrees, with GMT's `interpolation`
    b, c, l or n. `neighbours` are other cruises, whose crossovers with this one are witnesses.
    `coast` looks for fixes over `max_inland` m from the sea. `review="auto"` decides every finding.

    `limits` is a file as for -L, and `max_speed` is in m/s. `gradient` judges change per km (s),
    per second (t) or per step (d), across at most `max_gap` km, or any gap if that is 0. `adjust`
    gives a field a scale, and an offset in its own unit, to apply first. `invalid` lists a field
    with its first and last bad record, from 1. `reverse_navigation` keeps the rejected fixes, and
    rejects the kept. `decimation` makes regressions both ways (b), never decimated (d) or always
    (f), and `percentile` reports the fits in that outer per cent of the archive's.

    With the files of `write_demo`:

    >>> found = mgd77kit.sniff("synth001.mgd77", grids={"depth": "synth_relief.nc"}, max_speed=12)
    >>> found.has_errors
    True
    """
    checks = check_options_in(locals())
    survey, findings = examine(_as_cruise(cruise), settings_of(checks))
    return Examination(findings, survey)


def read_errata(path: FilePath) -> Errata:
    """An E77 table. A line that cannot be read raises `Mgd77Error`, which names it.

    With the files of `write_demo`:

    >>> errata = mgd77kit.sniff("synth001.mgd77", review="auto").to_errata()
    >>> mgd77kit.write_errata(errata, "synth001.e77")
    >>> mgd77kit.read_errata("synth001.e77").verified
    True
    """
    return read_table(Path(path))


def write_errata(errata: Errata, path: FilePath, *, overwrite: bool = False) -> None:
    """Save a table. One that holds a person's review is replaced only with `overwrite`.

    With the files of `write_demo`:

    >>> errata = mgd77kit.sniff("synth001.mgd77", review="auto").to_errata()
    >>> mgd77kit.write_errata(errata, "synth001.e77")
    """
    save_table(errata, Path(path), overwrite)


def apply_errata(
    cruise: OneCruise,
    errata: Errata | FilePath,
    *,
    unreviewed: bool = False,
    match_time: bool = False,
) -> Cruise:
    """A new cruise with the same stored values, and this table's flags and corrections beside them.

    `unreviewed` accepts an unverified table and takes ? as Y. `match_time` applies a table for
    another version by time stamp. Lines that are passed over give a `UserWarning`.

    With the files of `write_demo`:

    >>> errata = mgd77kit.sniff("synth001.mgd77", review="auto").to_errata()
    >>> clean = mgd77kit.apply_errata("synth001.mgd77", errata)
    >>> clean.flagged("lat")[:3]
    array([ True, False, False])
    """
    given = _as_cruise(cruise)
    result = replace(given, attributes=dict(given.attributes), storage=dict(given.storage))
    result.columns = Columns({name: given[name].copy() for name in given.columns})
    table = errata if isinstance(errata, Errata) else Path(errata)
    request = ErrataRequest(table, unreviewed, match_time=match_time, force=True)
    for warning in add_errata(result, request)[1]:
        messages.warn(warning)
    return result


def write(cruise: OneCruise, path: FilePath, *, overwrite: bool = False) -> None:
    """Save a cruise in the format its extension names: .nc, .mgd77, .m77t, .dat, .cm, .parquet.

    MGD77+ keeps errata beside the stored values. The others get the corrected values, and .cm marks
    the flagged ones. Whatever they cannot hold gives a `UserWarning`. A source is never replaced.
    Any other file is replaced only with `overwrite`.

    With the files of `write_demo`:

    >>> mgd77kit.write(mgd77kit.read("synth001.mgd77"), "copy.nc")
    >>> mgd77kit.read("copy.nc").format
    'MGD77+'
    """
    path, cruise = Path(path), _as_cruise(cruise)
    kind = writing.kind_of(path)
    content = cruise if kind == "c" else export.as_corrected(cruise, keep_flagged=kind == "cm")
    for loss in writing.write(content, path, kind, overwrite)[1]:
        messages.warn(f"{path}: {loss}")


def _as_cruise(cruise: OneCruise) -> Cruise:
    return Cruise.of(cruise) if isinstance(cruise, model.Cruise) else read(cruise)
