import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim.exact.chain_controls import ChainCycles
from regensim.models.chain import Chain


def forward_moments(chain, state, guess, steps):
    """E[C], corr(C, Z) and the mean steps, by carrying the moments of (1, C, Z) forward along the cycle."""
    matrix = chain.matrix.toarray()
    shares = np.linalg.solve(matrix.T - np.eye(len(matrix)) + 1, np.ones(len(matrix))) * chain.holding
    mean = shares @ chain.reward / shares.sum()
    moments, ended, length = np.zeros((len(matrix), 3, 3)), np.zeros((3, 3)), 0
    moments[state, 0, 0] = 1
    for step in range(1500):
        length += moments[:, 0, 0].sum()
        add = np.tile(np.eye(3), (len(matrix), 1, 1))
        add[:, 1, 0] = (chain.reward - guess) * chain.holding * (step <= steps)
        add[:, 2, 0] = (chain.reward - mean) * chain.holding
        moments = np.tensordot(matrix.T, add @ moments @ add.mT, 1)
        ended += moments[state]
        moments[state] = 0
        if moments[:, 0, 0].sum() < 1e-16:
            break
    return ended[0, 1], ended[1, 2] / np.sqrt((ended[1, 1] - ended[0, 1] ** 2) * ended[2, 2]), length


@given(st.integers(0, 10_000), st.integers(2, 5), st.integers(1, 6), st.booleans())
def test_any_chain_matches_a_forward_computation(seed, size, steps, continuous):
    rng = np.random.default_rng(seed)
    weights, reward = rng.uniform(0.2, 1, (size + 1, size + 1)), rng.normal(size=size + 1)
    if continuous:
        chain = Chain.from_matrix(rates=weights - np.diag(weights.diagonal()), reward=reward)
    else:
        chain = Chain.from_matrix(transitions=weights / weights.sum(axis=1, keepdims=True), reward=reward)
    cycles = ChainCycles(chain)
    found = (*cycles.control(1, 0.3, steps), cycles.mean_steps(1))
    assert found == pytest.approx(forward_moments(chain, 1, 0.3, steps), abs=1e-9)


def test_the_whole_cycle_with_the_true_mean_removes_all_the_variance():
    cycles = ChainCycles(Chain.from_matrix(transitions=[[0.4, 0.6], [0.2, 0.8]]))
    assert cycles.control(0, 0.75, 300) == pytest.approx((0, 1), abs=1e-12)


@pytest.mark.parametrize(
    ("transitions", "reward", "steps"),
    [
        ([[0.4, 0.6], [0.2, 0.8]], [0, 1], 0),
        ([[0, 1], [1, 0]], [0, 1], 3),
        ([[0.3, 0.7], [0.1, 0.9]], [0.1, 0.1], 3),
    ],
    ids=["constant control", "periodic", "constant reward"],
)
def test_nothing_is_gained_where_nothing_varies(transitions, reward, steps):
    cycles = ChainCycles(Chain.from_matrix(transitions=transitions, reward=reward))
    assert cycles.control(0, 0.7, steps).variance_ratio == 1
