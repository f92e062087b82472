"""The spec of a user's own experiment: a model, what to estimate, and what to vary."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Field, WithJsonSchema, model_validator

from regensim.errors import InputError, under
from regensim.estimators.precision import Precision
from regensim.models.time_units import in_unit
from regensim.procedures.request import Method, Request, Unfinished
from regensim_experiments.specs.fields import HalfWidth, Name, OneOrMany, Seed, Share, Time, Whole, keyword
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.limits import MAX_VARIANTS
from regensim_experiments.specs.models import ModelSpec
from regensim_experiments.specs.optimization import OptimizeSpec
from regensim_experiments.specs.overrides import split_path
from regensim_experiments.specs.sections import Description, Section
from regensim_experiments.specs.tree import excerpt, fold

DEFAULT_SEED = 1


def _one_measure(name: str) -> str:
    if "," in name and "(" not in name.partition(",")[0]:
        raise InputError(f"put several measures in brackets: [{excerpt(name)}]")
    return name


class EstimateSpec(Description[Request]):
    """What to estimate, and how well. With neither precision nor observations, precision is 1%."""

    measures: OneOrMany[Annotated[Name, AfterValidator(_one_measure)]] | None = Field(
        None, description="Like wait, cpu.utilization, p90(wait), prob(wait > 5). Default: the usual ones."
    )
    confidence: Share = Request.confidence
    precision: HalfWidth = Field(
        None, description="The largest half-width: relative like 1%, or absolute like 0.05."
    )
    observations: Whole | None = Field(None, description="A fixed run length, in place of precision.")
    max_observations: Whole = Request.max_observations
    method: Annotated[Method, keyword(*get_args(Method))] = Request.method
    controls: Annotated[Literal["auto", "none"], keyword("auto", "none")] = Request.controls
    horizon: Time | None = Field(None, description="The length of each replication, which starts empty.")
    warmup: Time | None = Field(None, description="The start of a horizon that is left out. Default: 0.")
    unfinished: Annotated[Unfinished, keyword(*get_args(Unfinished))] | None = Field(
        None, description="Follow to the exit (the default), or drop, those present at the horizon."
    )
    by: Time | None = Field(None, description="The length of bins of time, each with its own interval.")

    def make(self, files: SpecFiles) -> Request:
        return Request(
            measures=tuple(self.measures or ()),
            confidence=self.confidence,
            precision=None if self.precision is None else Precision.parse(self.precision),
            observations=self.observations,
            max_observations=self.max_observations,
            method=self.method,
            controls=self.controls,
            **self.model_dump(include={"horizon", "warmup", "unfinished", "by"}, exclude_none=True),
        )


def _check_sweep(sweep: dict[str, Any]) -> dict[str, Any]:
    seen: set[tuple[str, ...]] = set()
    for path, values in sweep.items():
        steps = tuple(map(fold, split_path(path)))
        if not isinstance(values, list) or not values:
            raise InputError("give a path and its values, like model.servers: [1, 2, 3]", (path,))
        if steps[0] == "sweep" or steps in seen:
            raise InputError("a sweep varies each path once, and cannot vary itself", (path,))
        seen.add(steps)
    return sweep


def _check_compare(variants: dict[str, dict[str, Any] | None]) -> dict[str, dict[str, Any]]:
    if not 2 <= len(variants) <= MAX_VARIANTS:
        raise InputError(f"name from 2 to {MAX_VARIANTS} variants, the baseline first; it can be just {{}}")
    for name, overrides in variants.items():
        for path in overrides or ():
            if fold(split_path(path)[0]) != "model":
                raise InputError(
                    "a variant changes the model only, by paths like model.servers", (name, path)
                )
    return {name: overrides or {} for name, overrides in variants.items()}


Sweep = Annotated[
    dict[Name, Any],
    AfterValidator(_check_sweep),
    WithJsonSchema({"type": "object", "additionalProperties": {"type": "array", "minItems": 1}}),
]
Compare = Annotated[dict[Name, dict[Name, Any] | None], AfterValidator(_check_compare)]


class SweepOnly(Section):
    """The sweep is read first and alone, since the model may leave out what the sweep supplies."""

    sweep: Sweep = Field(default_factory=dict)


class EstimationSpec(Section):
    """A model to simulate, with what to estimate."""

    title: Name | None = Field(None, description="The heading of its report.")
    description: Name | None = Field(None, description="A few lines that open its report.")
    seed: Seed = DEFAULT_SEED
    model: ModelSpec
    estimate: EstimateSpec = Field(default_factory=lambda: EstimateSpec.model_validate({}))
    sweep: Sweep | None = Field(None, description="Paths with lists of values; every combination is run.")
    compare: Compare | None = Field(
        None, description="Variants as overrides of the model, the baseline first. They share random numbers."
    )
    optimize: OptimizeSpec | None = Field(None, description="Choose the best design that meets constraints.")

    @model_validator(mode="after")
    def _estimate_in_unit(self) -> Self:
        with under("estimate"):
            self.estimate._built = in_unit(self.estimate.build(), self.model.build().time_unit)
        return self
