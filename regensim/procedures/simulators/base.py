"""What the estimation procedure needs from a model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from regensim.basics.arrays import Floats
from regensim.estimators.row_table import ARRIVALS
from regensim.models.measures import PER_CUSTOMER, Measure
from regensim.models.window import Window
from regensim.variates.streams import Streams


class Path(Protocol):
    """One run of a model, which is cut into rows as it goes."""

    @property
    def observations(self) -> int: ...

    @property
    def spent(self) -> int:
        """The observations really made. In a run by days, `observations` are a round number a day."""

    def advance(self, count: int, until_regeneration: bool = False) -> bool:
        """Make `count` more observations; or stop at a regeneration, at once if at one, and return True."""

    def take(self) -> Floats:
        """The raw sums since they were last taken."""

    def take_samples(self) -> list[tuple[Floats, Floats]]:
        """Single values and their weights since they were last taken, for each measure that is no mean."""

    def present(self) -> float:
        """The customers present now, or 0 where the sums follow the state without delay."""

    def check(self) -> None:
        """Raise NoAnswerError if the run has gone wrong for good."""


class Simulator(ABC):
    """A model and its measures, ready to be run in any process.

    `readout` turns the leading raw sums of a row into its three counts, then the top of each measure's
    ratio and of one more that tracks congestion, then their bottoms. The other raw sums are for controls.
    """

    measures: Sequence[Measure]
    readout: Any
    """A matrix, dense or sparse."""
    regeneration = ""
    """The point at which the model starts afresh, in words. Empty if it has none."""
    tiers: tuple[int, ...] = ()
    """Nested counts of controls worth trying. Empty if there are none."""
    time_scale = 0.0
    """Times that differ by a tiny part of this differ by rounding alone."""
    return_state = 0
    """The index of the state at which a chain starts afresh."""
    spent = 0
    """Observations that setting up has used."""
    window: Window | None = None
    day = 1
    """With a window, the observations that a period or a replication usually has."""
    demand: Mapping[str, int] = {}
    """The variates that a replication should have of each source, to stay in step with another model's."""

    @abstractmethod
    def open(self, streams: Streams) -> Path: ...

    def without_controls(self) -> "Simulator":
        """The same model, for a run whose controls would go unused, if leaving them out saves time."""
        return self

    def rationed(self, rations: Mapping[str, int]) -> "Simulator":
        """The same model, with this many variates of each source set aside for every replication."""
        return self

    def sums_and_lengths(self, rows: Floats) -> tuple[Floats, Floats]:
        """The top and the bottom of each measure's ratio, as (measures, rows), from raw rows."""
        tops, bottoms = np.split(self.readout[ARRIVALS + 1 :] @ rows[:, : self.readout.shape[1]].T, 2)
        return tops[:-1], bottoms[:-1]

    def hides_regimes(self, rows_seen: Floats) -> bool:
        """Whether rules that seldom or never applied could matter, like those of a room that never filled.

        `rows_seen` counts, for each raw sum of the readout, the pilot's rows in which it was above 0.
        """
        return False

    def controls(self, raw: Floats) -> Floats:
        """The zero-mean controls as (controls, rows), from the trailing raw sums as (rows, width)."""
        return raw.T[: max(self.tiers, default=0)]

    def decode(self, samples: Floats) -> Floats:
        """The values that a quantile's samples stand for."""
        return samples

    def rounding(self, measure: Measure) -> float:
        return 1e-7 * self.time_scale if measure.quantity in PER_CUSTOMER else 0.0


def readout(counts: Sequence[Floats], ratios: Sequence[tuple[Floats, Floats]]) -> Floats:
    return np.array([*counts, *(top for top, _ in ratios), *(bottom for _, bottom in ratios)])
