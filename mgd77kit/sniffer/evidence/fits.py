"""Regression of a field on a reference, and how its figures rank among the archive's."""

from dataclasses import asdict, replace

import numpy as np

from mgd77kit.geophysics.regression import Fit, decimate, robust_fit
from mgd77kit.sniffer.finding import Finding, remark
from mgd77kit.sniffer.survey import Settings

_MOST_OUT_OF_RANGE = 0.05  # beyond this share, the odd values are the data
_FEWEST_POINTS = 3  # a line fits any two exactly
_TABLE_ROUNDING = 1e-3  # relative: the archive's figures have about four digits
_LOW = (1, 2, 3, 4, 5, 6, 10)
_HIGH = (90, 93, 95, 96, 97, 98, 99)
_ = np.nan
# Percentiles of the fits to NCEI's holdings of 2007, as GMT tabulates them: (low tail, high tail).
_ARCHIVE = {
    ("depth", "grid"): {
        "slope": ((.4265, .6250, .8656, .9333, .9615, .9643, .9657),
                  (1.0035, 1.0313, 1.0323, 1.0341, 1.0384, 1.0741, 1.2301)),
        "r": ((.1929, .3584, .5037, .6202, .7143, .7890, .8996), None),
        "rms": (None, (282.4, 314.7, 353.5, 379.0, 429.4, 507.0, 858.7)),
    },
    ("faa", "grid"): {
        "slope": ((-.3397, .0582, .3013, .5520, .7117, .7712, .8740),
                  (1.0389, 1.0492, 1.0667, 1.0813, _, 1.1200, 1.5941)),
        "intercept": ((-39.22, -29.90, -22.82, -19.77, -17.33, -15.86, -11.46),
                      (8.77, 12.07, 14.43, 16.19, _, 25.32, 50.78)),
        "r": ((.1903, .3762, .5342, .6423, .7160, .7597, .8475), None),
        "rms": (None, (28.50, 33.12, 37.16, 46.70, _, 76.86, 311.9)),
    },
    ("faa", "recomputed"): {
        "slope": ((.0761, .0981, .1383, .2115, _, .2774, .3479),
                  (1, 1, 1, 1.0008, _, 1.0059, 1.0182)),
        "intercept": ((-51.80, -36.53, -27.61, -22.80, _, -16.75, -15),
                      (8.79, 15.40, 21.20, 24.88, _, 39.27, 54.75)),
        "r": ((.2911, .3751, .4172, .4982, _, .5392, .6166), None),
        "rms": (None, (53.36, 56.63, 57.98, 60.18, _, 68.58, 80.99)),
    },
    ("mag", "recomputed"): {
        "slope": ((.1014, .5993, .7376, .7869, .8212, .8454, .8991),
                  (1.0235, 1.0370, 1.0524, 1.0670, 1.0780, 1.1074, 1.1818)),
        "intercept": ((-606.6, -520.1, -469.9, -420.3, -381.9, -349.1, -235.9),
                      (82.9, 127.2, 159.4, 173.0, 204.2, 235.0, 298.2)),
        "r": ((.4275, .6005, .6631, .7117, .7566, .7909, .8439), None),
        "rms": (None, (296.6, 361.8, 416.4, 447.7, 499.9, 551.5, 642.4)),
    },
}  # fmt: skip
_CODES = {"slope": "02", "intercept": "03", "rms": "04", "r": "05"}


def fit_field(settings: Settings, name: str, ship: np.ndarray, other: np.ndarray) -> Fit | None:
    """The robust line ship = slope * other + intercept, or None if none can be fitted.

    Both are in the field's unit. Depths and travel times go through the origin.
    """
    limit = settings.limits[name]
    both = np.isfinite(ship + other)
    x, y = other[both], ship[both]
    legal = (np.minimum(x, y) >= limit.low) & (np.maximum(x, y) <= limit.high)
    if legal.sum() >= (1 - _MOST_OUT_OF_RANGE) * len(x):
        x, y = x[legal], y[legal]
    if len(x) < _FEWEST_POINTS:
        return None
    through_origin = name in ("depth", "twt")
    thin = None
    if settings.decimation != "d":
        thin = robust_fit(*decimate(x, y, limit.bin), through_origin)
        if thin:
            thin = replace(thin, decimated=True)
    if thin and settings.decimation == "f":
        return thin
    full = robust_fit(x, y, through_origin)
    if thin is None or (full and full.significant and (full.r > thin.r or not thin.significant)):
        return full
    return thin


def figures(fit: Fit) -> str:
    """The fit as one line of text, in the form of the published tables."""
    return (
        f"m: {fit.slope:.6g} b: {fit.intercept:.6g} rms: {fit.rms:.6g} r: {fit.r:.6g} "
        f"sig: {fit.significant:d} dec: {fit.decimated:d}"
    )


def evidence_of(fit: Fit | None) -> dict[str, object]:
    """The fit's figures by name, for a finding's evidence; empty if there is no fit."""
    return asdict(fit) if fit else {}


def unusual_figures(settings: Settings, name: str, against: str, fit: Fit | None) -> list[Finding]:
    """Warnings for the figures that fall in the archive's outer `settings.percentile` per cent."""
    if not (settings.percentile and fit and fit.significant):
        return []
    findings = []
    for figure, tails in _ARCHIVE.get((name, against), {}).items():
        share = settings.percentile / sum(tail is not None for tail in tails)
        value = getattr(fit, figure)
        for tail, ranks, rank, sign in zip(
            tails, (_LOW, _HIGH), (share, 100 - share), (-1, 1), strict=True
        ):
            if tail is None:
                continue
            known = np.isfinite(tail)
            bound = np.interp(rank, np.array(ranks)[known], np.array(tail)[known])
            if sign * (value - bound) > _TABLE_ROUNDING * abs(bound):
                message = (
                    f"Against {against} values, {figure} {value:.5g} is "
                    f"{'above' if sign > 0 else 'below'} {bound:.5g}, "
                    f"as in {share:g} % of the archive"
                )
                findings.append(remark("archive-rank", name, _CODES[figure], message))
    return findings
