"""Waits and busy periods of the GI/G/1 queue, by Lindley's recursion W' = max(0, W + X).

X, an increment, is a customer's service time less the gap to the next arrival. The recursion is compiled:
that is five times quicker than a scan by `cumsum` and `minimum.accumulate`, and it can be trapped.
"""

import math
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.compiled import loop
from regensim.models.queue import Queue
from regensim.variates.streams import Streams

_BLOCK = 16_384
"""Customers drawn at once: few enough to stay in the cache."""


class Trap(NamedTuple):
    """A wait from `low` to `high` is replaced by `target`, and the queue goes on from there."""

    low: float
    high: float
    target: float


_NO_TRAP = Trap(math.inf, math.inf, 0.0)


class BusyPeriods(NamedTuple):
    """One entry per busy period: the regenerative cycles of the waits.

    `sums` adds up the waits and `lengths` counts the customers. `first` and `second` are the period's
    first two increments; `second` is 0 if it serves one customer. `net_input` adds up all its
    increments, which for a finished period is minus the idle time that follows it.
    """

    sums: Floats
    lengths: Floats
    first: Floats
    second: Floats
    net_input: Floats


def draw_times(queue: Queue, streams: Streams, size: int) -> tuple[Floats, Floats]:
    """The service times of the next customers, and the gap from each of them to the following arrival."""
    return streams.draw("service", queue.service, size), streams.draw("arrivals", queue.interarrival, size)


def draw_increments(queue: Queue, streams: Streams, size: int) -> Floats:
    services, gaps = draw_times(queue, streams, size)
    services -= gaps
    return services


def waits(increments: Floats, start: float = 0.0, trap: Trap = _NO_TRAP) -> Floats:
    """The waits of len(increments) + 1 customers, the first of whom waits `start`."""
    values = np.empty(len(increments) + 1)
    _recurse(increments, float(start), float(trap.low), float(trap.high), float(trap.target), values)
    return values


def busy_periods(queue: Queue, streams: Streams, count: int) -> BusyPeriods:
    """The first `count` busy periods of a stable single-server queue that starts empty."""
    periods = BusyPeriods(*np.zeros((len(BusyPeriods._fields), count)))
    finished = 0
    while finished < count:
        finished = _accumulate(draw_increments(queue, streams, _BLOCK), periods, finished)
    return periods


def busy_periods_of(increments: Floats) -> BusyPeriods:
    """The busy periods of one customer per increment. The last is unfinished, and may have no customer."""
    periods = BusyPeriods(*np.zeros((len(BusyPeriods._fields), len(increments) + 1)))
    finished = _accumulate(increments, periods, 0)
    return BusyPeriods(*(column[: finished + 1] for column in periods))


@loop
def _recurse(increments: Floats, wait: float, low: float, high: float, target: float, values: Floats) -> None:
    values[0] = wait
    for customer, increment in enumerate(increments):
        wait = max(wait + increment, 0.0)
        if low <= wait <= high:
            wait = target
        values[customer + 1] = wait


@loop
def _accumulate(increments: Floats, periods: BusyPeriods, row: int) -> int:
    """Carry on the period open in `row`, until the increments or the rows run out; return the open row."""
    # Within a busy period the net input so far is the next customer's wait.
    total, length, wait = periods.sums[row], periods.lengths[row], periods.net_input[row]
    for increment in increments:
        if length == 0:
            periods.first[row] = increment
        elif length == 1:
            periods.second[row] = increment
        total += wait
        length += 1
        wait += increment
        if wait <= 0:
            periods.sums[row], periods.lengths[row], periods.net_input[row] = total, length, wait
            total = length = wait = 0.0
            row += 1
            if row == len(periods.sums):
                return row
    periods.sums[row], periods.lengths[row], periods.net_input[row] = total, length, wait
    return row
