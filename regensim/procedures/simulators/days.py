"""What is common to the models that run a *day* at a time: a period, or a replication to a horizon."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Self

from regensim.basics.arrays import Floats
from regensim.errors import NoAnswerError
from regensim.estimators.row_table import CYCLES, OBSERVATIONS
from regensim.models.measures import Measure
from regensim.models.window import Window
from regensim.procedures.simulators.base import Simulator
from regensim.variates.streams import Streams

_SIZING_RUN, _SIZING_SHARE = 2**13, 16
"""Observations that tell how many a day has, and the most of the budget that they take: one part in this."""


class DayRun(ABC):
    """A path whose `observations` count each finished day as the usual `day`, so that rows hold whole days.

    Counting what a day really held would end rows sooner after busy days, and so bias them.
    """

    def __init__(self, day: int) -> None:
        self._day, self._taken = day, 0
        self.days = self.spent = 0

    @property
    def observations(self) -> int:
        return self.days * self._day

    def advance(self, count: int, until_regeneration: bool = False) -> bool:
        self.days, made = self._run(self.days + math.ceil(count / self._day))
        self.spent = max(made, self.days)
        return False

    def take(self) -> Floats:
        """Its days stand in the place of cycles."""
        row, days, self._taken = self._take(), self.days - self._taken, self.days
        row[OBSERVATIONS], row[CYCLES] = days * self._day, days
        return row

    @abstractmethod
    def _run(self, last_day: int) -> tuple[int, int]:
        """Go some way towards the end of that day. Returns the days and the observations so far."""

    @abstractmethod
    def _take(self) -> Floats: ...

    @abstractmethod
    def take_samples(self) -> list[tuple[Floats, Floats]]: ...

    @abstractmethod
    def variates_used(self) -> dict[str, int]:
        """By source, in a run without rations."""

    def present(self) -> float:
        return 0.0

    def check(self) -> None:  # noqa: B027
        """Only a network can go wrong for good."""


class DaySimulator(Simulator):
    """Each of its `measures` is followed by its bins."""

    window: Window

    def __init__(self, measures: Sequence[Measure], window: Window) -> None:
        self.window, self.day = window, 1
        self.measures = [replace(each, span=span) for each in measures for span in (None, *window.bins)]
        self.page_of = {span: page for page, span in enumerate(window.bins)}
        self.rations: Mapping[str, int] = {}

    @abstractmethod
    def open(self, streams: Streams) -> DayRun: ...

    def size_up(self, streams: Streams, budget: int) -> Self:
        """Run a few days, to learn how many observations and variates one takes."""
        path = self.without_controls().open(streams)
        assert isinstance(path, DayRun)
        goal = 0
        while path.spent < max(min(_SIZING_RUN, budget // _SIZING_SHARE), 1):
            goal = 2 * goal or 1
            while path.days < goal:
                path.advance(goal - path.days)
                path.take_samples()
                if not path.days and path.spent > budget:
                    what = "period" if self.window.repeats else "replication"
                    raise NoAnswerError(f"one {what} takes more than the {budget:,} observations allowed")
        self.spent, self.day = path.spent, round(path.spent / path.days)
        if not self.window.repeats:
            self.demand = {name: _ample(used / path.days) for name, used in path.variates_used().items()}
        return self

    def rationed(self, rations: Mapping[str, int]) -> Simulator:
        coupled = copy(self)
        coupled.rations = rations
        return coupled

    def hides_regimes(self, rows_seen: Floats) -> bool:
        """At some time of day, nearly any rule is rare."""
        return True


def _ample(mean: float) -> int:
    """More variates than nearly any day takes. The rest are drawn for nothing, and a lack only uncouples."""
    return math.ceil(1.1 * mean + 5 * math.sqrt(mean) + 4)
