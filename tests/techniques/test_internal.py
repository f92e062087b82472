import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim.estimators.ratio import ratio
from regensim.techniques.internal import (
    controlled_average,
    controlled_bottom,
    controlled_top,
    correction,
    correlation,
    early_waits,
)


def cycles(seed, shape):
    rng = np.random.default_rng(seed)
    lengths = rng.geometric(0.4, shape).astype(float)
    return rng.gamma(lengths**1.5), lengths, lengths - 2.5 + rng.normal(size=shape)


def test_early_waits_by_hand():
    # One customer; two; three or more with a falling and with a rising second increment.
    found = early_waits(np.array([-1.0, 2, 2, 2]), np.array([0.0, -3, -0.5, 1]))
    assert found.tolist() == [[0, 2, 2, 2], [0, 2, 2, 3], [0, 0, 1.5, 3], [0, 2, 3.5, 5]]


def test_top_and_bottom_follow_their_formulas_in_each_experiment():
    sums, lengths, control = cycles(1, (3, 200))
    top, bottom = controlled_top(sums, lengths, control), controlled_bottom(sums, lengths, control)
    for index, (y, tau, c) in enumerate(zip(sums, lengths, control, strict=True)):
        crude = y.mean() / tau.mean()
        slope = np.cov(y - crude * tau, c)[0, 1] / c.var(ddof=1)
        assert top.value[index] == pytest.approx((y.mean() - slope * c.mean()) / tau.mean())
        assert bottom.value[index] == pytest.approx(y.mean() / (tau.mean() + slope * c.mean() / crude))
        assert correlation(y, c) == pytest.approx(np.corrcoef(y, c)[0, 1])


def test_the_control_leaves_one_less_its_squared_correlation_of_the_variance():
    sums, lengths, control = cycles(2, 100_000)
    plain = ratio(sums, lengths)
    expected = plain.std_error * np.sqrt(1 - correlation(sums - plain.value * lengths, control) ** 2)
    for estimator in (controlled_top, controlled_bottom):
        assert estimator(sums, lengths, control).std_error == pytest.approx(expected, rel=0.01)


@given(st.integers(0, 1000), st.integers(-9, 9))
def test_several_controls_are_least_squares_whatever_their_units(seed, exponent):
    residuals, first, second = cycles(seed, 50)
    design = np.column_stack([np.ones(50), first, second])
    slopes = np.linalg.lstsq(design, residuals)[0][1:]
    assert correction(residuals, [first, second * 10.0**exponent]) == pytest.approx(design[:, 1:] @ slopes)


def test_a_constant_or_repeated_control_changes_nothing():
    sums, lengths, control = cycles(3, 50)
    assert controlled_top(sums, lengths, np.ones(50)) == ratio(sums, lengths)
    once, twice = controlled_top(sums, lengths, control), controlled_top(sums, lengths, control, control)
    np.testing.assert_allclose(twice, once)
    assert controlled_bottom(0 * sums, lengths, control).value == 0


def test_a_fixed_length_average_counts_the_unfinished_cycle_but_does_not_control_it():
    sums, lengths, control = cycles(4, 40)
    assert controlled_average(sums, lengths).value == pytest.approx(sums.sum() / lengths.sum())
    finished = controlled_top(sums[:-1], lengths[:-1], control[:-1])
    control[-1] = 1e6
    value, std_error = controlled_average(sums, lengths, control)
    assert value == pytest.approx((finished.value * lengths[:-1].sum() + sums[-1]) / lengths.sum())
    assert std_error == pytest.approx(finished.std_error)
    assert np.isnan(controlled_average(sums[:2], lengths[:2], control[:2]).std_error)
