"""Cycles between the steps at which two systems, simulated side by side, regenerate together."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import NoAnswerError
from regensim.kernels.chain import ChainSampler
from regensim.kernels.lindley import draw_increments, waits
from regensim.models.chain import Chain
from regensim.models.queue import Queue
from regensim.variates.streams import Streams

_BLOCK = 4096
_LONGEST_MEAN_CYCLE = 1_000_000

Steps = Iterator[Floats]
"""An endless path in (3, steps) blocks: each step's reward, its duration, and 1 if it opens a cycle."""


class JointCycles(NamedTuple):
    """Cycles lie along the last axis. Before it, all but `steps` have a row for each of the two systems.

    `returns` counts the system's own regenerations within the joint cycle.
    """

    sums: Floats
    lengths: Floats
    returns: Floats
    steps: Floats


def queue_steps(queue: Queue, streams: Streams) -> Steps:
    """The waits at a single server that starts empty. A customer who does not wait opens a cycle."""
    wait = 0.0
    while True:
        values = waits(draw_increments(queue, streams, _BLOCK), wait)
        wait = values[-1]
        yield np.stack([values[:-1], np.ones(_BLOCK), values[:-1] == 0])


def chain_steps(chain: Chain, return_state: int, streams: Streams) -> Steps:
    """The visits of a chain that starts in its return state, each lasting its mean holding time."""
    assert chain.reward is not None
    per_visit = np.stack(
        [chain.reward * chain.holding, chain.holding, np.arange(len(chain.states)) == return_state]
    )
    sampler, state = ChainSampler(chain), return_state
    while True:
        path = sampler.path(state, streams.uniforms("jumps", _BLOCK))
        yield per_visit.take(np.append(state, path[:-1]), axis=1)
        state = int(path[-1])


def joint_cycles(first: Steps, second: Steps, count: int) -> JointCycles:
    """The first `count` joint cycles. Raises NoAnswerError if they are too rare, or never end."""
    rows, opened, taken = np.zeros((7, count + 1)), 0, 0
    while opened <= count:
        left, right = next(first), next(second)
        block = np.concatenate([left, right, np.ones((1, _BLOCK))])
        starts = np.flatnonzero(left[2] * right[2])[: count + 1 - opened]
        if opened:  # The steps before the block's first regeneration belong to the cycle still open.
            rows[:, opened - 1] += block[:, : starts[0] if len(starts) else None].sum(axis=1)
        rows[:, opened : opened + len(starts)] = np.add.reduceat(block, starts, axis=1)
        opened, taken = opened + len(starts), taken + _BLOCK
        if taken > _LONGEST_MEAN_CYCLE * (opened + 10):
            raise NoAnswerError(
                f"the two systems regenerated together only {opened - 1} times in {taken:,} steps; "
                "choose return states that they often reach at the same step"
            )
    finished = rows[:, :count]
    return JointCycles(finished[0:6:3], finished[1:6:3], finished[2:6:3], finished[6])
