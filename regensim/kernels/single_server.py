"""The GI/G/1 queue with unlimited room: Lindley's recursion, its sums and its controls."""

from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.compiled import loop, summing_loop
from regensim.kernels.row_sums import RowSums
from regensim.models.network import QUEUE_STATION
from regensim.models.queue import Queue
from regensim.variates.streams import Streams

COLUMNS = ("observations", "cycles", "time", "wait", "service")
"""A row's sums. Its controls follow them."""
CONTROL_POWERS = ((1, 0), (0, 1), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1), (1, 0), (0, 1))
"""Each control's power of the service time and of the gap."""
CONTROL_TIERS = (2, 7, 9)

_BLOCK = 2**15


class _Moments(NamedTuple):
    gap_mean: float
    gap_variance: float
    service_mean: float
    service_variance: float


class SingleServerPath(RowSums):
    """A queue whose first customer finds it empty. It gives the waits and sojourns as its samples.

    It draws the same random numbers as the queue's network of one station, several times faster.
    """

    def __init__(
        self, queue: Queue, streams: Streams, sampled: tuple[str, ...] = (), controlled: bool = True
    ) -> None:
        self._queue, self._streams, self._sampled, self._controlled = queue, streams, sampled, controlled
        gap, service = queue.interarrival, queue.service
        self._moments = np.array(_Moments(gap.mean, gap.variance, service.mean, service.variance))
        super().__init__(len(COLUMNS) + CONTROL_TIERS[-1])
        self._waits = np.zeros(_BLOCK + 1)
        self._gaps, self._services = np.empty((2, _BLOCK))
        self._place = _BLOCK
        self._seen: list[tuple[Floats, Floats]] = []
        streams.draw("arrivals", gap, 1)  # The gap before the first customer.

    def advance(self, count: int, until_regeneration: bool = False) -> bool:
        """Serve `count` more customers; or stop before one who finds the queue empty, and return True."""
        while count > 0:
            if self._place == _BLOCK:
                self._refill()
            start, end = self._place, min(self._place + count, _BLOCK)
            gaps, services, waits = self._gaps[start:end], self._services[start:end], self._waits[start:]
            served = _serve(gaps, services, waits, until_regeneration)
            _add_columns(gaps[:served], services, waits, self._sums)
            if self._controlled:
                _add_controls(gaps[:served], services, waits, self._moments, self._sums[len(COLUMNS) :])
            if self._sampled:
                self._seen.append((waits[:served].copy(), services[:served].copy()))
            self._place += served
            self.observations += served
            count -= served
            if self._place < end:
                return True
        return False

    def take_samples(self) -> list[tuple[Floats, Floats]]:
        waits, services = np.concatenate([np.empty((2, 0)), *self._seen], axis=1)
        self._seen.clear()
        weights = np.ones(len(waits))
        return [(waits if name == "wait" else waits + services, weights) for name in self._sampled]

    def _refill(self) -> None:
        self._streams.fill("arrivals", self._queue.interarrival, self._gaps)
        self._streams.fill(f"service/{QUEUE_STATION}", self._queue.service, self._services)
        self._waits[0], self._place = self._waits[_BLOCK], 0


@loop
def _serve(gaps: Floats, services: Floats, waits: Floats, until_empty: bool) -> int:
    """From `waits[0]`, fill in the waits that follow. Returns the customers served.

    Each wait needs the one before, so the sums are left to loops that can take several at once.
    """
    wait = waits[0]
    for n in range(len(gaps)):
        if until_empty and wait == 0:
            return n
        waits[n + 1] = wait = max(wait + (services[n] - gaps[n]), 0.0)
    return len(gaps)


@summing_loop
def _add_columns(gaps: Floats, services: Floats, waits: Floats, sums: Floats) -> None:
    cycles = time = waited = worked = 0.0
    for n in range(len(gaps)):
        cycles += 1.0 if waits[n] == 0 else 0.0
        time, waited, worked = time + gaps[n], waited + waits[n], worked + services[n]
    for column, value in enumerate((np.float64(len(gaps)), cycles, time, waited, worked)):
        sums[column] += value


@summing_loop
def _add_controls(gaps: Floats, services: Floats, waits: Floats, moments: Floats, controls: Floats) -> None:
    """With s and a the centred service time and the centred gap that follows it, the controls are s and a,
    alone and times the wait or the indicator of no wait, and their centred second-order products.
    """
    gap_mean, gap_variance, service_mean, service_variance = moments
    all_s = all_a = wait_s = wait_a = ss = aa = sa = idle_s = idle_a = 0.0
    for n in range(len(gaps)):
        s, a, wait = services[n] - service_mean, gaps[n] - gap_mean, waits[n]
        all_s, all_a, wait_s, wait_a = all_s + s, all_a + a, wait_s + wait * s, wait_a + wait * a
        idle_s, idle_a = idle_s + (s if wait == 0 else 0.0), idle_a + (a if wait == 0 else 0.0)
        ss, aa, sa = ss + s * s, aa + a * a, sa + s * a
    ss, aa = ss - len(gaps) * service_variance, aa - len(gaps) * gap_variance
    for column, value in enumerate((all_s, all_a, wait_s, wait_a, ss, aa, sa, idle_s, idle_a)):
        controls[column] += value
