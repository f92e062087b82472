"""An open network's mean sojourn time, by trapping intervals and by batch means, from one run or many."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from regensim.basics.arrays import Floats
from regensim.basics.jobs import JobResult
from regensim.errors import InputError, NoAnswerError
from regensim.estimators.ratio import critical_value, ratio
from regensim.kernels.network.records import SOJOURN, UNLIMITED
from regensim.kernels.network.wiring import Wiring
from regensim.models.measures import parse_measures
from regensim.techniques.trapping import leading_cycles, trapped_cycles
from regensim_experiments.papers import shapes
from regensim_experiments.papers.studies.parameters import (
    Confidence,
    Distinct,
    Positive,
    Replications,
    StableNetwork,
)
from regensim_experiments.papers.studies.performance import coverage
from regensim_experiments.papers.study import Cell, Figure, Rerun, Study
from regensim_experiments.specs.fields import Name, Number, Whole
from regensim_experiments.specs.sections import Section

_MOST_ARRIVALS = 10_000_000
_TRACE_POINTS = 350


class BatchMeansSpec(Section):
    """A t interval over the averages of batches of consecutive departures from one run."""

    length: Positive
    size: Whole = Field(ge=1, description="Departures per batch.")
    truncation: Distinct[Annotated[Number, Field(ge=0)]] = Field([0], description="Times to drop up to.")


class NetworkTrappingStudy(Study):
    """The series is each customer's sojourn, in order of departure. A shorter run is the start of a longer.

    The first run of a rerun gives its single-run cells, and all its runs give their coverage.
    """

    statistics = ("mean", "lower", "upper", "half_width", "cycles", "coverage_pct", "long_run_mean")

    kind: Literal["network_trapping"]
    model: StableNetwork
    lengths: Distinct[Positive] = Field(description="In time. Every run starts empty.")
    runs: Replications
    centre: Positive = Field(description="The sojourn that the cycles are cut around.")
    epsilon: Distinct[Positive] = Field(description="Half-widths of the trapping interval.")
    batch_means: BatchMeansSpec
    warm_up: Number = Field(ge=0, description="The long-run mean pools the departures after this time.")
    confidence: Confidence = 0.95
    trace: dict[Name, Name] = Field(
        {}, description="Means to plot through one run, with their figures' numbers."
    )

    @property
    def _horizon(self) -> float:
        return max(*self.lengths, self.batch_means.length)

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        network = self.model.build()
        if network.populations or "saturated" in network.behaviours:
            raise InputError("this study needs an open network with timed arrivals", ("model",))
        if sum(self._horizon * inflow.arrivals.rate for inflow in network.inflows) > _MOST_ARRIVALS:
            raise InputError(f"a run is held in memory: at most {_MOST_ARRIVALS:,} arrivals", ("lengths",))
        if self.warm_up >= self._horizon:
            raise InputError("the warm-up must end before the longest run does", ("warm_up",))
        if max(self.batch_means.truncation) >= self.batch_means.length:
            raise InputError("a truncation must be shorter than the length", ("batch_means", "truncation"))
        if self.trace and any(each.statistic != "mean" for each in parse_measures([*self.trace], network)):
            raise InputError("only means can be traced, not quantiles or probabilities", ("trace",))
        return self

    def rerun(self, rerun: Rerun) -> JobResult:
        from regensim.kernels.network.path import NetworkPath, Watch

        path, runs = NetworkPath(Wiring(self.model.build()), rerun.streams(), watches=[Watch(SOJOURN)]), []
        for _ in range(self.runs):
            path.restart()
            path.advance(UNLIMITED, until_time=self._horizon)
            path.check()
            log = path.take_log()
            runs.append(self._analyse(log["time"], log["value"].copy()))
        result = {name: np.array([run[name] for run in runs]) for name in runs[0]}
        return result | ({"trace": self._trace(rerun)} if self.trace and rerun.index == 0 else {})

    def _analyse(self, times: Floats, sojourns: Floats) -> dict[str, Any]:
        """One run's plain averages, and its intervals as a value, a half-width and a count of rows."""
        stops, batches = np.searchsorted(times, self.lengths, side="right"), self.batch_means
        end, settled = np.searchsorted(times, [batches.length, self.warm_up], side="right")
        if not stops.all():
            raise NoAnswerError(f"nobody has left the network by time {min(self.lengths):g}; run it longer")
        trapping = [
            [self._interval(*rows, np.inf) for rows in leading_cycles(*cycles, stops.tolist())]
            for cycles in (trapped_cycles(sojourns, self.centre, epsilon) for epsilon in self.epsilon)
        ]
        batched = []
        for start in np.searchsorted(times, batches.truncation, side="right"):
            count = (end - start) // batches.size
            means = sojourns[start : start + count * batches.size].reshape(count, batches.size).mean(axis=1)
            batched.append(self._interval(means, np.ones(count), count - 1))
        return {
            "average": np.cumsum(sojourns)[stops - 1] / stops,
            "trapping": trapping,
            "batch_means": batched,
            "settled": (sojourns[settled:].sum(), len(sojourns) - settled),
        }

    def _interval(self, sums: Floats, lengths: Floats, freedom: float) -> tuple[Floats, Floats, int]:
        value, std_error = ratio(sums, lengths)
        return value, critical_value(self.confidence, freedom) * std_error, len(sums)

    def _trace(self, rerun: Rerun) -> Floats:
        """The traced measures of the first run, from its start up to each of `_trace_times`."""
        from regensim.procedures.simulators.network import NetworkSimulator

        network, rows = self.model.build(), []
        simulator = NetworkSimulator(network, parse_measures([*self.trace], network), controlled=False)
        path = simulator.open(rerun.streams())
        for time in self._trace_times():
            path.advance(UNLIMITED, until_time=time)
            rows.append(path.take())
        with np.errstate(invalid="ignore"):
            return np.divide(*simulator.sums_and_lengths(np.cumsum(rows, axis=0)))

    def _trace_times(self) -> Floats:
        return np.linspace(0, self.batch_means.length, _TRACE_POINTS + 1)[1:]

    def cells(self, results: JobResult) -> Iterator[Cell]:
        totals, counts = results["settled"].sum(axis=1).T
        truth = totals.sum() / counts.sum()
        yield Cell("long_run_mean", totals / counts)
        for index, truncation in enumerate(self.batch_means.truncation):
            labels = {"method": "batch_means", "length": self.batch_means.length, "truncation": truncation}
            yield from _one_run(results["batch_means"][:, :, index], truth, labels)
        for position, length in enumerate(self.lengths):
            yield from self._all_runs(
                results["average"][..., position], {"method": "average", "length": length}
            )
            for index, epsilon in enumerate(self.epsilon):
                runs = results["trapping"][:, :, index, position]
                labels = {"method": "trapping", "length": length, "epsilon": epsilon}
                yield from _one_run(runs, truth, labels)
                yield Cell("cycles", runs[:, 0, 2], {**labels, "runs": "one"}, shapes.POSITIVE)
                yield from self._all_runs(runs[..., 0], labels)

    def _all_runs(self, estimates: Floats, labels: dict[str, Any]) -> Iterator[Cell]:
        value, std_error = ratio(estimates)
        reach = critical_value(self.confidence, self.runs - 1) * std_error
        return _limits(value, reach, {**labels, "runs": "all"})

    def figures(self, results: JobResult) -> Iterator[Figure]:
        for index, (name, number) in enumerate(self.trace.items()):
            means = results["trace"][0, index]
            seen = np.isfinite(means)
            columns = {"time": self._trace_times()[seen], "mean": means[seen], "warm_up": self.warm_up}
            yield Figure("running_mean", {"figure": number, "measure": name, **columns})


def _one_run(runs: Floats, truth: float, labels: dict[str, Any]) -> Iterator[Cell]:
    values, reach, labels = runs[..., 0], runs[..., 1], {**labels, "runs": "one"}
    yield from _limits(values[:, 0], reach[:, 0], labels)
    yield coverage(values - reach, values + reach, truth, labels)


def _limits(value: Floats, reach: Floats, labels: dict[str, Any]) -> Iterator[Cell]:
    yield Cell("mean", value, labels, shapes.POSITIVE)
    yield Cell("lower", value - reach, labels, shapes.POSITIVE)
    yield Cell("upper", value + reach, labels, shapes.POSITIVE)
    yield Cell("half_width", reach, labels, shapes.SPREAD)
