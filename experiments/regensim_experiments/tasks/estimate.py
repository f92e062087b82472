"""Run a plan point by point, and write estimates.csv and convergence.csv."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from regensim.basics.jobs import JobMapper
from regensim.errors import NoAnswerError, UnstableModelError
from regensim.estimators.estimate import ESTIMATE_COLUMNS, Estimate
from regensim.procedures.request import Outcome, TracePoint
from regensim.procedures.steady_state import compare_models, estimate_model
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.store.csv_files import Table
from regensim_experiments.store.manifest import Manifest
from regensim_experiments.tasks.estimate_plan import NO_VARIANT, Plan, Point


@dataclass(frozen=True)
class ModelResult:
    """The outcome at each point of a plan."""

    points: Sequence[Point]
    outcomes: Sequence[Outcome]

    @property
    def trusted(self) -> bool:
        return all(estimate.trusted for outcome in self.outcomes for estimate in outcome.estimates)

    @property
    def sweep_columns(self) -> list[str]:
        # Sweeping the whole `estimate` block must not give a second column of that name.
        return [f"sweep.{path}" if path in ESTIMATE_COLUMNS else path for path in self.points[0].values]

    @property
    def table(self) -> Table:
        rows = [[list(row.to_dict().values()) for row in outcome.estimates] for outcome in self.outcomes]
        return self._with_sweep(ESTIMATE_COLUMNS, rows)

    @property
    def convergence(self) -> Table:
        return self._with_sweep(TracePoint._fields, [outcome.trace for outcome in self.outcomes])

    def _with_sweep(self, columns: Sequence[str], rows_by_point: Sequence[Sequence[Sequence[Any]]]) -> Table:
        pairs = zip(self.points, rows_by_point, strict=True)
        rows = [[*point.values.values(), *row] for point, rows in pairs for row in rows]
        return Table([*self.sweep_columns, *columns], rows)


def run_plan(plan: Plan, options: RunOptions) -> ModelResult:
    manifest = Manifest(
        kind="compare" if plan.spec.compare else "estimate",
        name=plan.document.name,
        spec=plan.spec.resolved(),
        seed=plan.spec.seed,
        inputs=plan.document.files.digests,
    )
    with open_run(manifest, options, plan.document.root) as run:
        outcomes = []
        for number, point in enumerate(plan.points, start=1):
            options.listener.stage(f"point {number} of {len(plan.points)}" if point.values else "simulating")
            outcomes.append(_outcome(point, run.mapper, f"point {number}/"))
        result = ModelResult(plan.points, outcomes)
        run.publish(
            {"estimates.csv": result.table, "convergence.csv": result.convergence},
            sweep_columns=result.sweep_columns,
            points=[_record(point, outcome) for point, outcome in zip(plan.points, outcomes, strict=True)],
        )
    return result


def _outcome(point: Point, mapper: JobMapper, key: str) -> Outcome:
    if point.refusal is not None:
        return _no_answer(point, point.refusal.__cause__ or point.refusal)
    case = point.case()
    try:
        if NO_VARIANT in case.models:
            return estimate_model(
                case.models[NO_VARIANT], case.request, seed=case.seed, mapper=mapper, key=key
            )
        return compare_models(case.models, case.request, seed=case.seed, mapper=mapper, key=key)
    except (NoAnswerError, UnstableModelError) as failure:
        if not point.values:
            raise
        return _no_answer(point, failure)


def _no_answer(point: Point, cause: BaseException) -> Outcome:
    return Outcome(
        tuple(
            Estimate(measure=measure, confidence=point.confidence, warning=str(cause), trusted=False)
            for measure in point.measures
        )
    )


def _record(point: Point, outcome: Outcome) -> dict[str, Any]:
    """What the manifest keeps of a point, beyond its rows."""
    untrusted = [estimate.measure for estimate in outcome.estimates if not estimate.trusted]
    return {
        "values": point.values,
        "notes": outcome.notes,
        "verdicts": outcome.verdicts,
        "untrusted": untrusted,
    }
