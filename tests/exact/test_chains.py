import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from regensim.errors import NoAnswerError, UnstableModelError
from regensim.exact.chains import asymptotic_variance, jump_stationary, solve_poisson, stationary
from regensim.models.chain import Chain
from support.brute_force import balance
from support.exact import exact


def line(size, up, down):
    return sparse.diags_array([np.full(size - 1, float(up)), np.full(size - 1, float(down))], offsets=[1, -1])


def geometric(size, ratio):
    logs = np.arange(size) * math.log(ratio)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def random_rates(seed, size):
    rng = np.random.default_rng(seed)
    rates = rng.random((size, size)) * (rng.random((size, size)) < 0.4) + np.roll(np.eye(size), 1, axis=1)
    return rates - np.diag(rates.sum(axis=1))


def test_periodic_continuous_and_single_state_chains():
    assert stationary(Chain.from_matrix(transitions=[[0, 1], [1, 0]])) == pytest.approx([0.5, 0.5])
    assert stationary(Chain.from_matrix(transitions=np.roll(np.eye(5), 2, axis=1))) == pytest.approx(
        [0.2] * 5
    )
    assert stationary(Chain.from_matrix(transitions=[[1]])) == pytest.approx([1])
    switching = Chain.from_matrix(rates=[[-3, 3], [4, -4]])
    assert stationary(switching) == pytest.approx([4 / 7, 3 / 7])
    assert jump_stationary(switching) == pytest.approx([0.5, 0.5])


def test_a_reducible_chain_is_refused_and_has_no_exact_value():
    chain = Chain.from_matrix(transitions=[[1, 0], [0, 1]])
    with pytest.raises(UnstableModelError, match="2 recurrent classes"):
        stationary(chain)
    assert math.isnan(exact(chain, "reward"))


@given(st.integers(0, 1000), st.integers(2, 30))
def test_the_law_and_the_potential_solve_their_equations(seed, size):
    rates = random_rates(seed, size)
    chain, law = Chain.from_matrix(rates=rates), balance(rates)
    assert stationary(chain) == pytest.approx(law)
    rewards = np.random.default_rng(seed).normal(size=(2, size))
    means, potentials = solve_poisson(chain, rewards)
    assert means == pytest.approx(rewards @ law)
    assert -potentials @ rates.T == pytest.approx(rewards - means[:, None], abs=1e-9)
    assert potentials @ law == pytest.approx([0, 0], abs=1e-9)


def test_barely_linked_parts_keep_their_weights():
    weights = np.array([[0, 1, 1e-20, 0], [1, 0, 0, 0], [1e-20, 0, 0, 3], [0, 0, 3, 0]])
    law = np.array([0.1, 0.2, 0.3, 0.4])
    assert stationary(Chain.from_matrix(rates=weights / law[:, None])) == pytest.approx(law, rel=1e-12)


@pytest.mark.parametrize("ratio", [0.5, 1, 1.0001, 3])
def test_a_birth_and_death_chain_of_100_000_states(ratio):
    chain = Chain.from_matrix(rates=line(100_000, ratio, 1))
    assert np.abs(stationary(chain) - geometric(100_000, ratio)).sum() < 1e-8


@pytest.mark.parametrize("sides", [(5000,), (70, 70), (8, 8, 8, 8, 3)])
def test_shuffled_grids_have_the_product_of_their_sides_laws(sides):
    rates, law = sparse.csr_array((1, 1)), np.ones(1)
    for side, ratio in zip(sides, [1.5, 1, 0.7, 1.1, 0.2], strict=False):
        rates, law = sparse.kronsum(rates, line(side, ratio, 1)), np.kron(geometric(side, ratio), law)
    order = np.random.default_rng(1).permutation(len(law))
    chain = Chain.from_matrix(rates=rates.tocsr()[order][:, order])
    assert np.abs(stationary(chain) - law[order]).sum() < 1e-8


@pytest.mark.parametrize("shortcut", [1, 1e-4])
def test_a_randomly_wired_chain_with_a_known_law(shortcut):
    """Flows along permutations are balanced, so dividing them by any law gives rates that have that law."""
    size, rng = 20_000, np.random.default_rng(2)
    sources, law = np.arange(size), rng.dirichlet(np.full(size, 5))
    targets = np.concatenate([np.roll(sources, 1), rng.permutation(size), rng.permutation(size)])
    rates = (np.array([[1], [shortcut], [2 * shortcut]]) / law).ravel()
    chain = Chain.from_outcomes(sources, np.tile(sources, 3), targets, rates, continuous=True)
    assert stationary(chain) == pytest.approx(law, rel=1e-7)
    mean, potential = solve_poisson(chain)
    excess = (chain.reward - mean) * chain.holding
    assert np.abs(potential - chain.matrix @ potential - excess).max() < 1e-7 * np.abs(excess).max()


def test_a_large_chain_with_two_deep_wells_gets_no_answer_rather_than_a_wrong_one():
    size = 1200
    up = np.where(np.arange(size - 1) < size // 2, 0.8, 1.25)
    order = np.random.default_rng(3).permutation(size)
    rates = sparse.diags_array([up, np.ones(size - 1)], offsets=[1, -1]).tocsr()[order][:, order]
    with pytest.raises(NoAnswerError, match="mixes too slowly"):
        stationary(Chain.from_matrix(rates=rates))


def test_asymptotic_variance_is_the_sum_of_the_autocovariances():
    matrix = np.random.default_rng(4).dirichlet(np.full(6, 0.3), size=6)
    law = balance(matrix - np.eye(6))
    centred = np.arange(6) - law @ np.arange(6)
    lagged = [law @ (centred * (np.linalg.matrix_power(matrix, lag) @ centred)) for lag in range(300)]
    assert asymptotic_variance(Chain.from_matrix(transitions=matrix)) == pytest.approx(
        2 * sum(lagged) - lagged[0]
    )


def test_asymptotic_variance_of_an_on_off_process():
    """Per unit of time it is 2ab / (a + b)^3. With mean holding times the path is not random at all."""
    chain = Chain.from_matrix(rates=[[-3, 3], [4, -4]])
    step = (1 / 3 + 1 / 4) / 2
    assert asymptotic_variance(chain, exponential_holding=True) * step == pytest.approx(2 * 3 * 4 / 7**3)
    assert asymptotic_variance(chain) == pytest.approx(0, abs=1e-15)


def test_measures_of_a_chain():
    chain = Chain.from_matrix(transitions=[[0.2, 0.3, 0.5]] * 3, states="abc", reward=[4, -1, 0])
    names = ["reward", "prob(b)", "prob(reward > 0)", "prob(reward >= 0)", "prob(reward < -1)"]
    assert exact(chain, *names) == pytest.approx([0.5, 0.3, 0.2, 0.7, 0])
    assert exact(chain, "p10(reward)", "p30(reward)", "median(reward)", "p81(reward)") == [-1, -1, 0, 4]
