"""Cycles of a single-server queue's waits around a chosen value, to which they never return exactly.

These are Crane and Iglehart's four approximations, as Kim sets them out. Each function takes one run's
service times and gaps and gives rows for `ratio`. All but `approximate_regeneration` estimate the mean of
a changed process, so they are biased however long the run.
"""

from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.kernels.lindley import Trap, waits
from regensim.techniques.trapping import cycle_rows, trapped_cycles

Rows = tuple[Floats, Floats]


class QueueRun(NamedTuple):
    """Each customer's service time, the gap to the next arrival, and the waits that follow from them."""

    services: Floats
    gaps: Floats
    waits: Floats

    @classmethod
    def from_times(cls, services: Floats, gaps: Floats) -> "QueueRun":
        return cls(services, gaps, waits(services - gaps))


def classical(run: QueueRun) -> Rows:
    """No approximation: a cycle opens with each customer who does not wait."""
    return cycle_rows(run.waits, run.waits == 0)


def complete_discretization(run: QueueRun, centre: float, delta: float) -> Rows:
    """Round every time to a multiple of `delta`, and regenerate at the multiple nearest `centre`."""
    multiples = waits(np.rint(run.services / delta) - np.rint(run.gaps / delta))
    return cycle_rows(multiples * delta, multiples == round(centre / delta))


def partial_recorded(run: QueueRun, centre: float, epsilon: float) -> Rows:
    """A wait within `epsilon` of `centre` is recorded as `centre`. The queue itself is untouched."""
    return trapped_cycles(run.waits, centre, epsilon)


def approximate_regeneration(run: QueueRun, centre: float, epsilon: float) -> Rows:
    """Such a wait opens a cycle and keeps its value. The cycles are not quite independent."""
    return trapped_cycles(run.waits, centre, epsilon, record_centre=False)


def partial_fed_back(run: QueueRun, centre: float, epsilon: float) -> Rows:
    """Such a wait becomes `centre`, and the queue goes on from there."""
    return _fed_back(run, Trap(centre - epsilon, centre + epsilon, centre))


def lower_bound(run: QueueRun, centre: float, epsilon: float) -> Rows:
    """The queue goes on from the bottom of the trap, so that no wait exceeds the true one."""
    return _fed_back(run, Trap(centre - epsilon, centre + epsilon, max(centre - epsilon, 0)))


def upper_bound(run: QueueRun, centre: float, epsilon: float) -> Rows:
    """The queue goes on from the top of the trap, so that no wait falls short of the true one."""
    return _fed_back(run, Trap(centre - epsilon, centre + epsilon, centre + epsilon))


def _fed_back(run: QueueRun, trap: Trap) -> Rows:
    values = waits(run.services - run.gaps, trap=trap)
    return cycle_rows(values, values == trap.target)
