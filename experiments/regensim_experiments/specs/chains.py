"""The spec of a Markov chain given by its transitions: a matrix, or from-to-weight triples."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from regensim.basics.arrays import Floats
from regensim.basics.units import as_rate
from regensim.errors import InputError, suggest, under
from regensim.models.chain import Chain
from regensim.variates.with_units import holds_units
from regensim_experiments.readers.columns import read_columns
from regensim_experiments.readers.form import Form
from regensim_experiments.specs.data_files import DataFile
from regensim_experiments.specs.fields import LongList, Name, Number, TimeUnit, Weight
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.sections import Description, by_shape


class Triples(NamedTuple):
    sources: Sequence[str]
    targets: Sequence[str]
    weights: Sequence[Any] | Floats


class SparseSpec(Description[Triples], DataFile):
    """Only the moves that can happen: listed as triples, or in a file."""

    triples: LongList[tuple[Name, Name, Weight]] | None = Field(
        None, min_length=1, description="Each is [from, to, probability or rate]."
    )
    file: Name | None = Field(
        None, description="A data file with the columns from, to, and probability or rate."
    )

    def make(self, files: SpecFiles) -> Triples:
        if self.triples is not None and self.file is None and self.form == Form():
            return Triples(*zip(*self.triples, strict=True))
        if self.file is not None and self.triples is None:
            (weights,), (sources, targets) = self.read(
                files, read_columns, numbers=(None,), labels=("from", "to")
            )
            return Triples(sources, targets, weights)
        raise InputError("give either triples, or a file and how to read it")


class RewardFileSpec(DataFile):
    """Rewards from a data file with the columns state and reward. A state left out has reward 0."""

    file: Name


_Rows = LongList[LongList[Weight]]
Moves = Annotated[_Rows | SparseSpec, by_shape(mapping=SparseSpec, otherwise=_Rows)]
Rewards = Annotated[
    LongList[Number] | RewardFileSpec, by_shape(mapping=RewardFileSpec, otherwise=LongList[Number])
]


class AnyChainSpec(Description[Chain]):
    """What every kind of chain has."""

    time_unit: TimeUnit = None
    start: Name | None = Field(None, description="The state in which a horizon begins. Default: the first.")

    def chain(self, files: SpecFiles) -> Chain:
        raise NotImplementedError

    def make(self, files: SpecFiles) -> Chain:
        return self.chain(files).timed(self.start, self.time_unit)

    def rate(self, given: Any, *path: str | int) -> float:
        with under(*path):
            return as_rate(given, self.time_unit)


class ChainSpec(AnyChainSpec):
    """A finite Markov chain, with transitions (discrete time) or rates (continuous time)."""

    kind: Literal["chain"]
    states: LongList[Name] | None = Field(
        None, description="Default: 0, 1, ..., or those that triples lead from."
    )
    transitions: Moves | None = None
    rates: Moves | None = None
    reward: Rewards | None = Field(None, description="A number per state. Default: the states, if numeric.")

    def chain(self, files: SpecFiles) -> Chain:
        if (self.transitions is None) == (self.rates is None):
            raise InputError("a chain needs either transitions (discrete time) or rates (continuous time)")
        key = "transitions" if self.rates is None else "rates"
        moves = getattr(self, key)
        weights = moves.build().weights if isinstance(moves, SparseSpec) else moves
        if key == "transitions" and holds_units(weights):
            raise InputError("a probability has no unit; give `rates` for continuous time", (key,))
        if not moves:
            raise InputError(f"{key} needs a row for each state", (key,))
        if isinstance(moves, SparseSpec):
            states = self.states or list(dict.fromkeys(moves.build().sources))
            moves = _sparse_matrix(self._in_unit(moves.build(), key), states, key)
        else:
            states = self.states or [str(index) for index in range(len(moves))]
        reward = self._rewards(states, files)
        return Chain.from_matrix(**{key: moves}, states=states, reward=reward, time_unit=self.time_unit)

    def _in_unit(self, triples: Triples, key: str) -> Triples:
        if not holds_units(triples.weights):
            return triples
        weights = [self.rate(weight, key, "triples", row) for row, weight in enumerate(triples.weights)]
        return triples._replace(weights=weights)

    def _rewards(self, states: list[str], files: SpecFiles) -> Any:
        if not isinstance(self.reward, RewardFileSpec):
            return self.reward
        try:
            (values,), (names,) = self.reward.read(
                files, read_columns, numbers=(None,), labels=("state",), known=frozenset(states)
            )
        except InputError as error:
            raise InputError(str(error), ("reward", *error.path)) from None
        if len(set(names)) < len(names):
            raise InputError(f"{self.reward.file} has more than one row for a state", ("reward",))
        return np.bincount(_indices(names, states, "reward"), values, len(states))


def _sparse_matrix(triples: Triples, states: list[str], key: str) -> Any:
    from scipy.sparse import coo_array

    ends = _indices(triples.sources, states, key), _indices(triples.targets, states, key)
    for index in np.flatnonzero(
        (np.asarray(triples.weights) < 0) & ((ends[0] != ends[1]) | (key != "rates"))
    )[:1]:
        move = f"from {triples.sources[index]} to {triples.targets[index]}"
        raise InputError(f"the move {move} has a weight below 0", (key, "triples", int(index)))
    return coo_array((triples.weights, ends), shape=(len(states), len(states)))


def _indices(names: Sequence[str], states: list[str], key: str) -> Any:
    positions = {state: position for position, state in enumerate(states)}
    indices = np.array([positions.get(name, -1) for name in names])
    for index in np.flatnonzero(indices < 0)[:1]:
        problem = f"{names[index]} is not among the states, or no move leads out of it"
        raise InputError(f"{problem}; {suggest(names[index], states[:1000])}", (key, "triples", int(index)))
    return indices
