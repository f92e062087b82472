"""QuantEcon, a stretch of the path at a time so that it stays in the cache. `length` is in steps."""

import numpy as np
import quantecon

from regensim import Chain

_STRETCH = 2**16


def chain(model: Chain, length: int, seed: int) -> tuple[int, float]:
    size = len(model.states)
    markov_chain = quantecon.MarkovChain(model.probabilities.reshape(size, size))
    rng, state, visits = np.random.default_rng(seed), 0, np.zeros(size, dtype=np.int64)
    for _ in range(0, length, _STRETCH):
        path = markov_chain.simulate_indices(_STRETCH + 1, init=state, random_state=rng)
        visits += np.bincount(path[1:], minlength=size)
        state = int(path[-1])
    return int(visits.sum()), float(visits @ model.reward / visits.sum())
