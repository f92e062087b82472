"""One long run of a queue, cut into sections: their estimates, and regression that removes their bias."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from regensim.basics.arrays import Floats
from regensim.basics.jobs import JobResult
from regensim.errors import InputError
from regensim.estimators.ratio import ratio, ratio_residuals
from regensim.exact.busy_periods import control_means
from regensim.techniques.internal import busy_period_controls, controlled_top
from regensim.techniques.sections import bias_curve, fit_bias, sections
from regensim_experiments.papers import shapes
from regensim_experiments.papers.studies.parameters import Distinct, Replications, RunLength, SingleServer
from regensim_experiments.papers.studies.performance import mean_wait
from regensim_experiments.papers.studies.queue_controls import ControlNumber, require_theory
from regensim_experiments.papers.study import Cell, Figure, Rerun, Study
from regensim_experiments.specs.fields import Flag, Whole
from regensim_experiments.specs.sections import Section

_CURVE_POINTS = 40

Labels = dict[str, object]


class Regression(Section):
    """The run is split into replications, and in each the bias is fitted across section sizes."""

    replications: Distinct[Replications] = Field(description="Each number M of replications to try.")
    sizes: Distinct[RunLength] = Field(description="The section sizes that are regressed.")
    degrees: Distinct[Annotated[Whole, Field(ge=1, le=8)]] = Field(
        [1], description="Of the polynomial in 1/n."
    )
    ridge: Flag = Field(True, description="Fit by ridge regression as well as by least squares.")

    @property
    def fits(self) -> list[tuple[str, int]]:
        return list(product(["least_squares", "ridge"][: 1 + self.ridge], self.degrees))

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if len(self.sizes) < (needed := max(self.degrees) + 1 + self.ridge):
            raise InputError(f"a fit of degree {max(self.degrees)} needs {needed} sizes or more", ("sizes",))
        return self


class SectioningStudy(Study):
    """Crude and controlled estimates of the mean wait from sections of one run, and regression on them."""

    statistics = ("mean", "sd", "mse", "sd_ratio", "true_mean", "true_mse", "true_mse_pct")

    kind: Literal["sectioning"]
    model: SingleServer
    cycles: RunLength = Field(description="Busy periods in the run.")
    sizes: Distinct[RunLength] = Field(description="Each number n of cycles per section to try.")
    control: ControlNumber | None = Field(None, description="One of C(1) to C(4). Default: no control.")
    regression: Regression | None = None
    baseline_size: RunLength | None = Field(
        None,
        description="true_mse_pct is relative to the crude estimate at this size. Default: the whole run.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.control:
            require_theory(self.model, "; without `control` the crude estimates run alone")
        if 2 * max(self.sizes) > self.cycles:
            raise InputError(
                f"{self.cycles:,} cycles make fewer than two sections of {max(self.sizes):,}", ("sizes",)
            )
        if self.baseline_size not in (None, *self.sizes):
            raise InputError("baseline_size must be one of the sizes", ("baseline_size",))
        if self.regression and (length := self.cycles // max(self.regression.replications)) < max(
            self.regression.sizes
        ):
            message = f"a replication of {length:,} cycles has no section of {max(self.regression.sizes):,}"
            raise InputError(message, ("regression", "sizes"))
        return self

    @property
    def _estimators(self) -> list[str]:
        return ["crude", "controlled"] if self.control else ["crude"]

    def rerun(self, rerun: Rerun) -> JobResult:
        rows = self._rows(rerun)
        whole = cache(lambda size: _estimates(sections(rows, size)))
        result = {f"n={size}": whole(size) for size in (*self.sizes, self.cycles)}
        if not (regression := self.regression):
            return result

        def within_replications(count: int, size: int) -> Floats:
            if (length := self.cycles // count) % size:
                return _estimates(sections(sections(rows, length)[:, :count], size))
            return sections(whole(size), length // size)[:, :count]  # The same sections as the whole run's.

        for count in regression.replications:
            averages = [within_replications(count, size).mean(axis=-1) for size in regression.sizes]
            result[f"M={count}"] = np.stack(averages, axis=-1)
        return result

    def _rows(self, rerun: Rerun) -> Floats:
        """Each cycle's sum of waits, its length and, if there is one, its centred control."""
        from regensim.kernels.lindley import busy_periods

        queue = self.model.build()
        sums, lengths, first, second, _ = busy_periods(queue, rerun.streams(), self.cycles)
        if not self.control:
            return np.stack([sums, lengths])
        controls = busy_period_controls(first, second, lengths, queue.service.mean)
        return np.stack([sums, lengths, controls[self.control - 1] - control_means(queue)[self.control - 1]])

    def _terms(self, results: JobResult) -> Iterator[tuple[Labels, Floats]]:
        """For each method, the (reruns, estimators, terms) of independent estimates that it averages."""
        for size in (*self.sizes, self.cycles):
            yield (
                {"method": "whole_run" if size == self.cycles else "sections", "n": size},
                results[f"n={size}"],
            )
        if not (regression := self.regression):
            return
        for count, (fit, degree) in product(regression.replications, regression.fits):
            curves = fit_bias(regression.sizes, results[f"M={count}"], degree, ridge=fit == "ridge")
            labels: Labels = {"M": count, "N": self.cycles // count, "fit": fit, "d": degree}
            yield {"method": "regression", **labels}, curves[..., 0]

    def cells(self, results: JobResult) -> Iterator[Cell]:
        truth = mean_wait(self.model.build())
        baseline = results[f"n={self.baseline_size or self.cycles}"][:, 0].mean(axis=-1)
        if math.isfinite(truth):
            yield Cell("true_mean", truth)
        for method, terms in self._terms(results):
            means, errors = ratio(terms)
            for index, estimator in enumerate(self._estimators):
                labels, mean, error = {"estimator": estimator, **method}, means[:, index], errors[:, index]
                yield Cell("mean", mean, labels, shapes.POSITIVE)
                if math.isfinite(truth):
                    yield from _true_errors(np.square(mean - truth), np.square(baseline - truth), labels)
                if terms.shape[-1] > 1:
                    yield from _spreads(mean - truth, error, errors[:, 0] if index else None, labels)

    def figures(self, results: JobResult) -> Iterator[Figure]:
        """Averages over the reruns, so that the bias shows through the noise of one run."""
        sizes, truth = sorted(self.sizes), mean_wait(self.model.build())
        by_size = np.stack([results[f"n={size}"].mean(axis=-1) for size in sizes], axis=-1)
        for index, estimator in enumerate(self._estimators):
            means, errors = ratio(by_size[:, index].T)
            points = {"n": np.array(sizes), "estimate": means, "std_error": errors}
            yield Figure("sections", {"estimator": estimator, **points, "exact": truth})
            if regression := self.regression:
                averages = results[f"M={regression.replications[0]}"][:, index].mean(axis=(0, 1))
                grid = np.geomspace(min(regression.sizes), 4 * max(sizes + regression.sizes), _CURVE_POINTS)
                for degree in regression.degrees:
                    curve = fit_bias(regression.sizes, averages, degree)
                    fitted = {"n": grid, "estimate": bias_curve(curve, grid), "limit": curve[0]}
                    yield Figure("bias_curve", {"estimator": estimator, "d": degree, **fitted})


def _estimates(rows: Floats) -> Floats:
    """Crude and, given a control, controlled estimates. Each section fits its own coefficient."""
    crude = ratio(*rows[:2]).value
    return np.stack([crude, controlled_top(*rows).value] if len(rows) > 2 else [crude])


def _spreads(miss: Floats, error: Floats, crude_error: Floats | None, labels: Labels) -> Iterator[Cell]:
    """What one run says of its own accuracy."""
    yield Cell("sd", error, labels, shapes.SPREAD)
    if np.isfinite(miss).all():
        yield Cell("mse", miss**2 + error**2, labels, shapes.VARIANCE)
    if crude_error is not None:
        with np.errstate(invalid="ignore"):
            sd_ratio = error / crude_error
        yield Cell("sd_ratio", sd_ratio, labels, shapes.SPREAD)


def _true_errors(squares: Floats, baseline: Floats, labels: Labels) -> Iterator[Cell]:
    """These pool the reruns. The ratio is given as pseudo-values, whose spread is its standard error."""
    pooled = shapes.Normal(pooled=len(squares))
    share, residuals = ratio_residuals(squares, baseline)
    yield Cell("true_mse", squares, labels, pooled)
    yield Cell("true_mse_pct", 100 * (share + len(squares) * residuals), labels, pooled)
