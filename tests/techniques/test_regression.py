import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from regensim.techniques.regression import controlled_mean, narrowest_subset, split_mean, subset_half_widths


def sample(groups, controls, size, seed=1):
    """Responses with a mean of 5 that depend on the first two of some correlated controls."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(groups, controls, size)) + rng.normal(size=(groups, 1, size))
    return 5 + 2 * values[:, :2].sum(axis=1) + rng.normal(size=(groups, size)), values


def least_squares(response, controls):
    design = np.vstack([np.ones(len(response)), controls]).T
    coefficients = np.linalg.lstsq(design, response)[0]
    variance = np.square(response - design @ coefficients).sum() / (len(response) - len(coefficients))
    return coefficients, np.sqrt(variance * np.linalg.inv(design.T @ design)[0, 0])


@given(st.integers(0, 5), st.integers(8, 20), st.sampled_from([1e-9, 1, 1e9]))
def test_the_estimate_is_the_intercept_of_least_squares_in_any_units(controls, size, unit):
    responses, values = sample(3, controls, size)
    fit = controlled_mean(responses, unit * values)
    for group in range(3):
        coefficients, std_error = least_squares(responses[group], values[group])
        assert (fit.value[group], fit.std_error[group]) == pytest.approx((coefficients[0], std_error))
    assert fit.degrees_of_freedom == size - controls - 1


def test_intervals_cover_exactly_for_normal_data_with_few_degrees_of_freedom():
    fit = controlled_mean(*sample(4000, 5, 8))
    hits = int((np.abs(fit.value - 5) <= fit.half_width(0.9)).sum())
    assert stats.binomtest(hits, 4000, 0.9).pvalue > 1e-3


def test_a_constant_or_dependent_control_changes_no_estimate():
    responses, values = sample(5, 2, 12)
    useless = np.concatenate([values.sum(axis=1, keepdims=True), np.full((5, 1, 12), 0.1)], axis=1)
    fit = controlled_mean(responses, np.concatenate([values, useless], axis=1))
    assert fit.value == pytest.approx(controlled_mean(responses, values).value)


def test_every_subset_has_the_width_of_its_own_fit():
    responses, values = sample(7, 6, 6)
    widths = subset_half_widths(responses, values, 0.9)
    for subset, width in enumerate(widths):
        chosen = [index for index in range(6) if subset >> index & 1]
        if len(chosen) > 4:
            assert width == np.inf
        else:
            assert width == pytest.approx(
                controlled_mean(responses, values[:, chosen]).half_width(0.9).mean()
            )


def test_the_search_finds_the_controls_that_matter():
    assert narrowest_subset(*sample(200, 11, 10), 0.9) == [0, 1]


def test_splitting_controls_each_replication_by_the_others():
    (response,), (values,) = sample(1, 2, 9)
    controlled = [
        response[j]
        - least_squares(np.delete(response, j), np.delete(values, j, axis=1))[0][1:] @ values[:, j]
        for j in range(9)
    ]
    assert split_mean(response, values) == pytest.approx((np.mean(controlled), stats.sem(controlled), 8))


def test_splitting_removes_the_bias_of_a_fitted_coefficient_but_not_that_of_a_wrong_mean():
    times = np.random.default_rng(1).exponential(size=(20_000, 1, 10))
    squares = times[:, 0] ** 2

    def bias_in_errors(fit):
        return (fit.value.mean() - 2) / stats.sem(fit.value)

    assert bias_in_errors(controlled_mean(squares, times - 1)) < -20
    assert abs(bias_in_errors(split_mean(squares, times - 1))) < 4
    assert bias_in_errors(split_mean(squares, times - 0.9)) < -20
