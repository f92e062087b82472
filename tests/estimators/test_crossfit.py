import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from regensim.estimators.batches import regroup, tapered_std_error
from regensim.estimators.crossfit import apply_controls
from regensim.estimators.ratio import ratio, residual_std_error


@given(st.integers(0, 1000))
def test_an_error_that_the_controls_span_is_removed_from_top_and_bottom(seed):
    rng = np.random.default_rng(seed)
    controls, lengths = rng.normal(size=(3, 200)), rng.exponential(size=200) + 1
    sums = 2.5 * lengths + [1, -2, 3] @ controls
    tops, bottoms, used = apply_controls(
        sums[None], lengths[None], np.vstack([controls, controls[:1], 0 * controls[:1]])
    )
    assert ratio(tops, bottoms).value == pytest.approx(2.5, abs=1e-8)
    assert used == 5


def test_many_useless_controls_neither_bias_nor_flatter():
    rng = np.random.default_rng(1)
    scores = []
    for _ in range(300):
        controls = rng.exponential(size=(40, 150)) - 1
        sums = 1 + controls[0] + rng.normal(size=150)
        found = ratio(*apply_controls(sums[None], np.ones((1, 150)), controls, (1, 10, 40))[:2])
        scores.append((found.value[0] - 1) / found.std_error[0])
    assert abs(np.mean(scores)) < 4 / np.sqrt(300)
    assert np.std(scores) == pytest.approx(1, abs=4 / np.sqrt(600))


def test_controls_that_do_not_pay_are_left_out():
    rng = np.random.default_rng(2)
    sums = rng.normal(size=(1, 600))
    tops, _, used = apply_controls(sums, np.ones((1, 600)), rng.normal(size=(20, 600)))
    assert used == 0
    assert (tops == sums).all()


def test_slow_components_find_an_effect_that_is_spread_over_later_rows():
    shocks = np.random.default_rng(3).normal(size=(1, 3000))
    sums = lfilter([1], [1, -0.7], shocks)

    def slope(bandwidth):
        return (
            sums - apply_controls(sums, np.ones_like(sums), shocks, bandwidth=bandwidth).sums
        ).sum() / shocks.sum()

    assert slope(None) == pytest.approx(1, abs=0.15)
    assert slope(60) == pytest.approx(1 / 0.3, abs=0.15)


def test_tapered_batches_are_less_biased_by_correlation_than_square_ones():
    series = lfilter([1], [1, -0.8], np.random.default_rng(4).normal(size=(2000, 1224)))[:, 200:]
    residuals, true_variance = (series - series.mean(axis=1, keepdims=True)) / 1024, 25 / 1024
    assert np.mean(residual_std_error(regroup(residuals, 32)) ** 2) < 0.9 * true_variance
    assert np.mean(tapered_std_error(residuals, 32) ** 2) == pytest.approx(true_variance, rel=0.08)


def test_a_control_whose_mean_is_plainly_not_zero_is_dropped():
    rng = np.random.default_rng(5)
    lengths = rng.exponential(size=(1, 500))
    sums = lengths * rng.exponential(size=500)
    assert apply_controls(sums, lengths, 1e-15 * sums).controls_used == 0
