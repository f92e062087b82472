"""Replications of a Markov chain from its start to a horizon, many to a call, as a list of stays."""

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.compiled import loop
from regensim.kernels.chain import ChainSampler, Tables, step
from regensim.models.chain import Chain
from regensim.models.window import Window
from regensim.variates.streams import Streams

_BLOCK = 2**14
_COUNTS = ("state", "page", "days", "steps", "next", "ration", "ration_end")
_WALKER = np.dtype([("now", "f8"), ("leaves", "f8"), *((name, "i8") for name in _COUNTS)])
STAY = np.dtype([("time", "f8"), ("state", "u4"), ("then", "u4"), ("page", "i8")])
"""It is cut at the edges of pages. `then` is the state at its end. Page 0 is the warm-up."""


class ChainWalker:
    """Each day begins `ration` steps' random numbers after the one before, or later if that took more."""

    def __init__(
        self, chain: Chain, sampler: ChainSampler, window: Window, streams: Streams, ration: int
    ) -> None:
        self._chain, self._tables, self._streams = chain, sampler.tables, streams
        self._edges = np.array(window.edges)
        self._walker = np.zeros(1, _WALKER)
        self._walker[0] = (0, -1, chain.start, 0, 0, 0, 0, ration, ration)
        self._uniforms = self._holds = np.empty(0)

    @property
    def days(self) -> int:
        return int(self._walker["days"][0])

    @property
    def steps(self) -> int:
        return int(self._walker["steps"][0])

    def walk(self, last_day: int) -> np.ndarray:
        """The next stays, up to the end of that day or of a block."""
        walker, chain = self._walker[0], self._chain
        while walker["next"] >= len(self._uniforms):
            walker["next"] -= len(self._uniforms)
            walker["ration_end"] -= len(self._uniforms)
            self._uniforms = self._streams.uniforms("steps", _BLOCK)
            self._holds = (
                -np.log1p(-self._streams.uniforms("holds", _BLOCK)) if chain.continuous else np.ones(_BLOCK)
            )
        stays = np.empty(_BLOCK, STAY)
        count = _walk_days(
            self._tables,
            chain.holding,
            chain.start,
            self._edges,
            self._uniforms,
            self._holds,
            self._walker,
            last_day,
            stays,
        )
        return stays[:count]


@loop
def _walk_days(
    tables: Tables,
    holding: Floats,
    start: int,
    edges: Floats,
    uniforms: Floats,
    holds: Floats,
    walkers: np.ndarray,
    last_day: int,
    stays: np.ndarray,
) -> int:
    """A stay's length and its successor are entry `next` of the blocks. `leaves` is -1 until then."""
    walker, count = walkers[0], 0
    while walker.days < last_day and walker.next < len(uniforms) and count < len(stays):
        if walker.leaves < 0:
            walker.leaves = walker.now + holding[walker.state] * holds[walker.next]
        stay, until = stays[count], min(walker.leaves, edges[walker.page])
        stay.time, stay.state, stay.page = until - walker.now, walker.state, walker.page
        walker.now, count = until, count + 1
        if until == walker.leaves:
            walker.state = step(tables, np.uint32(walker.state), uniforms[walker.next])
            walker.leaves, walker.next, walker.steps = -1.0, walker.next + 1, walker.steps + 1
        stay.then = walker.state
        walker.page += until == edges[walker.page]
        if walker.page == len(edges):
            unfinished = walker.leaves >= 0
            walker.next, walker.steps = (
                max(walker.next + unfinished, walker.ration_end),
                walker.steps + unfinished,
            )
            walker.days, walker.ration_end = walker.days + 1, walker.ration_end + walker.ration
            walker.now, walker.leaves, walker.state, walker.page = 0.0, -1.0, start, 0
    return count


@loop
def add_stays(stays: np.ndarray, rates: Floats, potentials: Floats, sums: Floats) -> None:
    """Add `rates` (states, columns) over time to each page's sums, and changes of potential to its last."""
    first = rates.shape[1] - potentials.shape[1]
    for stay in stays:
        page = sums[stay.page]
        for column in range(rates.shape[1]):
            page[column] += rates[stay.state, column] * stay.time
        for column in range(potentials.shape[1]):
            page[first + column] += potentials[stay.then, column] - potentials[stay.state, column]
