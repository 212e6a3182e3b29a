"""From an echo sounder's log to travel time and true depth."""

import re

import numpy as np

from mgd77kit.formats.logs import forms, instruments
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.gmt.install import carter_table
from mgd77kit.model.errors import FormatError
from mgd77kit.underway.account import Account, Rows
from mgd77kit.underway.config import Config
from mgd77kit.underway.navigation import Track
from mgd77kit.underway.nmea import Sentences, is_nmea
from mgd77kit.underway.sensors import average, placed
from mgd77kit.underway.streams import ColumnReader, read_stream, require_some

SINGLE, MULTIBEAM = "single", "multibeam"
DEPTH = r"(^|[^a-z])depth"  # how the title of a column names it
_CARTER, _OTHER = 63.0, 88.0  # MGD77's codes for the depth correction
_MULTIBEAM_TALKERS = ("KI", "EM")  # Kongsberg's
_MULTIBEAM_NAME = re.compile(
    r"(?i)(?<![a-z])(mb(dp|es)?|multi.?beam|cent(er|re).?beam|em.?\d{3,4})(?![a-z])"
)


def kind_of(lines: Lines) -> tuple[str, str]:
    """Return the kind of sounder that seems to have written the lines, and the sign of that."""
    if forms.form_of(lines) == "Knudsen":
        return SINGLE, "its records are a Knudsen's"
    for sentence in forms.sentences_in(lines):
        if sentence[:2] in _MULTIBEAM_TALKERS and sentence[2:] in ("DPT", "DBT", "DBS"):
            return MULTIBEAM, f"${sentence} is a Kongsberg multibeam's sentence"
    if lines.path and (found := _MULTIBEAM_NAME.search(lines.path.name)):
        return MULTIBEAM, f"its name has {found[0]}"
    return SINGLE, "nothing shows it to be a multibeam"


def reduce_bathymetry(config: Config, track: Track, account: Account) -> dict[str, np.ndarray]:
    """Return twt, depth and their codes."""
    settings = config.bathymetry
    by_column, seen = ColumnReader(settings.column, account, named=DEPTH), dict[str, str]()

    def parse(lines: Lines) -> Rows:
        seen.update([kind_of(lines)])
        if not settings.column and forms.form_of(lines) == "Knudsen":
            time, depth = lines.time, _at_configured_speed(config, lines, account)
        elif not settings.column and is_nmea(lines):
            return Sentences(lines).depths(account, settings.draft)
        else:
            time, depth = by_column(lines)
        return np.array([time, np.where(depth > 0, depth + settings.draft, depth)])

    rows = read_stream(config, settings, account, parse)
    rows = require_some(account.drop(rows, rows[1] <= 0, "zero or negative"), account)
    time, depth = placed(config, rows, track, account)
    depth, place = average(config, time, depth, track), (track.lon, track.lat)
    sounded = np.where(np.isnan(depth), np.nan, 1.0)
    if _is_true_already(config, seen, account):
        twt = carter_table().travel_time(*place, depth)
        return {"twt": twt, "depth": depth, "bcc": _OTHER * sounded, "btc": sounded}
    twt = np.round(2 * depth / settings.sound_speed, 4)
    corrected = carter_table().depth(*place, twt)
    if beyond := int((np.isnan(corrected) & np.isfinite(twt)).sum()):
        account.notes.append(
            f"{beyond} records are beyond Carter's tables, and have twt but no depth"
        )
    return {"twt": twt, "depth": corrected, "bcc": _CARTER * sounded, "btc": sounded}


def _at_configured_speed(config: Config, lines: Lines, account: Account) -> np.ndarray:
    """Return a Knudsen's depths as if at `sound_speed`, which stands if someone has given it."""
    (depth, own), wanted = instruments.knudsen(lines), config.bathymetry.sound_speed
    others = np.unique(own[np.isfinite(own) & (own != wanted)])
    if not others.size:
        return depth
    if "bathymetry.sound_speed" in config.given:
        account.warn_once(
            f"bathymetry: the log says {others[0]:g} m/s, and sound_speed = {wanted:g} is used"
        )
        return depth
    account.notes.append(f"the sounder assumed {others[0]:g} m/s, as its log says")
    return np.asarray(depth * wanted / np.where(np.isnan(own), np.nanmedian(own), own))


def _is_true_already(config: Config, seen: dict[str, str], account: Account) -> bool:
    """Whether the sounder has allowed for the speed of sound itself. It says what is assumed."""
    settings = config.bathymetry
    if settings.sounder or "bathymetry.corrected" in config.given:
        kind, sign = settings.sounder or (MULTIBEAM if settings.corrected else SINGLE), "configured"
    elif len(seen) > 1:
        raise FormatError(
            f"bathymetry: some files seem to be a multibeam's ({seen[MULTIBEAM]}) and some not "
            f'({seen[SINGLE]}). Name those of one sounder, or set sounder = "single" or "multibeam"'
        )
    else:
        ((kind, sign),) = seen.items()
    if kind == MULTIBEAM:
        account.notes.append(f"taken as a multibeam ({sign}): true depths, no Carter correction")
    else:
        account.notes.append(f"taken as a single beam ({sign}): Carter's correction is applied")
    return kind == MULTIBEAM
