"""Everything that decides the numbers in a listing."""

from dataclasses import dataclass

from mgd77kit.geophysics.track import Method
from mgd77kit.listing.selection import Selection


@dataclass(frozen=True)
class Options:
    selection: Selection
    raw: str = ""  # corrections to leave off: m for standard columns, e for extra ones
    method: Method = "g"
    weight: float = 1.0
