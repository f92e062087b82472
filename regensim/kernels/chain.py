"""Paths of a finite Markov chain, one uniform per step, by inverse transform."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from regensim.basics.arrays import Floats, Ints
from regensim.basics.compiled import helper, loop, summing_loop
from regensim.kernels.row_sums import RowSums
from regensim.models.chain import Chain
from regensim.variates.streams import Streams

_CELLS_PER_OUTCOME = 16
_MOST_CELLS = 2**20
_SPLIT = 2**31
"""Marks a cell that holds several outcomes. The rest of its entry is the first of them."""
_BLOCK = 2**14


class Tables(NamedTuple):
    offsets: Ints
    cumulative: Floats
    targets: NDArray[np.uint32]
    cells: NDArray[np.uint32]
    bits: int


class ChainSampler:
    """Inverts each state's outcomes in the order the chain lists them.

    The unit interval is cut into equal cells, most of which lie within one outcome and so name the next
    state in a single look-up.
    """

    def __init__(self, chain: Chain) -> None:
        states = len(chain.states)
        wanted = max(_CELLS_PER_OUTCOME * len(chain.targets) // states, 64)
        bits = max(min(wanted, _MOST_CELLS // states).bit_length() - 1, 1)
        cells = np.empty(states << bits, np.uint32)
        self.tables = Tables(
            chain.offsets, chain.probabilities.copy(), chain.targets.astype(np.uint32), cells, bits
        )
        _prepare(self.tables)

    def path(self, start: int, uniforms: Floats) -> Ints:
        """The states entered on each uniform in turn. `start` itself is not among them."""
        states = np.empty(len(uniforms), np.int64)
        _walk(self.tables, np.uint32(start), uniforms, states)
        return states


class ChainPath(RowSums):
    """A run from `start`, which adds up `values` (columns, states) over the states that it passes.

    A row is the steps, the visits to `start`, and then those sums. Its samples are the entries of each of
    `sampled` (series, states), weighted by the mean holding times.
    """

    def __init__(
        self,
        sampler: ChainSampler,
        streams: Streams,
        start: int,
        values: Floats,
        sampled: Floats,
        holding: Floats,
    ) -> None:
        self._sampler, self._streams, self._start = sampler, streams, start
        self._values, self._sampled, self._holding = values, sampled, holding
        super().__init__(2 + len(values))
        self._ahead = np.array([start])
        self._last = start
        self._seen: list[Ints] = []

    def advance(self, count: int, until_regeneration: bool = False) -> bool:
        """Take `count` more steps; or stop on coming to the start state, and return True."""
        while count > 0:
            if not len(self._ahead):
                self._ahead = self._sampler.path(self._last, self._streams.uniforms("steps", _BLOCK))
                self._last = int(self._ahead[-1])
            states = self._ahead[:count]
            steps = _add_up(states, self._values, self._sums, self._start, until_regeneration)
            if len(self._sampled):
                self._seen.append(states[:steps])
            self._ahead = self._ahead[steps:]
            self.observations += steps
            count -= steps
            if steps < len(states):
                return True
        return False

    def take_samples(self) -> list[tuple[Floats, Floats]]:
        states = np.concatenate([np.empty(0, np.int64), *self._seen])
        self._seen.clear()
        return [(series[states], self._holding[states]) for series in self._sampled]


@loop
def _prepare(tables: Tables) -> None:
    cells = 1 << tables.bits
    for state in range(len(tables.offsets) - 1):
        first, last = tables.offsets[state], tables.offsets[state + 1] - 1
        for outcome in range(first + 1, last):
            tables.cumulative[outcome] += tables.cumulative[outcome - 1]
        tables.cumulative[last] = np.inf  # Rounding in the sum must not let a search leave the row.
        outcome = first
        for cell in range(cells):
            while tables.cumulative[outcome] <= cell / cells:
                outcome += 1
            whole = tables.cumulative[outcome] >= (cell + 1) / cells
            tables.cells[state * cells + cell] = tables.targets[outcome] if whole else _SPLIT + outcome


@helper
def step(tables: Tables, state: np.uint32, u: float) -> np.uint32:
    # Indices are unsigned so that numba leaves out its test for a negative one.
    cell = (np.int64(state) << tables.bits) + np.int64(u * np.float64(1 << tables.bits))
    state = tables.cells[np.uint64(cell)]
    if state >= _SPLIT:
        outcome = np.uint32(state - _SPLIT)
        while tables.cumulative[outcome] <= u:
            outcome += np.uint32(1)
        state = tables.targets[outcome]
    return state


@loop
def _walk(tables: Tables, state: np.uint32, uniforms: Floats, states: Ints) -> None:
    for index, u in enumerate(uniforms):
        state = step(tables, state, u)
        states[index] = state


@summing_loop
def _add_up(states: Ints, values: Floats, sums: Floats, start: int, until_start: bool) -> int:
    steps = len(states)
    if until_start:
        steps = 0
        while steps < len(states) and states[steps] != start:
            steps += 1
    returns = 0
    for step in range(steps):
        returns += states[step] == start
    sums[0] += steps
    sums[1] += returns
    for column in range(len(values)):
        total, table = 0.0, values[column]
        for step in range(steps):
            total += table[np.uint64(states[step])]
        sums[2 + column] += total
    return steps
