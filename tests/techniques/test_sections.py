import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from regensim.techniques.sections import bias_curve, fit_bias, sections

SIZES = np.array([500, 1000, 2000, 4000, 5000, 7000, 8000])
SEEDS = st.integers(0, 10_000)


def noisy(seed, *shape):
    return 10 - 800 / SIZES + np.random.default_rng(seed).normal(0, 0.6, (*shape, len(SIZES)))


def ridge_intercept(averages, degree):
    """The rule in its matrix form, for one set of averages."""
    powers = (1 / SIZES[:, None]) ** np.arange(1, degree + 1)
    scales = np.linalg.norm(powers - powers.mean(axis=0), axis=0)
    x, y = (powers - powers.mean(axis=0)) / scales, averages - averages.mean()
    slopes, residual, *_ = np.linalg.lstsq(x, y)
    target = degree * residual[0] / (len(SIZES) - degree - 1)

    def excess(log_k):
        return (
            slopes @ np.linalg.solve(np.eye(degree) / np.exp(log_k) + np.linalg.inv(x.T @ x), slopes) - target
        )

    if excess(40) <= 0:
        return averages.mean()
    shrunk = np.linalg.solve(x.T @ x + np.exp(brentq(excess, -40, 40)) * np.eye(degree), x.T @ y)
    return averages.mean() - shrunk / scales @ powers.mean(axis=0)


def test_sections_are_consecutive_and_drop_the_leftover():
    assert sections(np.arange(14).reshape(2, 7), 3).tolist() == [
        [[0, 1, 2], [3, 4, 5]],
        [[7, 8, 9], [10, 11, 12]],
    ]


@given(SEEDS, st.integers(1, 4))
def test_least_squares_is_the_polynomial_fit(seed, degree):
    averages = noisy(seed)
    assert fit_bias(SIZES, averages, degree) == pytest.approx(np.polyfit(1 / SIZES, averages, degree)[::-1])


@given(SEEDS, st.integers(1, 3))
def test_ridge_matches_its_matrix_form_for_each_of_a_batch(seed, degree):
    averages = noisy(seed, 4)
    expected = [ridge_intercept(row, degree) for row in averages]
    assert fit_bias(SIZES, averages, degree, ridge=True)[:, 0] == pytest.approx(expected)


@given(SEEDS)
def test_ridge_of_degree_one_shrinks_the_slope_by_the_f_statistic(seed):
    averages = noisy(seed)
    explained = np.corrcoef(1 / SIZES, averages)[0, 1] ** 2
    factor = max(0, 1 - (1 - explained) / (5 * explained))
    assert fit_bias(SIZES, averages, 1, ridge=True)[1] == pytest.approx(
        factor * fit_bias(SIZES, averages, 1)[1], abs=1e-8
    )


@pytest.mark.parametrize("ridge", [False, True])
def test_an_exact_bias_curve_is_removed_entirely(ridge):
    truth = np.array([10, -2000, 4e5])
    assert fit_bias(SIZES, bias_curve(truth, SIZES), 2, ridge=ridge) == pytest.approx(truth)
    assert fit_bias(SIZES, np.full(7, 3.0), 2, ridge=ridge) == pytest.approx([3, 0, 0])
