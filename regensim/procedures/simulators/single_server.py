"""Measures of the single-server queue with unlimited room."""

import math
from collections.abc import Sequence

import numpy as np

from regensim.basics.arrays import Floats
from regensim.kernels.single_server import COLUMNS, CONTROL_POWERS, CONTROL_TIERS, SingleServerPath
from regensim.models.measures import Measure
from regensim.models.queue import Queue
from regensim.procedures.simulators.base import Path, Simulator, readout
from regensim.variates.streams import Streams


class SingleServerSimulator(Simulator):
    regeneration = "an arrival to an empty system"

    def __init__(self, queue: Queue, measures: Sequence[Measure], controlled: bool) -> None:
        self._queue, self.measures, self.time_scale = queue, measures, queue.service.mean
        customers, cycles, time, wait, service = np.eye(len(COLUMNS))
        ratios = {
            "wait": (wait, customers),
            "sojourn": (wait + service, customers),
            "number": (wait + service, time),
            "queue_length": (wait, time),
            "utilization": (service, time),
            "throughput": (customers, time),
            "loss": (0 * customers, customers),
        }
        wanted = [ratios[measure.quantity] for measure in measures]
        self.readout = readout([customers, cycles, customers], [*wanted, ratios["sojourn"]])
        degrees = np.array([queue.service.control_degree, queue.interarrival.control_degree])
        self._usable = np.array([all(degrees >= powers) for powers in CONTROL_POWERS])
        # Weighted by a wait that has no finite variance, even the gaps make no control.
        self._usable &= controlled and math.isfinite(queue.service.moment(4))
        if self._usable.any():
            self.tiers = tuple(int(self._usable[:count].sum()) for count in CONTROL_TIERS)

    def without_controls(self) -> Simulator:
        return SingleServerSimulator(self._queue, self.measures, controlled=False)

    def controls(self, raw: Floats) -> Floats:
        return raw.T[self._usable]

    def open(self, streams: Streams) -> Path:
        sampled = tuple(measure.quantity for measure in self.measures if measure.statistic != "mean")
        return SingleServerPath(self._queue, streams, sampled, bool(self._usable.any()))
