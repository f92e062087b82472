"""Internal controls for the mean wait of a single-server queue: simulated, and what theory knows of them."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from regensim.basics.jobs import JobResult
from regensim.errors import InputError
from regensim.exact.busy_periods import busy_period_theory, control_means, daley_root
from regensim.exact.transforms import is_exponential
from regensim.techniques.internal import busy_period_controls
from regensim_experiments.papers.studies.controlled_cycles import (
    ControlledCyclesStudy,
    estimate_replications,
    join_batches,
)
from regensim_experiments.papers.studies.parameters import Positive, SingleServer
from regensim_experiments.papers.studies.performance import mean_wait
from regensim_experiments.papers.study import Cell, Rerun, Study
from regensim_experiments.specs.fields import Name, OneOrMany, Whole
from regensim_experiments.specs.queues import QueueSpec

ControlNumber = Annotated[Whole, Field(ge=1, le=4)]


def require_theory(model: QueueSpec, advice: str = "") -> None:
    try:
        busy_period_theory(model.build())
    except InputError as error:
        raise InputError(f"{error}{advice}", ("model",)) from None


class QueueControlsStudy(ControlledCyclesStudy):
    """The classical estimate of the mean wait, against the same with a control on top or on the bottom."""

    kind: Literal["queue_controls"]
    model: SingleServer
    controls: Annotated[OneOrMany[ControlNumber], AfterValidator(lambda c: list(dict.fromkeys(c)))] = Field(
        [2], description="Which of C(1) to C(4) to try, each by itself."
    )
    time_scales: dict[Name, Annotated[dict[Name, Positive], Field(min_length=1)]] = Field(
        {}, max_length=1, description="A label, and for each of its values a factor on every time."
    )

    @model_validator(mode="after")
    def _check_means(self) -> Self:
        if self.controls:
            require_theory(self.model, "; with controls: [] the classical estimator runs alone")
        return self

    def _scales(self) -> list[tuple[dict[str, object], float]]:
        scales = self.time_scales.items()
        return [({label: value}, factor) for label, by in scales for value, factor in by.items()] or [({}, 1)]

    def rerun(self, rerun: Rerun) -> JobResult:
        from regensim.kernels.lindley import busy_periods

        queue, chosen = self.model.build(), np.array(self.controls, dtype=int) - 1
        means = control_means(queue)[chosen] if self.controls else np.empty(0)
        streams, batches = rerun.streams(), []
        for size in self.batches():
            periods = busy_periods(queue, streams, size * self.cycles)
            sums, lengths, first, second, _ = (column.reshape(size, -1) for column in periods)
            controls = busy_period_controls(first, second, lengths, queue.service.mean)[chosen]
            controls -= means[:, None, None]
            scaled = [estimate_replications(by * sums, lengths, by * controls) for _, by in self._scales()]
            batches.append({name: np.stack([each[name] for each in scaled], axis=1) for name in scaled[0]})
        return join_batches(batches)

    def cells(self, results: JobResult) -> Iterator[Cell]:
        for scale, (labels, factor) in enumerate(self._scales()):
            scaled = {name: array[:, :, scale] for name, array in results.items()}
            truth = factor * mean_wait(self.model.build())
            yield from self.crude_cells(scaled, labels, truth)
            for index, number in enumerate(self.controls):
                yield from self.controlled_cells(scaled, index, labels | {"control": number}, truth)


class BusyPeriodTheoryStudy(Study):
    """The exact facts about a busy period of M/G/1 or GI/M/1 that the controls' means are made from."""

    statistics = (
        *("load", "true_mean", "mean_cycle_length", "prob_delay", "daley_prob_delay"),
        *("prob_one_customer", "prob_two_customers", "mean_d", "mean_control"),
    )
    simulated = False

    kind: Literal["busy_period_theory"]
    model: SingleServer

    @model_validator(mode="after")
    def _check_means(self) -> Self:
        require_theory(self.model)
        return self

    def cells(self, results: JobResult) -> Iterator[Cell]:
        queue = self.model.build()
        theory = busy_period_theory(queue)
        yield Cell("load", queue.load)
        yield Cell("true_mean", mean_wait(queue))
        yield Cell("mean_cycle_length", theory.mean_length)
        yield Cell("prob_delay", theory.delayed)
        if is_exponential(queue.service):
            yield Cell("daley_prob_delay", daley_root(queue))
        yield Cell("prob_one_customer", theory.serves_one)
        yield Cell("prob_two_customers", theory.serves_two)
        for name, means in (("mean_d", theory.early_waits), ("mean_control", control_means(queue))):
            for number, mean in enumerate(means, 1):
                yield Cell(name, mean, {"control": number})
