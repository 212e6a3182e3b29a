"""The one place where stored corrections, repairs and flags act on a cruise's values."""

from collections.abc import Callable, Set
from functools import cached_property

import numpy as np

from mgd77kit.errata.effects import removed_records
from mgd77kit.geophysics import eotvos, igrf
from mgd77kit.geophysics.gravity import IGF1930, IGF1980, normal_gravity
from mgd77kit.gmt.install import carter_table
from mgd77kit.model import clock
from mgd77kit.model.cruise import Adjust, Correction, Cruise
from mgd77kit.model.fields import STANDARD
from mgd77kit.model.repairs import Repair


class Corrected:
    """A cruise as its errata make it: corrected, flagged values NaN, bad fixes removed.

    `raw` names the corrections and repairs to leave off: `m` for standard columns, `e` for extra.
    `spared` names the columns whose flags are not to act. A value is the same whichever other
    columns are asked for.
    """

    def __init__(
        self,
        cruise: Cruise,
        *,
        raw: str = "",
        use_flags: bool = True,
        spared: Set[str] = frozenset(),
    ) -> None:
        self.cruise, self._raw, self._spared = cruise, raw, spared
        self._use_flags = use_flags and (cruise.flags is not None or bool(cruise.extra_flags))
        self._whole: dict[str, np.ndarray] = {}
        self.rows: np.ndarray | slice = slice(None)
        self.size = cruise.size
        if self._use_flags and not spared & {"lat", "lon"}:
            kept = np.flatnonzero(~removed_records(cruise))
            self.rows, self.size = kept, len(kept)

    def __getitem__(self, name: str) -> np.ndarray:
        values = self.whole(name)
        if self._use_flags and name not in self._spared:
            missing = b"" if values.dtype.kind == "S" else np.nan
            values = np.where(self.cruise.flagged(name), missing, values)
        return values[self.rows]

    def whole(self, name: str) -> np.ndarray:
        """A column for every record, corrected and repaired but with no flag applied."""
        if name not in self._whole:
            correction = self.cruise.corrections.get(name)
            off = ("m" if name in STANDARD else "e") in self._raw
            values = self._following_its_field(name)
            if correction and not off:
                values = self._correct(values, correction)
            for repair in () if off else self.cruise.repairs:
                if repair.field == name and not self.cruise.recomputed_from(name):
                    values = self.with_repair(values, repair)
            self._whole[name] = values
        return self._whole[name]

    def _following_its_field(self, name: str) -> np.ndarray:
        """Return the column as stored; or for one such as elevation, as its field is corrected."""
        standard, factor = self.cruise.taken_for(name)
        if not standard or (corrected := self.whole(standard)) is self.cruise[standard]:
            return self.cruise[name]
        is_same = corrected == self.cruise[standard]
        return np.where(is_same, self.cruise[name], np.round(corrected / factor, 7))

    def with_repair(self, values: np.ndarray, repair: Repair) -> np.ndarray:
        """Return the column with one repair made. It is NaN where an Eotvos term is unknown."""
        term = None
        if repair.eot:
            term = np.where(self.cruise.flagged("eot"), np.nan, self.cruise["eot"])
        elif repair.ceot:
            term = self._eotvos_of_track
        return repair.applied(values, self._good_time, term)

    @cached_property
    def _good_time(self) -> np.ndarray:
        return np.where(self.cruise.flagged("time"), np.nan, self.whole("time"))

    @cached_property
    def _eotvos_of_track(self) -> np.ndarray:
        time = np.where(removed_records(self.cruise), np.nan, self._good_time)
        return eotvos.from_track(self.whole("lon"), self.whole("lat"), time)

    def _correct(self, stored: np.ndarray, correction: Correction) -> np.ndarray:
        values = stored * correction.factor + correction.offset
        if correction.adjust == Adjust.UNWRAP_TWT:
            return unwrap(values, self.cruise.wrap_period)
        if correction.adjust:
            # Where the source left the value out, it often did so on purpose.
            return np.where(np.isnan(stored), np.nan, self._recompute(correction))
        if correction.from_igf1930:
            place = self.whole("lon"), self.whole("lat")
            return values + normal_gravity(*place, IGF1930) - normal_gravity(*place, IGF1980)
        return values

    def _recompute(self, correction: Correction) -> np.ndarray:
        place = self.whole("lon"), self.whole("lat")
        if correction.adjust == Adjust.DEPTH_FROM_TWT:
            return carter_table().depth(*place, self.whole("twt"))
        if correction.adjust == Adjust.MAG_FROM_TOTAL_FIELD:
            measured, year = self.whole("mtf1"), clock.decimal_year(self.whole("time"))
            if correction.sensor:  # which only mgd77kit sets; a file from GMT keeps GMT's meaning
                measured = total_field(self.whole, correction.sensor)
                bad_time = self.cruise.flagged("time") & ~self.cruise.flagged("lat")
                year = approximate_years(np.where(bad_time, np.nan, self.whole("time")))
            year = np.where(np.isnan(measured), np.nan, year)
            return measured - reference_field(self.cruise, *place, year)
        eot = self.whole("eot") if correction.adjust == Adjust.FAA_FROM_GOBS_AND_EOT else 0
        return self.whole("gobs") + eot - normal_gravity(*place, IGF1980)


def reference_field(
    cruise: Cruise, lon: np.ndarray, lat: np.ndarray, year: np.ndarray
) -> np.ndarray:
    """Return IGRF in nT. Dates that it does not reach give NaN, and a note in the problems."""
    first, last = igrf.years_covered()
    beyond = (year < first) | (year > last)
    if beyond.any():
        note = (
            f"{cruise.name}: IGRF-14 covers {first:g} to {last:g}, so it and any anomaly from it "
            f"are NaN in {beyond.sum()} records, the first dated {int(year[beyond][0])}"
        )
        if note not in cruise.problems:
            cruise.problems.append(note)
    return igrf.total_field(lon, lat, year)


def daily_variation(
    cruise: Cruise, lon: np.ndarray, lat: np.ndarray, time: np.ndarray
) -> np.ndarray:
    """Return CM4's external and induced field in nT, which is to be subtracted.

    A record that has lost its time takes that of its neighbours. Dates that the model does not
    reach give NaN, and a note in the problems.
    """
    from mgd77kit.gmt import cm4

    time = approximate_times(time)
    if beyond := int((~cm4.is_covered(time)).sum()):
        cruise.problems.append(
            f"{cruise.name}: CM4 covers {cm4.FIRST_YEAR:g} to {cm4.LAST_YEAR:g}, so diurnal is "
            f"NaN in {beyond} records that are not dated within those years; in list, cross, "
            "level and compile, --observatory takes it from an observatory's files"
        )
    return cm4.along_track(lon, lat, time)


def total_field(column: Callable[[str], np.ndarray], sensor: int) -> np.ndarray:
    """The field behind the anomaly, in nT, with the diurnal correction where there is one.

    Each record uses the sensor that its msens names, or else `sensor` if the cruise has it.
    """
    usable = [k for k in (1, 2) if np.isfinite(column(f"mtf{k}")).any()]
    otherwise = sensor if sensor in usable else 3 - sensor
    second = np.where(np.isin(column("msens"), usable), column("msens"), otherwise) == 2
    return np.where(second, column("mtf2"), column("mtf1")) + np.nan_to_num(column("diur"))


def approximate_times(time: np.ndarray) -> np.ndarray:
    """Return the times, with each missing one taken from its neighbours."""
    timed = np.flatnonzero(np.isfinite(time))
    if 0 < len(timed) < len(time):
        return np.interp(np.arange(len(time)), timed, time[timed])
    return time


def approximate_years(time: np.ndarray) -> np.ndarray:
    """Return decimal years from `approximate_times`, which are near enough for IGRF."""
    return clock.decimal_year(approximate_times(time))


def unwrap(twt: np.ndarray, period: float) -> np.ndarray:
    """Undo the jumps of a depth recorder whose paper spans `period` seconds.

    Each step of more than half a period moves all that follows by one period against it.
    """
    known = np.flatnonzero(np.isfinite(twt))
    steps = np.diff(twt[known])
    result = twt.copy()
    result[known[1:]] -= period * np.cumsum(np.sign(steps) * (np.abs(steps) > period / 2))
    return result
