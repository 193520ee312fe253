import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pied_core import InputError
from pied_core.mitigation import correction_factor, fit_law

SIZES = np.array([2, 4, 8, 16, 32, 64])


@given(st.integers(1, 12), st.integers(0, 2**32))
def test_the_factor_minimises_the_sum_of_deviations(count, seed):
    measured, exact = np.random.default_rng(seed).normal(size=(2, count))
    # The sum is piecewise linear, so its least value is at a corner.
    least = min(np.abs(corner * measured - exact).sum() for corner in exact / measured)
    factor = correction_factor(measured, exact).value
    assert np.abs(factor * measured - exact).sum() == pytest.approx(least, abs=1e-12)


def test_the_factors_error_is_near_its_scatter():
    random, exact = np.random.default_rng(0), np.linspace(0.1, 1, 20)
    fits = [correction_factor(exact / 1.5 + random.normal(0, 0.02, 20), exact) for _ in range(200)]
    values, errors = np.array(fits).T
    assert errors.mean() == pytest.approx(values.std(), rel=0.3)


@given(st.floats(1, 3), st.floats(-3, -0.3), st.floats(-2, -0.1))
def test_a_known_law_is_recovered(limit, kappa, eta):
    law = fit_law(SIZES, limit + kappa * SIZES**eta)
    assert (law.limit, law.kappa, law.eta) == pytest.approx((limit, kappa, eta), rel=1e-5)
    assert law.warnings == ()


def test_the_interval_covers_the_true_factor():
    random, covered, widths = np.random.default_rng(0), 0, []
    for _ in range(40):
        factors = 2.4 - 1.9 * SIZES**-0.5 + random.normal(0, 0.02, 6)
        _, low, high = fit_law(SIZES, factors, np.full(6, 0.02)).predict(256)
        covered += low <= 2.4 - 1.9 / 16 <= high
        widths.append(high - low)
    assert covered >= 36
    assert np.median(widths) < 0.25


@pytest.mark.parametrize("errors", [None, [0.04, 0.1, 0.05]])
def test_the_papers_three_factors_fix_the_law_loosely(errors):
    law = fit_law([4, 8, 16], [1.2678, 1.7359, 1.7172], errors)
    assert "loosely fixed" in law.warnings[0]
    assert law.predict(32).value == pytest.approx(1.73, abs=0.01)


@pytest.mark.parametrize("factors", [[2, 1.5, 1.2, 1.1], [1, 1.1, 1.5, 3], [1.3] * 4])
def test_the_law_rises_and_saturates_whatever_the_data(factors):
    law = fit_law([4, 8, 16, 32], factors)
    assert law.kappa <= 0
    assert law.eta < 0
    assert law.warnings


@pytest.mark.parametrize(
    "fit",
    [
        lambda: fit_law([4, 8], [1.2, 1.4]),
        lambda: fit_law([4, 8, 8], [1.2, 1.4, 1.5]),
        lambda: fit_law([0, 4, 8], [1.2, 1.4, 1.5]),
        lambda: fit_law([2, 4, 8], [1.2, np.nan, 1.5]),
        lambda: correction_factor([0, 0], [1, 2]),
        lambda: correction_factor([1, 2], [1]),
        lambda: correction_factor([], []),
    ],
)
def test_too_little_or_malformed_data_is_refused(fit):
    with pytest.raises(InputError):
        fit()
