"""`init_reduction`: a configuration for the logs in a folder."""

import glob
import os
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from mgd77kit.formats.safeguards import check_output
from mgd77kit.model import messages
from mgd77kit.model.cruise import FilePath
from mgd77kit.model.errors import Mgd77Error, printable
from mgd77kit.storage.files import write_bytes
from mgd77kit.underway.config import EWING_BIAS, EWING_SCALE, template
from mgd77kit.underway.rollover import date
from mgd77kit.underway.survey_of_logs import Stream, Use, streams_in

_SECTIONS = ("navigation", "gravity", "bathymetry", "magnetics", "speed_log")
_SLACK = 3600.0  # s by which two logs may miss each other, as their ends are only estimated
_SHORTEST_TRACK = 120.0  # s; less would give hardly a record
_FRAGMENT = 0.25  # share of the longest log of its kind, under which even a better one comes last
_PLAIN_FOLDERS = ("raw", "log", "logs", "data", "underway")  # whose names are not the cruise's
_MOST_LISTED = 20  # streams of no use


@dataclass(frozen=True)
class Proposal:
    """A configuration that was written. Printing it says what each log is taken for."""

    path: Path
    text: str

    def __str__(self) -> str:
        return self.text


def init_reduction(
    folder: FilePath, output: FilePath = "cruise.toml", *, overwrite: bool = False
) -> Proposal:
    """Look at the logs in a folder and beneath it, and write a configuration for `reduce`.

    The file `output` is replaced only with `overwrite`.

    With the files of `write_demo`:

    >>> print(mgd77kit.init_reduction("logs").path)
    cruise.toml
    """
    folder, path = Path(folder), Path(output)
    if not folder.is_dir():
        raise Mgd77Error(f"{folder}: is not a folder of logs")
    if path.exists() and not overwrite:
        raise Mgd77Error(f"{path} exists; use --force to replace it")
    streams = [x for x in streams_in(folder) if x.files[0].resolve() != path.resolve() or x.uses]
    check_output(path, [file for each in streams for file in each.files])
    chosen = _choice(streams)
    account = _account(streams, chosen, folder)
    if not chosen:
        raise Mgd77Error(
            f"{folder}: no log there has positions. {' '.join(account[:_MOST_LISTED])}"
        )
    settings: dict[str, object] = {"cruise.id": _name_of(folder)}
    remarks: dict[str, list[str]] = {}
    for section, (taken, use) in chosen.items():
        settings[f"{section}.files"] = [
            x for each in taken for x in _patterns(each.files, path.parent)
        ]
        settings |= {f"{section}.{key}": value for key, value in use.settings}
        remarks[section] = [f"Taken as: {use.words}."]
    if "gravity" in chosen and (advice := _calibrate(chosen["gravity"][1], settings)):
        remarks["gravity"].append(advice)
        account.append(advice)
    write_bytes(path, template(settings, remarks).encode(errors="replace"))
    messages.tell(f"wrote {path}")
    account.append(f"Then run: mgd77kit reduce {shlex.quote(str(path))}")
    return Proposal(path, "".join(f"{printable(line)}\n" for line in account))


_Choice = dict[str, tuple[list[Stream], Use]]


def _choice(streams: list[Stream]) -> _Choice:
    """Return the logs for each section: the navigation that serves the most, and their best."""

    def candidates(section: str) -> list[tuple[Stream, Use]]:
        found = [(each, use) for each in streams for use in each.uses if use.section == section]
        longest = max((each.span for each, _ in found if section != "speed_log"), default=0)
        return sorted(found, key=lambda x: (x[0].span < _FRAGMENT * longest, x[1].rank, -x[0].span))

    best: _Choice = {}
    tracks = candidates("navigation")
    for fixes, use in [x for x in tracks if x[0].span >= _SHORTEST_TRACK] or tracks:
        choice: _Choice = {"navigation": ([fixes], use)}
        for section in _SECTIONS[1:]:
            near = [pair for pair in candidates(section) if _overlap(pair[0], fixes)]
            if near and section != "speed_log":
                choice[section] = [near[0][0]], near[0][1]
            elif near and near[0][1].rank == 0:  # a speed, and with it any log of headings
                choice[section] = [near[0][0], *[x for x, y in near if y.rank][:1]], near[0][1]
        best = max(best, choice, key=len)
    return best


def _overlap(one: Stream, other: Stream) -> bool:
    return one.start <= other.end + _SLACK and other.start <= one.end + _SLACK


def _calibrate(meter: Use, settings: dict[str, object]) -> str:
    """Put in the keys that only a person can fill, and return what to do about them."""
    if "RGS" in meter.words:
        return ""
    if "DgS" in meter.words:
        settings |= {"gravity.scale": 1.0, "gravity.bias": 0.0}
        return "In [gravity], type in the bias: gravity at a tie, less the meter's reading there."
    settings |= {"gravity.scale": EWING_SCALE, "gravity.bias": EWING_BIAS}
    return "In [gravity], type in your meter's scale and bias. Those there now are another ship's."


def _account(streams: list[Stream], chosen: _Choice, folder: Path) -> list[str]:
    """Return a line for each stream, those in use first."""
    used, unused = [], []
    for each in streams:
        names = _patterns(each.files, folder)
        subject = names[0] + (f" ({len(each.files)} files)" if len(each.files) > 1 else "")
        uses = [x for x in each.uses if any(each is y for y in chosen.get(x.section, [[]])[0])]
        if uses:
            start = date(each.start)
            what = "; ".join(f"[{use.section}] {use.words}" for use in uses)
            used.append(f"{subject}: {what}, from {start}")
        elif each.uses:
            is_near = "navigation" not in chosen or _overlap(each, chosen["navigation"][0][0])
            why = "another log serves better" if is_near else "its dates are not the navigation's"
            why = why if each.uses[0].section in chosen or not is_near else "nothing needs it"
            unused.append(f"{subject}: {each.uses[0].words}; not used, as {why}.")
        else:
            unused.append(f"{subject}: not used, as {each.why_not}.")
    if len(unused) > _MOST_LISTED:
        unused[_MOST_LISTED:] = [f"And {len(unused) - _MOST_LISTED} more that are not used."]
    return used + unused


def _patterns(files: list[Path], base: Path) -> list[str]:
    """Return one pattern that finds just these files from `base`, or else their names."""
    is_beneath = files[0].resolve().is_relative_to(base.resolve())
    names = [
        (
            Path(os.path.relpath(x.parent.resolve(), base.resolve()), x.name)
            if is_beneath
            else x.absolute()
        ).as_posix()
        for x in files
    ]
    if len(files) > 1:
        start = re.sub(r"\d+$", "", _shared_start(names))
        end = re.sub(r"^\d+", "", _shared_start([x[len(start) :][::-1] for x in names])[::-1])
        pattern = f"{glob.escape(start)}*{glob.escape(end)}"
        if sorted(glob.glob(pattern, root_dir=base)) == sorted(names):  # noqa: PTH207
            return [pattern]
    return names


def _shared_start(texts: list[str]) -> str:
    differing = (k for k, letters in enumerate(zip(*texts, strict=False)) if len(set(letters)) > 1)
    return texts[0][: next(differing, min(map(len, texts)))]


def _name_of(folder: Path) -> str:
    parts = [part for part in folder.resolve().parts[1:] if part.lower() not in _PLAIN_FOLDERS]
    return printable(parts[-1]) if parts else "CRUISE"
