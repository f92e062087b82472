import numpy as np
import pytest

from regensim.kernels.chain import ChainSampler
from regensim.kernels.returns import chain_cycles
from regensim.models.chain import Chain
from regensim.variates.streams import Streams


def test_cycles_match_a_walk_along_the_path():
    chain = Chain.from_matrix(rates=[[0, 2, 1], [1, 0, 4], [0.5, 0.5, 0]], reward=[5, -1, 2])
    path = [0, *ChainSampler(chain).path(0, Streams(3).uniforms("transitions", 50_000))]
    rows = []
    for state in path:
        if state == 0:
            rows.append([0, 0, 0, 0])
            step = 0
        time = chain.holding[state]
        for column, amount in enumerate([chain.reward[state] * time, time] * (2 if step <= 2 else 1)):
            rows[-1][column] += amount
        step += 1
    cycles = chain_cycles(chain, 0, Streams(3), len(rows) - 1, steps=2)
    np.testing.assert_allclose(np.transpose(cycles), rows[:-1], atol=1e-12)


def test_a_cycle_may_be_longer_than_a_block():
    chain = Chain.from_matrix(transitions=[[0, 1], [2e-5, 1 - 2e-5]])
    cycles = chain_cycles(chain, 0, Streams(1), 20)
    assert cycles.sums.tolist() == (cycles.lengths - 1).tolist()
    assert cycles.lengths.mean() == pytest.approx(50_000, abs=4 * 50_000 / 20**0.5)
    assert cycles.lengths.max() > 40_000
