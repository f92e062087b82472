"""Paths of a finite Markov chain, one uniform per step, by inverse transform."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from regensim.arrays import Floats, Ints
from regensim.kernels.compiled import loop
from regensim.models.chain import Chain

_GUIDE_CELLS = 4
"""Guide cells per outcome: enough that the search which follows a look-up rarely takes a step."""


class _Tables(NamedTuple):
    cumulative: Floats
    targets: NDArray[np.uint32]
    guide_offsets: NDArray[np.uint32]
    guide: NDArray[np.uint32]


class ChainSampler:
    """Inverts each state's outcomes in the order the chain lists them, in constant time (a guide table)."""

    def __init__(self, chain: Chain) -> None:
        self._tables = _Tables(
            chain.probabilities.copy(),
            chain.targets.astype(np.uint32),
            (chain.offsets * _GUIDE_CELLS).astype(np.uint32),
            np.empty(len(chain.targets) * _GUIDE_CELLS, np.uint32),
        )
        _prepare(self._tables, chain.offsets)

    def path(self, start: int, uniforms: Floats) -> Ints:
        """The states entered on each uniform in turn. `start` itself is not among them."""
        states = np.empty(len(uniforms), np.int64)
        _walk(self._tables, np.uint32(start), uniforms, states)
        return states


@loop
def _prepare(tables: _Tables, offsets: Ints) -> None:
    for state in range(len(offsets) - 1):
        first, last = offsets[state], offsets[state + 1] - 1
        for outcome in range(first + 1, last):
            tables.cumulative[outcome] += tables.cumulative[outcome - 1]
        tables.cumulative[last] = np.inf  # Rounding in the sum must not let a search leave the row.
        cells = (last + 1 - first) * _GUIDE_CELLS
        outcome = first
        for cell in range(cells):
            while tables.cumulative[outcome] < cell / cells:
                outcome += 1
            tables.guide[first * _GUIDE_CELLS + cell] = outcome


@loop
def _walk(tables: _Tables, state: np.uint32, uniforms: Floats, states: Ints) -> None:
    # Indices are unsigned so that numba leaves out its test for a negative one.
    for step, u in enumerate(uniforms):
        first = tables.guide_offsets[state]
        cells = np.int64(tables.guide_offsets[state + np.uint32(1)]) - np.int64(first)
        outcome = np.uint64(tables.guide[np.uint64(first + np.int64(u * cells))])
        while tables.cumulative[outcome] <= u:
            outcome += np.uint64(1)
        state = tables.targets[outcome]
        states[step] = state
