"""The classical regenerative method against approximations that regenerate around a chosen wait."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from regensim.basics.arrays import Floats
from regensim.basics.jobs import JobResult
from regensim.errors import InputError
from regensim.estimators.ratio import critical_value, ratio
from regensim.techniques.trapping import leading_cycles
from regensim_experiments.papers import shapes
from regensim_experiments.papers.studies.parameters import (
    Confidence,
    Distinct,
    Positive,
    Replications,
    RunLength,
    SingleServer,
)
from regensim_experiments.papers.studies.performance import coverage, limits, mean_wait
from regensim_experiments.papers.study import Cell, Rerun, Study
from regensim_experiments.specs.fields import keyword

_WIDTHS = {
    "classical": None,
    "complete": "delta",
    "partial": "epsilon",
    "partial_fed_back": "epsilon",
    "approximate": "epsilon",
    "lower_bound": "epsilon",
    "upper_bound": "epsilon",
    "bounding": "epsilon",
}
"""Each method, with the name of its parameter."""
_BOUNDS = ("lower_bound", "upper_bound")

Variant = tuple[str, float]


class ApproximationsStudy(Study):
    """Every method sees the same runs, and a shorter run is the start of a longer one."""

    statistics = (
        *("mean", "half_width", "run_half_width", "run_lower", "run_upper"),
        *("coverage_pct", "cycles_per_customer", "true_mean"),
    )

    kind: Literal["approximations"]
    model: SingleServer
    customers: Distinct[RunLength]
    runs: Replications
    methods: Distinct[Annotated[str, keyword(*_WIDTHS)]]
    centre: Positive | None = Field(None, description="The wait that the approximations regenerate around.")
    epsilon: Distinct[Positive] | None = Field(None, description="Half-widths of the trapping interval.")
    delta: Distinct[Positive] | None = Field(None, description="Steps of complete discretization.")
    confidence: Confidence = 0.9

    @model_validator(mode="after")
    def _check_parameters(self) -> Self:
        for method in self.methods:
            for needed in (_WIDTHS[method], "centre") if _WIDTHS[method] else ():
                if getattr(self, str(needed)) is None:
                    raise InputError(f"the method {method} needs {needed}", ("methods",))
        return self

    def _variants(self) -> list[Variant]:
        widths = {"epsilon": self.epsilon, "delta": self.delta, None: [0.0]}
        return [(method, width) for method in self.methods for width in widths[_WIDTHS[method]] or ()]

    def _simulated(self) -> list[Variant]:
        """Bounding is no run of its own: it joins the intervals of the two bounds."""
        parts = [(_BOUNDS if method == "bounding" else [method], width) for method, width in self._variants()]
        return list(dict.fromkeys((method, width) for methods, width in parts for method in methods))

    def rerun(self, rerun: Rerun) -> JobResult:
        from regensim.kernels.lindley import draw_times
        from regensim.techniques import approximations

        methods = {
            "classical": lambda run, *_: approximations.classical(run),
            "complete": approximations.complete_discretization,
            "partial": approximations.partial_recorded,
            "partial_fed_back": approximations.partial_fed_back,
            "approximate": approximations.approximate_regeneration,
            "lower_bound": approximations.lower_bound,
            "upper_bound": approximations.upper_bound,
        }
        streams, variants = rerun.streams(), self._simulated()
        estimates = np.empty((len(self.customers), len(variants), self.runs, 3))
        for index in range(self.runs):
            times = draw_times(self.model.build(), streams, max(self.customers) - 1)
            run = approximations.QueueRun.from_times(*times)
            for variant, (method, width) in enumerate(variants):
                rows = methods[method](run, self.centre or 0.0, width)
                for length, (sums, lengths) in enumerate(leading_cycles(*rows, self.customers)):
                    estimates[length, variant, index] = (*ratio(sums, lengths), len(sums))
        return {"estimates": estimates}

    def cells(self, results: JobResult) -> Iterator[Cell]:
        truth = mean_wait(self.model.build())
        for length, customers in enumerate(self.customers):
            runs = dict(zip(self._simulated(), results["estimates"][:, length].swapaxes(0, 1), strict=True))
            for method, width in self._variants():
                labels: dict[str, object] = {"customers": customers, "method": method}
                labels |= {name: width} if (name := _WIDTHS[method]) else {}
                if method == "bounding":
                    lower = limits(runs["lower_bound", width], self.confidence)[0]
                    upper = limits(runs["upper_bound", width], self.confidence)[1]
                else:
                    lower, upper = limits(runs[method, width], self.confidence)
                    yield from self._point_cells(runs[method, width], customers, labels)
                yield from _interval_cells(lower, upper, truth, labels)

    def _point_cells(self, runs: Floats, customers: int, labels: dict[str, object]) -> Iterator[Cell]:
        values, cycles = runs[..., 0], runs[..., 2]
        yield Cell("mean", values.mean(axis=1), labels, shapes.POSITIVE)
        spread = critical_value(self.confidence) * values.std(axis=1, ddof=1)
        yield Cell("half_width", spread, labels, shapes.SPREAD)
        yield Cell("cycles_per_customer", cycles.mean(axis=1) / customers, labels)


def _interval_cells(lower: Floats, upper: Floats, truth: float, labels: dict[str, object]) -> Iterator[Cell]:
    yield Cell("run_lower", lower.mean(axis=1), labels)
    yield Cell("run_upper", upper.mean(axis=1), labels)
    yield Cell("run_half_width", (upper - lower).mean(axis=1) / 2, labels, shapes.POSITIVE)
    if math.isfinite(truth):
        yield Cell("true_mean", truth, labels)
        yield coverage(lower, upper, truth, labels)
