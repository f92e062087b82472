"""Two systems on the same random numbers: the difference of their means, and what the coupling gains."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from regensim.basics.jobs import JobResult
from regensim.errors import InputError
from regensim.estimators.difference import difference
from regensim.estimators.ratio import critical_value, ratio
from regensim.exact.coupling import compare_exactly
from regensim.exact.monotonicity import reduction_guarantee
from regensim.exact.values import exact_values
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import parse_measures
from regensim.models.queue import Queue
from regensim.variates.streams import Streams
from regensim_experiments.papers import shapes
from regensim_experiments.papers.studies.parameters import (
    Confidence,
    Replications,
    RunLength,
    require_rewarded_chain,
    require_single_server,
)
from regensim_experiments.papers.studies.performance import coverage, limits
from regensim_experiments.papers.study import Cell, Rerun, Study
from regensim_experiments.specs.fields import Name, keyword
from regensim_experiments.specs.models import ModelSpec
from regensim_experiments.specs.queues import QueueSpec

if TYPE_CHECKING:
    from regensim.kernels.joint_cycles import Steps

_COMPARED = (
    *("mean_1", "mean_2", "difference"),
    *("cycle_length_1", "cycle_length_2", "cycle_length_joint", "variance_ratio", "sd_ratio"),
)


def _comparable(spec: Any) -> Any:
    return require_single_server(spec) if isinstance(spec, QueueSpec) else require_rewarded_chain(spec)


System = Annotated[ModelSpec, AfterValidator(_comparable)]
"""A stable GI/G/1 queue, or an irreducible chain with a reward."""


class _TwoSystems(Study):
    first: System
    second: System
    return_states: Annotated[list[Name], Field(min_length=2, max_length=2)] | None = Field(
        None, description="Where two chains start and regenerate. Default: the first state of each."
    )

    @property
    def chains(self) -> list[Chain]:
        return [model for spec in (self.first, self.second) if isinstance(model := spec.build(), Chain)]

    @property
    def start(self) -> tuple[int, int]:
        if self.return_states is None:
            return 0, 0
        try:
            return self.chains[0].index(self.return_states[0]), self.chains[1].index(self.return_states[1])
        except InputError as error:
            raise InputError(str(error), ("return_states",)) from None

    @model_validator(mode="after")
    def _check_pair(self) -> Self:
        if len(self.chains) == 1:
            raise InputError("this study needs two queues or two Markov chains", ("second", "kind"))
        if self.return_states and not self.chains:
            raise InputError(
                "a queue regenerates when empty, so it takes no return state", ("return_states",)
            )
        _ = self.start
        return self

    def _guarantee(self, coupling: str) -> Cell:
        """1 if stochastic monotonicity shows that this coupling cannot raise the variance, and else 0."""
        return Cell(
            "guaranteed",
            float(reduction_guarantee(self.first.build(), self.second.build()).coupling == coupling),
        )


class CoupledChainsStudy(_TwoSystems):
    """Two chains that jump on one uniform, solved exactly from the chain of the pair."""

    statistics = (*_COMPARED, "guaranteed")
    simulated = False

    kind: Literal["coupled_chains"]
    coupling: Annotated[str, keyword("common", "antithetic")] = "common"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.chains) < 2:
            raise InputError(
                "this study needs two Markov chains; joint_cycles simulates two queues", ("kind",)
            )
        return self

    def cells(self, results: JobResult) -> Iterator[Cell]:
        first, second = self.chains
        means, own, joint, gain = compare_exactly(
            first, second, self.start, antithetic=self.coupling == "antithetic"
        )
        values = (*means, means[0] - means[1], *own, joint, gain, math.sqrt(gain))
        yield from (Cell(name, float(value)) for name, value in zip(_COMPARED, values, strict=True))
        yield self._guarantee(self.coupling)


class JointCyclesStudy(_TwoSystems):
    """Two single-server queues, or two chains, simulated between the steps at which both regenerate."""

    statistics = (
        *_COMPARED,
        *(f"{name}_half_width" for name in _COMPARED),
        *("true_mean_1", "true_mean_2", "true_difference", "run_half_width", "coverage_pct", "guaranteed"),
    )

    kind: Literal["joint_cycles"]
    coupling: Annotated[str, keyword("common", "antithetic", "independent")] = "common"
    cycles: RunLength = Field(description="Joint cycles per replication.")
    replications: Replications
    confidence: Confidence = 0.9

    def _steps(self, side: int, streams: Streams) -> "Steps":
        from regensim.kernels.joint_cycles import chain_steps, queue_steps

        model = (self.first, self.second)[side].build()
        if isinstance(model, Queue):
            return queue_steps(model, streams)
        return chain_steps(self.chains[side], self.start[side], streams)

    def rerun(self, rerun: Rerun) -> JobResult:
        from regensim.kernels.joint_cycles import joint_cycles

        statistics, intervals = [], []
        for index in range(self.replications):
            other = rerun.streams(
                *((index, "second") if self.coupling == "independent" else (index,)),
                coupling="antithetic" if self.coupling == "antithetic" else "common",
            )
            paths = self._steps(0, rerun.streams(index, coupling="common")), self._steps(1, other)
            cycles = joint_cycles(*paths, self.cycles)
            means, gap, std_error, gain = difference(cycles.sums, cycles.lengths)
            own = ratio(cycles.steps, cycles.returns).value
            statistics.append([*means, gap, *own, cycles.steps.mean(), gain, np.sqrt(gain)])
            intervals.append([gap, std_error])
        return {"statistics": np.array(statistics), "intervals": np.array(intervals)}

    def cells(self, results: JobResult) -> Iterator[Cell]:
        reach = critical_value(self.confidence, self.replications - 1)
        for index, name in enumerate(_COMPARED):
            means, errors = ratio(results["statistics"][..., index])
            yield Cell(name, means)
            yield Cell(f"{name}_half_width", reach * errors, shape=shapes.SPREAD)
        lower, upper = limits(results["intervals"], self.confidence)
        yield Cell("run_half_width", (upper - lower).mean(axis=1) / 2, shape=shapes.POSITIVE)
        yield self._guarantee(self.coupling)
        truths = [_true_mean(spec.build()) for spec in (self.first, self.second)]
        for number, truth in enumerate(truths, 1):
            if math.isfinite(truth):
                yield Cell(f"true_mean_{number}", truth)
        if math.isfinite(gap := truths[0] - truths[1]):
            yield Cell("true_difference", gap)
            yield coverage(lower, upper, gap, {})


def _true_mean(model: Model) -> float:
    return exact_values(model, parse_measures(["wait" if isinstance(model, Queue) else "reward"], model))[0]
