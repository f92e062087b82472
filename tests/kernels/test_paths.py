"""The single-server queue, the chain and the tally, each against its obvious slow version."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regensim import Chain, distribution
from regensim.estimators.quantiles import Grid, distribution_function, quantiles_of
from regensim.kernels.chain import ChainPath, ChainSampler
from regensim.kernels.network import records
from regensim.kernels.network.path import NetworkPath, Watch
from regensim.kernels.network.wiring import Wiring
from regensim.kernels.single_server import COLUMNS, SingleServerPath
from regensim.kernels.tally import tally
from regensim.models.network import as_network
from regensim.variates.streams import Streams
from support.known_models import queue

WEIBULL_QUEUE = queue(0.8, distribution("weibull", shape=0.7, mean=1))


def test_the_single_server_loop_meets_the_same_customers_as_the_event_loop():
    quick = SingleServerPath(WEIBULL_QUEUE, Streams(5), ("wait",))
    general = NetworkPath(Wiring(as_network(WEIBULL_QUEUE)), Streams(5), watches=[Watch(records.WAIT)])
    for count in (7, 40_000):
        quick.advance(count)
        general.advance(count)
        waits = general.take_samples()[0][0]
        assert quick.take_samples()[0][0] == pytest.approx(waits, abs=1e-8)
        assert quick.take()[COLUMNS.index("wait")] == pytest.approx(waits.sum())


def test_the_single_server_controls_have_mean_zero_over_cycles():
    path, rows = SingleServerPath(WEIBULL_QUEUE, Streams(6)), []
    for _ in range(500):
        path.advance(2000)
        assert path.advance(10**6, until_regeneration=True)
        rows.append(path.take()[len(COLUMNS) :])
    assert (np.abs(np.mean(rows, axis=0)) < 4 * np.std(rows, axis=0) / np.sqrt(500)).all()


def _sparse_chain(rng, size):
    weights = rng.random((size, size)) ** 6 * (rng.random((size, size)) < 0.6) + 1e-3 * np.roll(
        np.eye(size), 1, 1
    )
    return Chain.from_matrix(transitions=weights / weights.sum(axis=1, keepdims=True))


@given(st.integers(0, 1000), st.integers(1, 40))
def test_a_chain_moves_by_the_inverse_transform(seed, size):
    rng = np.random.default_rng(seed)
    chain, uniforms = _sparse_chain(rng, size), np.append(rng.random(300), [0, 1 - 2**-53])
    state, expected = 0, []
    for u in uniforms:
        row = slice(*chain.offsets[state : state + 2])
        state = chain.targets[row][np.searchsorted(np.cumsum(chain.probabilities[row])[:-1], u, side="right")]
        expected.append(state)
    assert ChainSampler(chain).path(0, uniforms).tolist() == expected


def test_a_chains_rows_end_just_before_a_return():
    chain = _sparse_chain(np.random.default_rng(1), 10)
    sampler, values = ChainSampler(chain), np.arange(10.0)[None]
    states = np.append(3, sampler.path(3, Streams(2).uniforms("steps", 50_000)))
    path = ChainPath(sampler, Streams(2), 3, values, values[:0], chain.holding)
    path.advance(20_000)
    assert path.advance(30_000, until_regeneration=True)
    end = 20_000 + np.argmax(states[20_000:] == 3)
    assert path.take().tolist() == [end, (states[:end] == 3).sum(), states[:end].sum()]


@given(st.integers(0, 1000), st.floats(0.05, 0.99), st.booleans())
def test_a_grid_counts_what_lies_at_or_below_its_points(seed, level, whole_numbers):
    rng = np.random.default_rng(seed)
    values, weights = np.maximum(rng.normal(size=500) * 30, 0), rng.random(500)
    values = np.floor(values) if whole_numbers else values
    exact = distribution_function(values, weights)
    grid = Grid.around(*exact, level, whole_numbers=whole_numbers)
    fine, coarse = np.zeros(len(grid.points) + 1), np.zeros(len(grid.marks) + 1)
    tally(values, weights, grid.low, grid.step, fine, coarse)
    assert np.cumsum(coarse)[:-1] == pytest.approx([weights[values <= mark].sum() for mark in grid.marks])
    found = quantiles_of(grid.points, np.cumsum(fine)[:-1] / fine.sum(), level)
    assert 0 <= found - quantiles_of(*exact, level) < grid.step
