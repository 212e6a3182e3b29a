"""Distributions over a whole archive, in memory that does not grow (Chandler 2006, chapter 4)."""

from dataclasses import dataclass, field

import numpy as np

from mgd77kit.columns.corrected import Corrected
from mgd77kit.errata.effects import removed_records
from mgd77kit.geophysics import track
from mgd77kit.model.cruise import Cruise
from mgd77kit.model.fields import FIELDS, MEASURED
from mgd77kit.sniffer.checks.gradients import steps_of
from mgd77kit.sniffer.checks.offsets import offset_runs
from mgd77kit.sniffer.evidence import fits
from mgd77kit.sniffer.evidence.references import with_usable_grids
from mgd77kit.sniffer.survey import Settings, Survey

_STEP = 0.001  # of the logarithm: each bin is a thousandth as wide as its distance from the origin
_LEAST = 1e-6
_ORIGINS = {"gobs": 980_000.0, "slope": 1.0, "r": 1.0}
_LEAST_FOR_LIMITS = 1000  # values
Key = tuple[str, str, str]  # table, quantity and units


@dataclass
class Histogram:
    """Counts in logarithmic bins on both sides of `origin`. The extremes are exact."""

    origin: float = 0.0
    bins: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    counts: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    low: float = np.inf
    high: float = -np.inf

    @classmethod
    def of(cls, values: np.ndarray, origin: float = 0.0) -> "Histogram":
        away = values - origin
        bins = np.sign(away) * np.rint(np.log1p(np.abs(away) / _LEAST) / _STEP)
        return cls(
            origin, *np.unique(bins.astype(int), return_counts=True), values.min(), values.max()
        )

    def __add__(self, other: "Histogram") -> "Histogram":
        bins, which = np.unique(np.r_[self.bins, other.bins], return_inverse=True)
        counts = np.bincount(which, np.r_[self.counts, other.counts]).astype(int)
        return Histogram(
            other.origin, bins, counts, min(self.low, other.low), max(self.high, other.high)
        )

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    @property
    def _centres(self) -> np.ndarray:
        away = np.sign(self.bins) * np.expm1(np.abs(self.bins) * _STEP) * _LEAST
        return np.clip(self.origin + away, self.low, self.high)

    def percentile(self, per_cent: float) -> float:
        """The least value with that share at or below it."""
        rank = max(per_cent / 100 * self.size, 1)
        return float(self._centres[np.searchsorted(np.cumsum(self.counts), rank - 1e-9)])

    def coarse(self, tail: float, bars: int = 20) -> tuple[np.ndarray, np.ndarray]:
        """Round edges of even bins that span all but the tails, and the counts in them."""
        low, high = self.percentile(tail), self.percentile(100 - tail)
        wanted = (high - low) / bars or 1.0
        steps = 10 ** np.floor(np.log10(wanted)) * np.array([1, 2, 5, 10])
        step = steps[np.searchsorted(steps, wanted)]
        edges = np.round(np.arange(low // step, high // step + 2) * step, 12)
        return edges, np.histogram(self._centres, edges, weights=self.counts)[0]


def distributions_of(cruise: Cruise, settings: Settings, corrected: bool) -> dict[Key, Histogram]:
    """Histograms of one cruise's values, gradients, offset areas and regressions.

    A grid that is of no use is added to `cruise.problems`.
    """
    survey = Survey(cruise, settings)
    if corrected:
        view, dropped = Corrected(cruise), removed_records(cruise)
        for name in filter(cruise.has, ("time", *MEASURED)):
            survey = survey.with_column(
                name, np.where(dropped | cruise.flagged(name), np.nan, view.whole(name))
            )
        survey = survey.with_track(survey.placed & ~dropped, survey["time"])
    survey = with_usable_grids(survey)
    lon, lat = (np.where(survey.trusted, survey[name], np.nan) for name in ("lon", "lat"))
    series = {
        ("Values", "lat", "degrees"): lat,
        ("Values", "lon", "degrees"): track.wrap_longitude(lon),
        ("Gradients", "speed", "m/s"): np.abs(track.motion(lon, lat, survey["time"]).speed[1:]),
    }
    for name in filter(survey.has, MEASURED):
        units = FIELDS[name].units
        series["Values", name, units] = survey[name]
        series["Gradients", name, f"{units}/km"] = np.abs(steps_of(survey, name).gradient)
    for name in dict.fromkeys(reference.field for reference in survey.references):
        units = FIELDS[name].units
        series["Offset areas", name, f"{units} km"] = np.abs(offset_runs(survey, name).areas)
        fit = fits.fit_field(settings, name, survey[name], survey.reference(name))
        if fit and fit.significant:
            series["Regressions", f"{name} slope", ""] = np.array([fit.slope])
            if name not in ("depth", "twt"):  # their lines go through the origin
                series["Regressions", f"{name} intercept", units] = np.array([fit.intercept])
            series["Regressions", f"{name} r", ""] = np.array([fit.r])
    histograms = {}
    for key, values in series.items():
        known = values[np.isfinite(values)]
        if known.size:
            histograms[key] = Histogram.of(known, _origin(key))
    return histograms


def _origin(key: Key) -> float:
    """The value around which the bins are finest."""
    table, quantity, _ = key
    if table in ("Values", "Regressions"):
        return _ORIGINS.get(quantity.split()[-1], 0.0)
    return 0.0


def limits_text(totals: dict[Key, Histogram], tail: float) -> str:
    """For `sniff -L`: limits that leave out `tail` per cent at each end. `-` keeps a default."""
    enough = {key[:2]: each for key, each in totals.items() if each.size >= _LEAST_FOR_LIMITS}
    rows = [
        f"# Each limit leaves out {tail:g} % of the archive.",
        "#abbrev\tmin\tmax\tmaxSlope\tmaxArea",
    ]
    for name in MEASURED:
        cells = [name]
        for table, per_cent in (
            ("Values", tail),
            ("Values", 100 - tail),
            ("Gradients", 100 - tail),
            ("Offset areas", 100 - tail),
        ):
            each = enough.get((table, name))
            cells.append("-" if each is None else f"{_outward(each, per_cent):.12g}")
        rows.append("\t".join(cells))
    return "\n".join(rows) + "\n"


def _outward(histogram: Histogram, per_cent: float) -> float:
    """The percentile at its bin's outer edge, rounded away from the middle to three digits."""
    away = histogram.percentile(per_cent) - histogram.origin
    outward = 1 if per_cent > 50 else -1
    away += outward * abs(away) * _STEP
    step = 10 ** (np.floor(np.log10(abs(away))) - 2) if away else 1.0
    return float(histogram.origin + outward * np.ceil(outward * away / step) * step) + 0.0
