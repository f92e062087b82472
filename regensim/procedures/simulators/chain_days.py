"""Measures of a Markov chain from its start to a horizon.

For any function h of the state, its change over a stretch of time less its expected drift there has mean
zero. The controls are these, for the functions that `chain.py` learns.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from regensim.basics.arrays import Floats
from regensim.kernels.chain_days import STAY, ChainWalker, add_stays
from regensim.models.chain import Chain
from regensim.models.measures import Measure
from regensim.models.window import Window
from regensim.procedures.simulators.chain import ChainSimulator
from regensim.procedures.simulators.days import DayRun, DaySimulator
from regensim.variates.streams import Streams

_COUNTS = 3
_MOST_PAGED_CONTROLS = 192


class ChainDays(DaySimulator):
    """A raw row is the counts, each page's sums, and then each page's controls."""

    def __init__(
        self, chain: Chain, measures: Sequence[Measure], window: Window, steady: ChainSimulator
    ) -> None:
        from scipy.sparse import csr_array

        super().__init__(measures, window)
        self.chain, self.steady, self.pages = chain, steady, len(window.edges)
        self.potentials = np.ascontiguousarray(steady.guesses)
        self.rates = np.ascontiguousarray((steady.values / chain.holding).T)
        self.width = 1 + len(measures)
        places = _COUNTS + np.arange(self.pages * self.width).reshape(self.pages, self.width)
        per_measure = 1 + len(window.bins)
        series = [(self.pages_of(each), 1 + i // per_measure) for i, each in enumerate(self.measures)]
        series.append((slice(1, None), 0))
        lines = [*np.arange(_COUNTS)[:, None], *(places[each] for each in series)]
        lines[-1] = lines[-1][:0]  # Nobody is left unfinished.
        lines += [places[pages, 0] for pages, _ in series]
        columns, ends = np.concatenate(lines), np.cumsum([0, *map(len, lines)])
        self.readout = csr_array((np.ones(len(columns)), columns, ends), (len(lines), _COUNTS + places.size))
        paged = self.potentials.shape[1] * self.pages
        self.tiers = steady.tiers + (paged,) * (0 < paged <= _MOST_PAGED_CONTROLS)

    def pages_of(self, measure: Measure) -> slice:
        page = 1 + self.page_of[measure.span] if measure.span else None
        return slice(page, page + 1) if page else slice(1, self.pages)

    def open(self, streams: Streams) -> DayRun:
        return _ChainRun(self, streams, self.rations)

    def controls(self, raw: Floats) -> Floats:
        """Those of the whole window, and then of each page but the last."""
        paged = raw.reshape(len(raw), self.pages, -1)
        both = np.hstack([paged[:, 1:].sum(axis=1), paged[:, :-1].reshape(len(raw), -1)])
        return both.T[: max(self.tiers, default=0)]

    def decode(self, samples: Floats) -> Floats:
        return self.steady.decode(samples)


class _ChainRun(DayRun):
    def __init__(self, own: ChainDays, streams: Streams, rations: Mapping[str, int]) -> None:
        super().__init__(own.day)
        self._own = own
        self._walker = ChainWalker(
            own.chain, own.steady.sampler, own.window, streams, rations.get("steps", 0)
        )
        self._sums = np.zeros((own.pages, own.rates.shape[1]))
        self._stays: np.ndarray = np.empty(0, STAY)

    def _run(self, last_day: int) -> tuple[int, int]:
        self._stays = self._walker.walk(last_day)
        add_stays(self._stays, self._own.rates, self._own.potentials, self._sums)
        return self._walker.days, self._walker.steps

    def _take(self) -> Floats:
        sums, controls = np.hsplit(self._sums, [self._own.width])
        row = np.concatenate([np.zeros(_COUNTS), sums.ravel(), controls.ravel()])
        self._sums.fill(0.0)
        return row

    def take_samples(self) -> list[tuple[Floats, Floats]]:
        own, order = self._own, np.argsort(self._stays["page"], kind="stable")
        states, times = self._stays["state"][order], self._stays["time"][order]
        ends = np.searchsorted(self._stays["page"][order], np.arange(own.pages + 1))
        pages = [own.pages_of(measure) for measure in own.measures[: 1 + len(own.window.bins)]]
        spans = [slice(ends[each.start], ends[each.stop]) for each in pages]
        return [(series[states[span]], times[span]) for series in own.steady.sampled for span in spans]

    def variates_used(self) -> dict[str, int]:
        return {"steps": self._walker.steps}
