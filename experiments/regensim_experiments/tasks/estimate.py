"""Run a plan point by point, and write estimates.csv and convergence.csv."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from regensim.basics.jobs import JobMapper
from regensim.display.headings import equations, point_labels, sweep_headings
from regensim.display.readings import Reading, readings_of
from regensim.display.sentences import by_point
from regensim.errors import NoAnswerError, UnstableModelError
from regensim.estimators.estimate import ESTIMATE_COLUMNS, SPAN_COLUMNS, Estimate
from regensim.procedures.request import Outcome, TracePoint
from regensim.procedures.steady_state import compare_models, estimate_model
from regensim_experiments.execution.runner import RunOptions, open_run
from regensim_experiments.store.csv_files import Table
from regensim_experiments.store.manifest import Manifest
from regensim_experiments.tasks.estimate_plan import NO_VARIANT, Plan, Point
from regensim_experiments.tasks.portrait import portray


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
        has_bins = any(estimate.span for outcome in self.outcomes for estimate in outcome.estimates)
        columns = (*ESTIMATE_COLUMNS, *SPAN_COLUMNS * has_bins)
        rows = [[list(map(row.to_dict().get, columns)) for row in each.estimates] for each in self.outcomes]
        return self._with_sweep(columns, rows)

    @property
    def headings(self) -> list[str]:
        return sweep_headings(list(self.points[0].values))

    @property
    def readings(self) -> list[Reading]:
        return [
            reading
            for point, outcome in zip(self.points, self.outcomes, strict=True)
            for reading in readings_of(
                outcome.estimates,
                outcome.unasked,
                variants=point.variants,
                point=point_labels(point.values.values()),
                time_unit=point.time_unit,
            )
        ]

    def said(self, what: Literal["verdicts", "remarks"]) -> list[str]:
        pairs = zip(self.points, self.outcomes, strict=True)
        return by_point([(point.label, getattr(outcome, what)) for point, outcome in pairs])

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
            model=_portrait(plan),
        )
    return result


def _portrait(plan: Plan) -> dict[str, Any]:
    """Of the first point that has an answer."""
    point = next(point for point in plan.points if point.refusal is None)
    case = point.case()
    portrait = portray(case.models, point.loads, case.request.horizon)
    where = [
        equations(zip(sweep_headings(list(point.values)), point_labels(point.values.values()), strict=True))
    ]
    portrait.where = ", ".join(filter(None, [*where, next(iter(point.loads), "")]))
    return portrait.model_dump()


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
        "remarks": outcome.remarks,
        "time_unit": point.time_unit,
        "units": {each.measure: each.unit for each in outcome.estimates if each.unit},
        "unasked": list(map(_known_fields, outcome.unasked)),
    }


def _known_fields(estimate: Estimate) -> dict[str, Any]:
    fields = vars(estimate).items()
    return {name: value for name, value in fields if not isinstance(value, float) or math.isfinite(value)}
