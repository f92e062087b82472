"""Regenerative cycles of a finite chain: from one visit to a return state up to the next."""

from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.kernels.chain import ChainSampler
from regensim.models.chain import Chain
from regensim.variates.streams import Streams

_BLOCK = 16_384


class Returns(NamedTuple):
    """One entry per cycle. Each visit lasts its mean holding time, so `lengths` are times.

    `early_sums` and `early_lengths` cover only the states up to a given number of steps into the cycle.
    """

    sums: Floats
    lengths: Floats
    early_sums: Floats
    early_lengths: Floats


def chain_cycles(chain: Chain, state: int, streams: Streams, count: int, *, steps: int = 0) -> Returns:
    """The first `count` cycles of an irreducible chain, with a reward, that starts in `state`."""
    sampler, blocks, finished = ChainSampler(chain), [], 0
    path = np.array([state])
    while finished < count:
        # The open cycle is carried over; drawing at least its length again keeps the copying linear.
        uniforms = streams.uniforms("transitions", max(_BLOCK, len(path)))
        path = np.concatenate([path, sampler.path(int(path[-1]), uniforms)])
        starts = np.flatnonzero(path == state)
        if len(starts) > 1:
            blocks.append(_sum_cycles(chain, path[: starts[-1]], starts, steps))
            path, finished = path[starts[-1] :], finished + len(starts) - 1
    return Returns(*np.concatenate(blocks, axis=1)[:, :count])


def _sum_cycles(chain: Chain, path: Ints, bounds: Ints, steps: int) -> Floats:
    times = chain.holding[path]
    whole = np.stack([np.asarray(chain.reward)[path] * times, times])
    early = np.arange(len(path)) - np.repeat(bounds[:-1], np.diff(bounds)) <= steps
    return np.add.reduceat(np.concatenate([whole, whole * early]), bounds[:-1], axis=1)
