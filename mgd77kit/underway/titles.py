"""The zone and the hemispheres that a log gives in the row that names its columns."""

import re
from datetime import UTC

import numpy as np

from mgd77kit.formats.cells import hemispheres, zones
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.model.errors import FormatError
from mgd77kit.underway.account import Account

# A stamp that ends in its zone, or that counts seconds since 1970.
_NEEDS_NO_ZONE = re.compile(rb":\d\d[.,\d]*(?: ?[AP]\.?M\.?)? ?[-+ZUG]|^[^:]*$", re.IGNORECASE)


def apply_zone(lines: Lines, account: Account | None = None) -> None:
    """Move stamps that have no zone to UTC, from the zone in their heading, as if each had it."""
    stated = [zones.zone_of(name) for name in lines.stamp_names]
    named = {each.zone for each in stated if each.zone}
    timed = np.flatnonzero(np.isfinite(lines.time))
    is_local = any(each.is_local for each in stated)
    if lines.is_self_timed or not timed.size or (named <= {UTC} and not is_local):
        return
    heading = f"{lines.path}: the stamps are headed {', '.join(lines.stamp_names)!r}"
    end = int(lines.stamp_ends[timed[0]])
    if _NEEDS_NO_ZONE.search(lines.block[lines.block.rfind(b"\n", 0, end) + 1 : end]):
        hours = {zone.utcoffset(None) for zone in named} - {None}
        if account and any(x and x.total_seconds() not in lines.zones for x in hours):
            account.warn_once(f"{heading}, and have another zone of their own, which is used")
    elif len(named) == 1 and UTC not in named:
        ahead = zones.seconds_ahead(named.pop(), lines.time)
        ahead[np.isinf(ahead)] = np.nan  # the hour in which the clocks change
        lines.time, lines.moved = lines.time - ahead, lines.moved - np.nan_to_num(ahead)
        lines.zones = np.unique(ahead[np.isfinite(lines.time) & (ahead != 0)])
    elif account and not lines.notation.offset_given:
        account.warn_once(
            f"{heading}, and are taken as UTC; head them like time (UTC+10), or give clock_offset"
        )


def east_or_north(lines: Lines, column: int, name: str, values: np.ndarray) -> np.ndarray:
    """Return the lon or lat of a cell, counted from 1, in degrees east or north by its heading."""
    heading = "".join(lines.names[column - 1 : column])
    try:
        direction = hemispheres.direction_of(name, [heading])
    except ValueError as error:
        raise FormatError(f"{lines.path}: {name}, headed {heading!r}, {error}") from None
    if direction.sign >= 0:
        return values
    if not direction.says_positive and ((values < 0) & (values >= -360)).any():
        usual, other = ("east", "west") if name == "lon" else ("north", "south")
        raise FormatError(
            f"{lines.path}: a negative {name} headed {heading!r} could be in either hemisphere; "
            f"head it `{name} (positive {usual})` or `{name} (positive {other})`"
        )
    return -values
