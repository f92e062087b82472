"""A network and its measures by time of day, run by the event loop a whole day at a time."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.kernels.network.days import DayPath, StagedControls
from regensim.kernels.network.records import NONE
from regensim.kernels.network.sums import sum_widths
from regensim.kernels.network.wiring import Wiring
from regensim.models.measures import Measure
from regensim.models.network import Network
from regensim.models.window import Window
from regensim.procedures.simulators.day_ratios import DayRatios
from regensim.procedures.simulators.days import DayRun, DaySimulator
from regensim.procedures.simulators.network import deadline_of, shortest_service, watch_of
from regensim.procedures.simulators.network_ratios import narrowing
from regensim.variates.streams import Streams


class NetworkDays(DaySimulator):
    def __init__(
        self, network: Network, measures: Sequence[Measure], window: Window, controlled: bool
    ) -> None:
        super().__init__(measures, window)
        self.time_scale = shortest_service(network)
        levels = [measure for measure in measures if measure.quantity == "service_level"]
        self._wiring = Wiring(network, [deadline_of(self, network, each) for each in levels], window)
        self._controls = StagedControls(self._wiring, controlled)
        self.tiers, self._also = self._controls.tiers, self._controls.plan.switches
        self.readout = self._readout(measures, DayRatios(self._wiring, levels))

    def open(self, streams: Streams) -> DayRun:
        sampled = [measure for measure in self.measures if measure.statistic != "mean"]
        watches = [watch_of(self._wiring.network, measure) for measure in sampled]
        distinct = list(dict.fromkeys(watches))
        keys = [
            distinct.index(watch) * self._wiring.pages + self._pages(measure)
            for watch, measure in zip(watches, sampled, strict=True)
        ]
        metering = not all(each.follows_customers or each.statistic != "mean" for each in self.measures)
        path = DayPath(self._wiring, streams, self._controls, distinct, self._also, self.rations, metering)
        return _NetworkRun(path, self.day, keys, self._wiring.pages)

    def without_controls(self) -> "NetworkDays":
        plain = copy(self)
        plain._controls, plain.tiers = StagedControls(self._wiring, wanted=False), ()
        return plain

    def controls(self, raw: Floats) -> Floats:
        return self._controls.combine(raw)

    def _pages(self, measure: Measure) -> Ints:
        """Those that a measure adds up. See `timetable.page_count`."""
        outside = len(self.window.edges) - 1
        of_visits = measure.follows_customers and narrowing(self._wiring.network, measure)[0] != NONE
        if measure.span is None:
            return np.arange(outside + of_visits)
        page = self.page_of[measure.span]
        return np.arange(page, self._wiring.pages if of_visits else page + 1, outside + 1)

    def _readout(self, measures: Sequence[Measure], ratios: DayRatios) -> Any:
        """A sparse matrix. Its last ratio is the sojourn, or to a horizon the share left unfinished."""
        from scipy.sparse import csr_array

        wiring, first = self._wiring, np.array([0])
        of_measure = {measure.name: ratios.of(measure) for measure in measures}
        series = [(of_measure[measure.name], self._pages(measure)) for measure in self.measures]
        trips = Measure("", "sojourn")
        congestion = ratios.of(trips)
        if not self.window.repeats:
            congestion = (
                ratios.unfinished(),
                ratios.unfinished() + ratios.of(replace(trips, quantity="loss"))[1],
            )
        series.append((congestion, self._pages(trips)))
        lines = [(weights, first) for weights in ratios.counts()]
        lines += [(ratio[side], pages) for side in (0, 1) for ratio, pages in series]

        widths = sum_widths(wiring, wiring.pages)
        parts = np.split(np.arange(sum(widths)), np.cumsum(widths)[:-1])
        places = np.hstack([part.reshape(wiring.pages, -1) for part in parts])
        columns = [places[pages[:, None], weights.nonzero()[0]].ravel() for weights, pages in lines]
        values = [np.tile(weights[weights != 0], len(pages)) for weights, pages in lines]
        ends = np.cumsum([0, *map(len, columns)])
        return csr_array((np.concatenate(values), np.concatenate(columns), ends), (len(lines), sum(widths)))


class _NetworkRun(DayRun):
    """`keys` say, for each sampled measure, whose samples on which pages are its own."""

    def __init__(self, path: DayPath, day: int, keys: Sequence[Ints], pages: int) -> None:
        super().__init__(day)
        self._path, self._keys, self._pages = path, keys, pages

    def _run(self, last_day: int) -> tuple[int, int]:
        self._path.run_days(last_day)
        return self._path.days, self._path.observations

    def _take(self) -> Floats:
        return self._path.take()

    def variates_used(self) -> dict[str, int]:
        return self._path.variates_used()

    def present(self) -> float:
        return self._path.present()

    def check(self) -> None:
        self._path.check()

    def take_samples(self) -> list[tuple[Floats, Floats]]:
        log = self._path.take_log()
        keys = log["watch"] * self._pages + log["page"]
        count = len(self._path.state.watches) * self._pages
        order = np.argsort(keys.astype(np.min_scalar_type(count)), kind="stable")
        ends = np.cumsum([0, *np.bincount(keys, minlength=count)]).tolist()
        both = np.stack([log["value"][order], log["weight"][order]])
        found = ([both[:, ends[key] : ends[key + 1]] for key in own.tolist()] for own in self._keys)
        return [tuple(np.hstack(parts)) for parts in found]  # type: ignore[misc]
