"""What became of the records of one instrument: kept, dropped and why, and the gaps."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mgd77kit.model import clock

Rows = np.ndarray  # with shape (columns, records); the first column is the time in s since 1970
_GAPS_SHOWN = 20


@dataclass
class Account:
    """What became of one stream's records."""

    name: str
    kept: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    gaps: list[tuple[float, float, str]] = field(default_factory=list)
    holds: dict[Path, str] = field(default_factory=dict)  # what each file has, for an error

    def drop(self, rows: Rows, wrong: np.ndarray, reason: str) -> Rows:
        self.dropped[reason] += int(wrong.sum())
        return rows[:, ~wrong] if wrong.any() else rows

    def warn_once(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def note_gaps(self, time: np.ndarray, longer_than: float) -> None:
        self.gaps += [
            (time[k], time[k + 1], "") for k in np.flatnonzero(np.diff(time) > longer_than)
        ]

    def within(self, rows: Rows, times: np.ndarray, interval: float) -> Rows:
        """The records that lie within half an interval of one of the track's."""
        before, after = (
            np.searchsorted(times, rows[0] + s * interval / 2, "right") for s in (-1, 1)
        )
        self.kept = int((after > before).sum())
        return self.drop(rows, after == before, "the track has no record at that time")

    def describe(self, every_gap: bool = False) -> str:
        lines = [f"{self.name}: kept {self.kept} of {self.kept + self.dropped.total()} records"]
        lines += [f"  dropped {count}: {reason}" for reason, count in self.dropped.items() if count]
        lines += [f"  {note}" for note in dict.fromkeys(self.notes)]
        for start, end, how in self.gaps if every_gap else self.gaps[:_GAPS_SHOWN]:
            ends = " to ".join(clock.iso_text(np.array([start, end])))
            gap = f"  gap {ends} ({(end - start) / 60:.1f} min)"
            lines.append(f"{gap}: {how}" if how else gap)
        if not every_gap and len(self.gaps) > _GAPS_SHOWN:
            lines.append(f"  and {len(self.gaps) - _GAPS_SHOWN} more gaps (--all shows them)")
        return "\n".join(lines)
