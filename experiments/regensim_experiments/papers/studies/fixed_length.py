"""The average wait of a fixed number of customers, with an internal control, an external one, or both."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from regensim.basics.jobs import JobResult
from regensim.exact.busy_periods import control_means
from regensim.techniques.internal import busy_period_controls, controlled_average
from regensim_experiments.papers.studies.parameters import (
    Confidence,
    Distinct,
    Replications,
    RunLength,
    SingleServer,
)
from regensim_experiments.papers.studies.performance import PERFORMANCE, mean_wait, performance
from regensim_experiments.papers.studies.queue_controls import ControlNumber, require_theory
from regensim_experiments.papers.study import Cell, Rerun, Study
from regensim_experiments.specs.fields import keyword

_CONTROLS = {"internal": ("internal",), "external": ("external",), "both": ("internal", "external")}


class FixedLengthStudy(Study):
    """The external control is the run's service times less its gaps, centred. It suits any GI/G/1 queue."""

    statistics = PERFORMANCE

    kind: Literal["fixed_length"]
    model: SingleServer
    customers: RunLength = Field(description="Per replication.")
    replications: Replications
    estimators: Distinct[Annotated[str, keyword(*_CONTROLS)]] = Field(list(_CONTROLS))
    control: ControlNumber = Field(2, description="Which of C(1) to C(4) is the internal control.")
    confidence: Confidence = 0.9

    @property
    def _uses_internal(self) -> bool:
        return self.estimators != ["external"]

    @model_validator(mode="after")
    def _check_means(self) -> Self:
        if self._uses_internal:
            require_theory(self.model, "; estimators: [external] needs no theory")
        return self

    def rerun(self, rerun: Rerun) -> JobResult:
        from regensim.kernels.lindley import busy_periods_of, draw_increments

        queue, streams = self.model.build(), rerun.streams()
        service, drift = queue.service.mean, queue.service.mean - queue.interarrival.mean
        mean = control_means(queue)[self.control - 1] if self._uses_internal else np.nan
        chosen = {"plain": (), **{name: _CONTROLS[name] for name in self.estimators}}
        estimates = {name: np.empty((self.replications, 2)) for name in chosen}
        for replication in range(self.replications):
            sums, lengths, first, second, net_input = busy_periods_of(
                draw_increments(queue, streams, self.customers)
            )
            controls = {
                "internal": busy_period_controls(first, second, lengths, service)[self.control - 1] - mean,
                "external": net_input - drift * lengths,
            }
            for name, used in chosen.items():
                estimates[name][replication] = controlled_average(
                    sums, lengths, *map(controls.__getitem__, used)
                )
        return estimates

    def cells(self, results: JobResult) -> Iterator[Cell]:
        truth = mean_wait(self.model.build())
        for name in ("plain", *self.estimators):
            crude = None if name == "plain" else results["plain"]
            yield from performance(
                results[name], crude, {"estimator": name}, truth=truth, confidence=self.confidence
            )
