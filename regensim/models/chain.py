"""Finite Markov chains, in discrete or continuous time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.basics.validation import PROBABILITY_TOLERANCE, normalised
from regensim.errors import InputError, UnstableModelError, suggest, under
from regensim.models.time_units import hold_in_unit, rates_in_unit


@dataclass(frozen=True, eq=False)
class Chain:
    """A jump chain with a mean holding time and a reward per state.

    State i's outcomes are entries `offsets[i]` to `offsets[i + 1]` of `targets` and `probabilities`.
    One uniform selects among them in the order listed, and a target may repeat, so the listing also
    fixes how two chains are coupled. In discrete time every holding time is 1. `reward` is None when
    none was given and the states are not numbers. A run to a horizon begins in the state `start`.
    """

    states: tuple[str, ...]
    offsets: Ints
    targets: Ints
    probabilities: Floats
    holding: Floats
    reward: Floats | None
    continuous: bool = False
    start: int = 0
    time_unit: str | None = None

    def __post_init__(self) -> None:
        hold_in_unit(self)

    @classmethod
    def from_outcomes(
        cls,
        states: Sequence[object],
        sources: Any,
        targets: Any,
        weights: Any,
        *,
        continuous: bool = False,
        reward: Sequence[float] | Floats | None = None,
    ) -> Self:
        """A chain from parallel lists of source index, target index and probability (or rate)."""
        names = _state_names(states)
        key = "rates" if continuous else "transitions"
        order = np.argsort(sources, kind="stable")
        order = order[np.asarray(weights, dtype=float)[order] != 0]
        source, target = (np.asarray(ends, dtype=np.int64)[order] for ends in (sources, targets))
        weight = np.asarray(weights, dtype=float)[order]
        for row in source[~(np.isfinite(weight) & (weight > 0))][:1]:
            raise InputError(f"the {key} out of state {names[row]} must not be negative", (key, int(row)))
        totals = np.bincount(source, weight, len(names))
        if continuous and len(stuck := np.flatnonzero(totals == 0)):
            # A state with no way out, which a run to a horizon may have, leads slowly back to itself.
            loops = stuck, stuck, np.full(len(stuck), min(totals[totals > 0], default=1.0))
            outcomes = map(np.concatenate, zip((source, target, weight), loops, strict=True))
            return cls.from_outcomes(states, *outcomes, continuous=True, reward=reward)
        if not continuous:
            for row in np.flatnonzero(np.abs(totals - 1) > PROBABILITY_TOLERANCE):
                what = f"row {row + 1} (state {names[row]}): the probabilities"
                normalised(weight[source == row], what, (key, int(row)))
        offsets = np.searchsorted(source, np.arange(len(names) + 1))
        holding = 1 / totals if continuous else np.ones(len(names))
        return cls(
            names, offsets, target, weight / totals[source], holding, _rewards(names, reward), continuous
        )

    @classmethod
    def from_matrix(
        cls,
        *,
        transitions: Any = None,
        rates: Any = None,
        states: Sequence[object] | None = None,
        reward: Sequence[float] | Floats | None = None,
        start: object = None,
        time_unit: str | None = None,
    ) -> Self:
        """A chain from a transition matrix or a generator matrix, dense or SciPy sparse.

        A generator's diagonal is minus the rest of its row, or zero. The states default to 0, 1, ...,
        and `start`, which matters only with a horizon, to the first.
        """
        from scipy.sparse import coo_array

        rates = rates_in_unit(rates, time_unit)
        if (transitions is None) == (rates is None):
            raise InputError("a chain needs either transitions (discrete time) or rates (continuous time)")
        key, given = ("transitions", transitions) if rates is None else ("rates", rates)
        try:
            matrix = coo_array(given if hasattr(given, "tocoo") else np.asarray(given, dtype=float))
        except (TypeError, ValueError):
            raise InputError(f"{key} must be rows of numbers, all of one length", (key,)) from None
        size = matrix.shape[0] if states is None else len(states)
        if matrix.shape != (size, size):
            shape = " by ".join(map(str, matrix.shape))
            raise InputError(
                f"{key} must be {size} by {size}, a row and a column per state, not {shape}", (key,)
            )
        matrix.sum_duplicates()
        kept = (matrix.row != matrix.col) | (rates is None)
        chain = cls.from_outcomes(
            range(size) if states is None else states,
            matrix.row[kept],
            matrix.col[kept],
            matrix.data[kept],
            continuous=rates is not None,
            reward=reward,
        )
        if rates is not None:
            diagonal = matrix.diagonal()
            wrong = (diagonal != 0) & ~(np.abs(diagonal * chain.holding + 1) <= PROBABILITY_TOLERANCE)
            for row in np.flatnonzero(wrong)[:1]:
                total = diagonal[row] + 1 / chain.holding[row]
                raise InputError(
                    f"row {row + 1} (state {chain.states[row]}): the rates sum to {total:g}, not 0",
                    (key, int(row)),
                )
        return chain.timed(start, time_unit)

    def timed(self, start: object, time_unit: str | None) -> Self:
        """With the state in which a horizon begins, and the unit of its rates or of one step."""
        with under("start"):
            first = self.start if start is None else self.index(start)
        return replace(self, start=first, time_unit=time_unit)

    @cached_property
    def matrix(self) -> Any:
        """The jump chain's transition matrix, as a SciPy CSR array."""
        from scipy.sparse import csr_array

        size = len(self.states)
        matrix = csr_array((self.probabilities, self.targets, self.offsets), shape=(size, size), copy=True)
        matrix.sum_duplicates()
        return matrix

    def index(self, state: object) -> int:
        try:
            return self.states.index(str(state))
        except ValueError:
            raise InputError(f"there is no state {state}; {suggest(str(state), self.states)}") from None

    def recurrent_classes(self) -> list[Ints]:
        """The closed communicating classes, as arrays of state indices."""
        from scipy.sparse.csgraph import connected_components

        count, labels = connected_components(self.matrix, connection="strong")
        origins = np.repeat(labels, np.diff(self.offsets))
        closed = np.setdiff1d(np.arange(count), origins[origins != labels[self.targets]])
        order = np.argsort(labels, kind="stable")
        members = np.split(order, np.cumsum(np.bincount(labels))[:-1])
        return sorted((members[label] for label in closed), key=lambda states: states[0])

    def restricted(self, members: Ints) -> "Chain":
        """The chain on one of its recurrent classes, whose states are given in rising order."""
        counts = np.diff(self.offsets)
        kept = np.repeat(np.isin(np.arange(len(self.states)), members), counts)
        return Chain(
            tuple(self.states[i] for i in members),
            np.concatenate([[0], np.cumsum(counts[members])]),
            np.searchsorted(members, self.targets[kept]),
            self.probabilities[kept],
            self.holding[members],
            None if self.reward is None else self.reward[members],
            self.continuous,
        )

    def require_irreducible(self) -> None:
        classes = self.recurrent_classes()
        for row, *others in classes if self.continuous else ():
            if not others:
                raise UnstableModelError(
                    f"the chain is reducible: no rate leads out of state {self.states[row]}; to follow it "
                    "from its start for a limited time, give a horizon",
                    ("rates", int(row)),
                )
        if len(classes) > 1:
            listed = " and ".join(self._listing(members) for members in classes[:4])
            raise UnstableModelError(
                f"the chain is reducible: it has {len(classes)} recurrent classes, "
                f"{'among them ' if len(classes) > 4 else ''}{listed}, so the long run depends on the start"
            )
        if len(transient := np.setdiff1d(np.arange(len(self.states)), classes[0])):
            raise UnstableModelError(
                f"the chain is reducible: it never returns to {self._listing(transient)} once it is in the "
                f"recurrent class {self._listing(classes[0])}; remove those states or add a way back"
            )

    def _listing(self, members: Ints) -> str:
        return "{" + ", ".join(self.states[i] for i in members[:6]) + (", ...}" if len(members) > 6 else "}")


def _state_names(states: Sequence[object]) -> tuple[str, ...]:
    names = tuple(map(str, states))
    if not names or len(set(names)) < len(names):
        raise InputError("a chain needs one or more states, each with a name of its own", ("states",))
    return names


def _rewards(names: tuple[str, ...], reward: Sequence[float] | Floats | None) -> Floats | None:
    if reward is None:
        try:
            values = np.array([float(name) for name in names])
        except ValueError:
            return None
        return values if np.isfinite(values).all() else None
    values = np.asarray(reward, dtype=float)
    if values.shape != (len(names),) or not np.isfinite(values).all():
        raise InputError(f"reward must be {len(names)} finite numbers, one per state", ("reward",))
    return values
