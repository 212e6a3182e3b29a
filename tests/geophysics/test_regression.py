import numpy as np
import pytest
from scipy import stats

from mgd77kit.geophysics.regression import decimate, robust_fit, student_t


@pytest.mark.parametrize("slope", [0.1, 0.5468, 1, 1.87, 10, 750, -1])
@pytest.mark.parametrize("through_origin", [True, False])
def test_any_slope_is_found_under_40_per_cent_outliers(slope, through_origin):
    rng = np.random.default_rng(1)
    x, intercept = rng.uniform(1000, 5000, 3000), 0 if through_origin else 200 * slope
    y = slope * (x + rng.normal(0, 10, 3000)) + intercept
    y[:1200] = slope * rng.uniform(-9000, 20000, 1200)
    fit = robust_fit(x, y, through_origin)
    assert fit.slope == pytest.approx(slope, rel=0.001)
    assert fit.intercept == pytest.approx(intercept, abs=abs(3 * slope))
    assert fit.significant


def test_without_outliers_it_is_ordinary_least_squares():
    x = np.arange(50.0)
    y = 2 * x + 3 + np.random.default_rng(0).uniform(-1, 1, 50)
    fit, expected = robust_fit(x, y), stats.linregress(x, y)
    t = stats.t.ppf(0.975, 48)
    found = (fit.slope, fit.intercept, fit.r, fit.slope_error, fit.intercept_error)
    assert found == pytest.approx(
        (*expected[:3], t * expected.stderr, t * expected.intercept_stderr), rel=1e-4
    )


def test_exact_data_and_data_that_cannot_be_fitted():
    x = np.arange(9.0)
    assert (robust_fit(x, x).slope, robust_fit(x, x).rms) == pytest.approx((1, 0))
    assert robust_fit(x[:2], x[:2]) is None and robust_fit(0 * x, x) is None
    assert not robust_fit(x, 0 * x).significant


@pytest.mark.parametrize("freedom", [1, 2, 4, 5, 10, 1000])
@pytest.mark.parametrize("probability", [0.95, 0.975])
def test_student_t(probability, freedom):
    assert student_t(probability, freedom) == pytest.approx(
        stats.t.ppf(probability, freedom), rel=0.002
    )


def test_decimation_outweighs_a_crowd_and_keeps_the_noise():
    rng = np.random.default_rng(2)
    x = np.r_[np.linspace(1000, 5000, 400), rng.uniform(3000, 3100, 2000)]
    y = np.r_[x[:400] + rng.normal(0, 5, 400), np.full(2000, 750)]
    assert robust_fit(x, y, True) is None or robust_fit(x, y, True).slope < 0.3
    fit = robust_fit(*decimate(x, y, 50), True)
    assert fit.slope == pytest.approx(1, abs=0.001) and fit.rms > 1
