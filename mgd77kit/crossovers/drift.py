"""A cruise's drift: fitted at knots, and written as a cosine series, which GMT can apply too."""

import numpy as np

KNOTS = 32  # along each cruise; with more, the real networks are predicted no better
_SAMPLES = 8 * KNOTS  # of the curve, from which its series is worked out


def between_knots(share: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the knots before and after each place on a span, and the weight of each."""
    place = share * (KNOTS - 1)
    before = np.minimum(place.astype(np.int32), KNOTS - 2)
    return np.array([before, before + 1]), np.array([before + 1 - place, place - before])


def precision(km: np.ndarray, size: float, memory: float) -> np.ndarray:
    """Return the inverse covariance of the knots of each cruise, for a Gauss-Markov drift.

    `km` are the cruises' lengths, and the drift's correlation falls to 1/e over `memory` km.
    """
    alike = np.exp(-km / (KNOTS - 1) / memory)[:, None, None]
    inner = np.diag(np.r_[0, np.ones(KNOTS - 2), 0])
    beside = np.eye(KNOTS, k=1) + np.eye(KNOTS, k=-1)
    matrix = np.eye(KNOTS) + alike**2 * inner - alike * beside
    return np.asarray(matrix / (size**2 * (1 - alike**2)))


def held_level(knots: np.ndarray, is_seen: np.ndarray) -> np.ndarray:
    """Return each cruise's knots, level before the first that ties bear on and after the last."""
    first, last = is_seen.argmax(1), KNOTS - 1 - is_seen[:, ::-1].argmax(1)
    return np.take_along_axis(knots, np.clip(np.arange(KNOTS), first[:, None], last[:, None]), 1)


def cosine_series(knots: np.ndarray, tolerance: float) -> np.ndarray:
    """Return for each cruise the amplitudes of cos(180 degrees x k x share), from k = 0.

    The smallest are made 0, as long as that changes the curve by under `tolerance` rms.
    """
    share = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    slot, weight = between_knots(share)
    curves = (knots[:, slot] * weight).sum(1)
    amplitudes = curves @ _cosines(share).T * np.r_[1, np.full(KNOTS - 1, 2)] / _SAMPLES
    waves = amplitudes[:, 1:]
    order = np.argsort(np.abs(waves), axis=1)
    rising = np.take_along_axis(waves, order, 1)
    is_slight = np.cumsum(rising**2 / 2, axis=1) <= tolerance**2
    np.put_along_axis(waves, order, np.where(is_slight, 0, rising), 1)
    return np.asarray(amplitudes)


def series_at(amplitudes: np.ndarray, cruise: np.ndarray, share: np.ndarray) -> np.ndarray:
    """Return the value of some cruises' series at places on their spans."""
    total = np.zeros(share.shape)
    for k in np.flatnonzero(amplitudes.any(0)):
        total += amplitudes[cruise, k] * np.cos(np.pi * k * share)
    return total


def _cosines(share: np.ndarray) -> np.ndarray:
    return np.asarray(np.cos(np.pi * np.arange(KNOTS)[:, None] * share))
