"""The jobs of a run: cut a path into rows, and reduce each row to its measures and controls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.jobs import JobResult
from regensim.diagnosis.readings import Design
from regensim.diagnosis.verdicts import Need
from regensim.estimators.quantiles import Grid
from regensim.estimators.row_table import OBSERVATIONS
from regensim.kernels.tally import tally
from regensim.procedures.simulators.base import Path, Simulator
from regensim.variates.streams import Coupling, Streams

ChosenMethod = Literal["regenerative", "batch_means", "replications"]

_CHUNK = 2**16
"""The most observations between two returns to Python, which bounds memory and the delay of Ctrl-C."""


@dataclass(frozen=True)
class Plan:
    """How one model's jobs run. `stretch` scales its rows so that they span its partners' arrivals.

    In a run by days, a job's lengths and the `warm_up` count days, and `stretch` makes observations of them.
    """

    simulator: Simulator
    method: ChosenMethod
    warm_up: int
    grids: Mapping[int, Grid]
    cautious: bool
    coupling: Coupling
    stretch: float = 1.0

    def design(self, memory: int, bandwidth: int | None, needs: Sequence[Need]) -> Design:
        own, iid = self.simulator, self.method != "batch_means"
        return Design(
            own.measures, own.tiers, self.grids, own.decode, iid, self.cautious, memory, bandwidth, needs
        )


class Collector:
    """Gathers the rows of one job. Rows lie along the last axis of every array but the histograms.

    A quantile without a grid yet, as in a pilot, keeps a thinned sample in `kept` in place of counts.
    """

    def __init__(self, simulator: Simulator, rows: int, grids: Mapping[int, Grid]) -> None:
        self._simulator, self._grids, self._row = simulator, grids, 0
        self._sampled = [(i, m) for i, m in enumerate(simulator.measures) if m.statistic != "mean"]
        self._read = np.zeros((rows, simulator.readout.shape[0]))
        self._present = np.zeros(rows)
        self._raw_controls: list[Floats] = []
        self._tallies = np.zeros((2, len(simulator.measures), rows))
        self._marks = {i: np.zeros((rows, len(grid.marks) + 1)) for i, grid in grids.items()}
        self._histograms = {i: np.zeros(grid.cells + 2) for i, grid in grids.items()}
        self.rows_seen = np.zeros(simulator.readout.shape[1])
        self.kept: dict[int, list[tuple[Floats, Floats]]] = {}

    def run(self, path: Path, end: int, *, until_regeneration: bool = False, discard: bool = False) -> bool:
        """Advance until the path has made `end` observations in all, or regenerates; and say if it did."""
        regenerated = False
        while path.observations < end and not regenerated:
            regenerated = path.advance(min(end - path.observations, _CHUNK), until_regeneration)
            samples = path.take_samples() if self._sampled else []
            if not discard:
                for (index, _), (values, weights) in zip(self._sampled, samples, strict=True):
                    self._tally(index, values, weights)
        if discard:
            path.take()
        return regenerated

    def close_row(self, path: Path) -> None:
        raw, readout = path.take(), self._simulator.readout
        sums = raw[: readout.shape[1]]
        self._read[self._row] = readout @ sums
        self._present[self._row] = path.present()
        self.rows_seen += sums > 0
        self._raw_controls.append(raw[len(sums) :].copy())
        self._row += 1

    def result(self) -> JobResult:
        counts, ratios = self._read.T[:3], self._read.T[3:]
        sums, lengths = np.split(ratios, 2)
        for index, _ in self._sampled:
            sums[index], lengths[index] = self._tallies[:, index]
        return {
            "counts": counts,
            "sums": np.vstack([sums, self._present * counts[OBSERVATIONS]]),
            "lengths": np.vstack([lengths, counts[OBSERVATIONS]]),
            "controls": self._simulator.controls(np.array(self._raw_controls)),
            **{f"marks{index}": marks.T for index, marks in self._marks.items()},
            **{f"histogram{index}": counts for index, counts in self._histograms.items()},
        }

    def _tally(self, index: int, values: Floats, weights: Floats) -> None:
        measure = self._simulator.measures[index]
        rounding = self._simulator.rounding(measure)
        tallied = measure.holds(values, rounding) if measure.statistic == "probability" else values
        self._tallies[0, index, self._row] += weights @ tallied
        self._tallies[1, index, self._row] += weights.sum()
        if index in self._grids:
            grid, marks = self._grids[index], self._marks[index][self._row]
            tally(values, weights, grid.low + rounding, grid.step, self._histograms[index], marks)
        elif measure.statistic == "quantile":
            stride = len(values) // 128 | 1
            self.kept.setdefault(index, []).append((values[::stride].copy(), weights[::stride] * stride))


def simulate(plan: Plan, seed: int, job: int, length: int, row_size: int, limit: int) -> JobResult:
    """Rows of `row_size` that cover `length` observations, warm-up aside, and never pass `limit` in all.

    A regenerative row holds the cycles that begin in its stretch of the path, each followed to its end:
    cutting the last one short, or dropping it, would lose the long cycles more often than the short. If
    the limit does cut it, the result says so in `cut_off`.
    """
    ends = [round(min(end, length) * plan.stretch) for end in range(row_size, length + row_size, row_size)]
    collector, spent, whole = Collector(plan.simulator, len(ends), plan.grids), 0, True
    window, limit = plan.simulator.window, round(limit * max(plan.stretch, 1))
    if plan.method == "replications" and (window is None or window.repeats):
        for row, size in enumerate(np.diff([0, *ends]).tolist()):
            streams = Streams(seed, job, row, coupling=plan.coupling)
            spent += _follow(plan, collector, streams, [size], limit)[0]
    else:
        spent, whole = _follow(plan, collector, Streams(seed, job, coupling=plan.coupling), ends, limit)
    return {**collector.result(), "spent": np.array(spent), "cut_off": np.array(int(not whole))}


def _follow(
    plan: Plan, collector: Collector, streams: Streams, ends: list[int], limit: int
) -> tuple[int, bool]:
    """The observations made, and whether every cycle was followed to its end."""
    path, regenerative = plan.simulator.open(streams), plan.method == "regenerative"
    if regenerative:
        collector.run(path, limit, until_regeneration=True, discard=True)
    else:
        collector.run(path, round(plan.warm_up * plan.stretch), discard=True)
    start, whole = path.observations, True
    for end in ends:
        collector.run(path, min(start + end, limit))
        if regenerative:
            whole = collector.run(path, limit, until_regeneration=True)
        collector.close_row(path)
    path.check()
    return path.spent, whole
