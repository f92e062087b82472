"""What the studies of internal controls share: replications of so many cycles, estimated three ways."""

from collections.abc import Iterator, Mapping
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from regensim.basics.arrays import Floats
from regensim.basics.jobs import JobResult
from regensim.estimators.ratio import ratio
from regensim.techniques.internal import controlled_bottom, controlled_top, correlation
from regensim_experiments.papers.studies.parameters import Confidence, Replications, RunLength
from regensim_experiments.papers.studies.performance import PERFORMANCE, performance
from regensim_experiments.papers.study import Cell, Study
from regensim_experiments.specs.fields import OneOrMany, keyword

_CYCLES_AT_ONCE = 50_000


class ControlledCyclesStudy(Study):
    statistics: ClassVar[tuple[str, ...]] = (*PERFORMANCE, "corr_y_tau", "corr_c_z", "corr_y_c")

    cycles: RunLength = Field(description="Per replication.")
    replications: Replications
    confidence: Confidence = 0.9
    unstable: OneOrMany[Annotated[str, keyword("bottom")]] = Field(
        [], description="Estimators whose denominator can reach 0. They are judged by rules for wild tails."
    )

    def batches(self) -> list[int]:
        """Numbers of replications to hold in memory together."""
        size = max(1, _CYCLES_AT_ONCE // self.cycles)
        return [min(size, self.replications - start) for start in range(0, self.replications, size)]

    def crude_cells(self, results: JobResult, labels: Mapping[str, object], truth: float) -> Iterator[Cell]:
        yield Cell("corr_y_tau", results["corr_y_tau"].mean(axis=-1), labels)
        labels = {**labels, "estimator": "plain"}
        yield from performance(results["plain"], None, labels, truth=truth, confidence=self.confidence)

    def controlled_cells(
        self, results: JobResult, control: int, labels: Mapping[str, object], truth: float
    ) -> Iterator[Cell]:
        for name in ("corr_c_z", "corr_y_c"):
            yield Cell(name, results[name][:, :, control].mean(axis=-1), labels)
        for name in ("top", "bottom"):
            yield from performance(
                results[name][:, :, control],
                results["plain"],
                {**labels, "estimator": name},
                truth=truth,
                confidence=self.confidence,
                unstable=name in self.unstable,
            )


def estimate_replications(sums: Floats, lengths: Floats, controls: Floats) -> JobResult:
    """From (replications, cycles) arrays, and centred controls of shape (controls, replications, cycles).

    Every result has replications on its first axis and, where it depends on them, controls on its second.
    """
    plain = ratio(sums, lengths)
    results = {"plain": np.stack(plain, axis=-1), "corr_y_tau": correlation(sums, lengths)}
    if len(controls):
        results |= {
            "top": np.stack(controlled_top(sums, lengths, controls)).T,
            "bottom": np.stack(controlled_bottom(sums, lengths, controls)).T,
            "corr_c_z": correlation(controls, sums - plain.value[:, None] * lengths).T,
            "corr_y_c": correlation(controls, sums).T,
        }
    return results


def join_batches(batches: list[JobResult]) -> JobResult:
    return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
