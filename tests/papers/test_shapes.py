"""Each band must miss a fresh draw no more often than it says, on the kind of statistic that it is for."""

import numpy as np
import pytest
from scipy.stats import binom

from regensim_experiments.papers import shapes

MISS, TRIALS, RERUNS = 0.02, 1500, 20


def quotient(rng, size):
    """Estimates whose denominator now and then passes through zero."""
    return 1 / rng.normal(1, 0.4, (*size, 50))


LAWS = {
    "normal": (shapes.MEAN, lambda rng, size: rng.normal(-3, 2, size)),
    "count": (shapes.POSITIVE, lambda rng, size: rng.poisson(12, size).astype(float)),
    "lognormal mean": (shapes.POSITIVE, lambda rng, size: rng.lognormal(0, 0.3, size)),
    "chi-square": (shapes.VARIANCE, lambda rng, size: rng.chisquare(3, size)),
    "lognormal variance": (shapes.VARIANCE, lambda rng, size: rng.lognormal(0, 1, size)),
    "chi": (shapes.SPREAD, lambda rng, size: np.sqrt(rng.chisquare(3, size))),
    "coverage": (shapes.Percentage(50), lambda rng, size: 2.0 * rng.binomial(50, 0.9, size)),
    "rare": (shapes.Percentage(100), lambda rng, size: 1.0 * rng.binomial(100, 0.0005, size)),
    "overdispersed": (
        shapes.Percentage(100),
        lambda rng, size: 1.0 * rng.binomial(100, rng.beta(40, 20, size)),
    ),
    "wild spread": (shapes.UNSTABLE_SPREAD, lambda rng, size: quotient(rng, size).std(axis=-1)),
    "wild variance": (shapes.UNSTABLE_VARIANCE, lambda rng, size: quotient(rng, size).var(axis=-1)),
}


def assert_rare(misses):
    assert misses <= binom.ppf(0.9999, TRIALS, MISS)


@pytest.mark.parametrize(("shape", "draw"), LAWS.values(), ids=LAWS)
def test_a_fresh_draw_is_rarely_outside(shape, draw):
    draws = draw(np.random.default_rng(1), (TRIALS, RERUNS + 1))
    lower, upper = np.array([shape.band(row[1:], MISS, {}) for row in draws]).T
    assert_rare(np.count_nonzero((draws[:, 0] < lower) | (draws[:, 0] > upper)))


def test_a_wild_mean_is_rarely_outside_but_a_shifted_one_with_a_small_error_is():
    draws = quotient(np.random.default_rng(2), (TRIALS, RERUNS + 1))
    means, errors = draws.mean(axis=-1), draws[:, 0].std(axis=-1, ddof=1) / np.sqrt(50)
    shape = shapes.Studentised("error", 50)
    bands = [shape.band(row[1:], MISS, {"error": error}) for row, error in zip(means, errors, strict=True)]
    lower, upper = np.array(bands).T
    # Self-normalised sums of skewed terms lean to one side, which costs about a factor of two.
    assert np.count_nonzero((means[:, 0] < lower) | (means[:, 0] > upper)) <= binom.ppf(
        0.9999, TRIALS, 2 * MISS
    )
    assert np.median(upper) < 2


def test_the_normal_band_is_students_prediction_interval():
    values = np.array([1.0, 2, 3, 4, 5])
    reach = 2.776445 * np.sqrt(2.5 * (1 + 1 / 5))
    assert shapes.MEAN.band(values, 0.05, {}) == pytest.approx((3 - reach, 3 + reach))
    reach = 2.776445 * np.sqrt(2.5 * (1 / 25 + 1 / 5))
    assert shapes.Normal(pooled=25).band(values, 0.05, {}) == pytest.approx((3 - reach, 3 + reach))


def test_a_percentage_band_is_close_to_the_binomial_and_never_a_point():
    lower, upper = shapes.Percentage(100).band(np.full(20, 89.0), 3e-4, {})
    assert (lower, upper) == pytest.approx(binom.ppf([1.5e-4, 1 - 1.5e-4], 100, 0.89), abs=1)
    assert upper < 100
    assert shapes.Percentage(100).band(np.zeros(20), 3e-4, {}) == (0, 2)


def test_an_unstable_spread_still_has_a_lower_limit():
    spreads = quotient(np.random.default_rng(3), (RERUNS,)).std(axis=-1)
    lower, upper = shapes.UNSTABLE_SPREAD.band(spreads, 2e-4, {})
    assert 0.1 < lower < spreads.min()
    assert upper == np.inf
