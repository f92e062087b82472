"""Everything that can be known about a model's spec before simulating: its points, loads and faults."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from regensim.errors import InputError, UnstableModelError
from regensim.exact.monotonicity import guarantee_notes
from regensim.models.kinds import Model
from regensim.models.measures import parse_measures
from regensim.models.time_units import shared_unit
from regensim.procedures.admission import StationLoad, check_model
from regensim.procedures.request import Request
from regensim_experiments.specs.document import Document
from regensim_experiments.specs.estimation import EstimateSpec, EstimationSpec
from regensim_experiments.specs.sections import OUT_OF_RANGE
from regensim_experiments.specs.sweeps import sweep_points, variants

NO_VARIANT = ""
_POINTS_KEPT_BUILT = 16


@dataclass(frozen=True)
class Case:
    """What one point simulates. Without `compare`, `models` has the one key `NO_VARIANT`."""

    models: dict[str, Model]
    request: Request
    seed: int


@dataclass
class Point:
    """One combination of swept values. `refusal` says why it has no steady state, if it has none."""

    values: dict[str, Any]
    document: Document
    measures: list[str] = field(default_factory=list)
    confidence: float = Request.confidence
    variants: list[str] = field(default_factory=list)
    time_unit: str | None = None
    loads: dict[str, list[StationLoad]] = field(default_factory=dict)
    guarantees: list[str] = field(default_factory=list)
    unstable_variants: list[str] = field(default_factory=list)
    refusal: UnstableModelError | None = None
    built: Case | None = None

    @property
    def label(self) -> str:
        return ", ".join(f"{path} = {value}" for path, value in self.values.items())

    def case(self) -> Case:
        return self.built or _build(self.document, self.document.validate(EstimationSpec))


@dataclass(frozen=True)
class Plan:
    """`spec` is the first point that has a steady state; the sweep that it still holds gives the others."""

    document: Document
    spec: EstimationSpec
    points: list[Point]


def plan_runs(document: Document) -> Plan:
    """Check every point now, so that no typo waits behind an hour of simulation."""
    points: list[Point] = []
    first: EstimationSpec | None = None
    for values, spec_at_point in sweep_points(document):
        points.append(point := Point(values, spec_at_point))
        try:
            spec = spec_at_point.validate(EstimationSpec)
            case = _build(spec_at_point, spec)
            _admit(point, case)
        except UnstableModelError as refusal:
            point.refusal = refusal.with_traceback(None)
        except InputError as error:
            raise _at(point, error) from None
        else:
            first = first or spec
            # A long sweep of large models is built again point by point, to keep memory flat.
            point.built = case if len(points) <= _POINTS_KEPT_BUILT else None
    if first is None:
        raise _at(points[0], points[0].refusal)
    # A model that cannot even be built has no measures of its own, so its rows are named like the others'.
    usual = next(point for point in points if point.measures)
    for point in points:
        if not point.measures:
            point.measures, point.confidence, point.variants = (
                usual.measures,
                usual.confidence,
                usual.variants,
            )
    return Plan(document, first, points)


def _at(point: Point, error: Any) -> InputError:
    return type(error)(f"{error} (where the sweep has {point.label})") if point.values else error


def _build(document: Document, spec: EstimationSpec) -> Case:
    specs = {NO_VARIANT: spec}
    if spec.compare:
        specs = {name: variant.validate(EstimationSpec) for name, variant in variants(document).items()}
    models = {name: each.model.build() for name, each in specs.items()}
    with document.locating("model"):
        shared_unit([spec.model.build(), *models.values()])
    return Case(models, spec.estimate.build(), spec.seed)


def _admit(point: Point, case: Case) -> None:
    point.confidence, point.variants = case.request.confidence, list(filter(None, case.models))
    point.time_unit = next(iter(case.models.values())).time_unit
    for name, model in case.models.items():
        with _locating(point.document, name):
            measures = parse_measures(case.request.measures, model)
        point.measures += [f"{name}:{measure.name}" if name else measure.name for measure in measures]
    refusals = []
    for name, model in case.models.items():
        try:
            with _locating(point.document, name):
                point.loads[name] = check_model(model, case.request)
        except UnstableModelError as refusal:
            refusals.append(refusal)
    if not point.loads:
        raise refusals[0]
    point.unstable_variants = list(map(str, refusals))
    if not case.request.horizon:
        point.guarantees = guarantee_notes({name: case.models[name] for name in point.loads})


@contextmanager
def _locating(document: Document, variant: str) -> Iterator[None]:
    """The library's paths start from the model or from the request, whichever is at fault."""
    try:
        yield
    except OverflowError:
        raise InputError(document.describe(InputError(OUT_OF_RANGE, ("model",)))) from None
    except InputError as error:
        block = "estimate" if error.path and error.path[0] in EstimateSpec.model_fields else "model"
        message = f"variant {variant}: {error}" if variant else str(error)
        located = type(error)(document.describe(InputError(message, (block, *error.path))))
        raise located from type(error)(message)
