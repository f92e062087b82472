"""How an estimator does over independent replications: its mean, its spread and its coverage."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from regensim.basics.arrays import Floats
from regensim.estimators.ratio import critical_value
from regensim.exact.queues import queue_laws
from regensim.models.queue import Queue
from regensim_experiments.papers import shapes
from regensim_experiments.papers.study import Cell

PERFORMANCE = ("mean", "std_error", "variance", "sd_ratio_pct", "true_mean", "mse", "coverage_pct")


def mean_wait(queue: Queue) -> float:
    """The exact mean wait, or NaN if theory has none."""
    return queue_laws(queue)["wait"].mean


def limits(estimates: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Normal intervals from values and standard errors, which lie along the last axis."""
    values, reach = estimates[..., 0], critical_value(confidence) * estimates[..., 1]
    return values - reach, values + reach


def coverage(lower: Floats, upper: Floats, truth: float, labels: Mapping[str, object]) -> Cell:
    """From limits of shape (reruns, replications). An interval that could not be formed counts as a miss."""
    covers = (lower <= truth) & (truth <= upper)
    return Cell("coverage_pct", 100 * covers.mean(axis=1), labels, shapes.Percentage(covers.shape[1]))


def performance(
    estimates: Floats,
    crude: Floats | None,
    labels: Mapping[str, object],
    *,
    truth: float,
    confidence: float,
    unstable: bool = False,
) -> Iterator[Cell]:
    """The cells of `PERFORMANCE`, from an array of (reruns, replications, value and standard error).

    `crude` is the same for the uncontrolled estimator, or None if this is it.
    """
    values, count = estimates[..., 0], estimates.shape[1]
    variance = values.var(axis=1, ddof=1)
    centre: shapes.Shape = shapes.Studentised("std_error", count) if unstable else shapes.POSITIVE
    spread = shapes.UNSTABLE_SPREAD if unstable else shapes.SPREAD
    square = shapes.UNSTABLE_VARIANCE if unstable else shapes.VARIANCE
    yield Cell("mean", values.mean(axis=1), labels, centre)
    yield Cell("std_error", np.sqrt(variance / count), labels, spread)
    yield Cell("variance", variance, labels, square)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = 1.0 if crude is None else np.sqrt(variance / crude[..., 0].var(axis=1, ddof=1))
    yield Cell("sd_ratio_pct", 100 * ratio, labels, spread)
    if math.isfinite(truth):
        yield Cell("true_mean", truth, labels)
        yield Cell("mse", np.square(values - truth).mean(axis=1), labels, square)
        yield coverage(*limits(estimates, confidence), truth, labels)
