"""The `optimize` block: what to vary, and what to achieve."""

import math
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from regensim.errors import InputError
from regensim.procedures.selection.goal import DEFAULT_TOLERANCE
from regensim_experiments.specs.fields import HalfWidth, Name, Number, OneOrMany, Time
from regensim_experiments.specs.overrides import split_path
from regensim_experiments.specs.sections import Section, by_shape
from regensim_experiments.specs.tree import excerpt, fold


class RangeSpec(Section):
    """Evenly spaced values, both ends included."""

    first: Number = Field(alias="from")
    to: Number
    step: Number = 1

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.step <= 0 or self.to < self.first:
            raise InputError("a range runs upwards, by a step above 0, like {from: 10, to: 40, step: 5}")
        return self

    @property
    def count(self) -> int:
        return math.floor(min((self.to - self.first) / self.step, 1e30) + 1e-9) + 1

    def values(self) -> list[str]:
        """As they would be typed: 0.3, and not 0.30000000000000004."""
        first, step = Decimal(repr(self.first)), Decimal(repr(self.step))
        return [f"{(first + step * index).normalize():f}" for index in range(self.count)]


def _listed(values: Any) -> Any:
    if not isinstance(values, list) or not values:
        raise InputError(
            f"expected values like [0, 5, 20] or {{from: 10, to: 40}}, but found {excerpt(values)}"
        )
    return values


def _check_vary(vary: dict[str, Any]) -> dict[str, Any]:
    seen: set[tuple[str, ...]] = set()
    for path in vary:
        steps = tuple(map(fold, split_path(path)))
        if steps[0] != "model" or steps in seen:
            raise InputError("vary each path of the model once, like model.servers", (path,))
        seen.add(steps)
    return vary


def _formula(value: Any) -> str:
    if value is None or isinstance(value, list | dict):
        raise InputError(f"expected a formula like 25 * model.servers + wait, but found {excerpt(value)}")
    return str(value)


Values = Annotated[list[Any], BeforeValidator(_listed)]
Vary = Annotated[
    dict[Name, Annotated[RangeSpec | Values, by_shape(mapping=RangeSpec, otherwise=Values)]],
    AfterValidator(_check_vary),
]
FormulaText = Annotated[str, BeforeValidator(_formula), WithJsonSchema({"type": "string"})]


class StaffSpec(Section):
    """Find the fewest servers in each slot of the period, or of the horizon."""

    every: Time = Field(description="The length of a slot, like 30 min.")
    station: Name | None = Field(None, description="A queue needs none.")


class OptimizeSpec(Section):
    """Choose among designs, or staff a day."""

    vary: Vary | None = Field(None, description="Paths of the model, each with a list or a range of values.")
    staff: StaffSpec | None = None
    minimize: FormulaText | None = Field(None, description="Like 25 * model.servers + 3000 * abandonment.")
    maximize: FormulaText | None = None
    subject_to: OneOrMany[FormulaText] = Field([], description="Like service_level(20) >= 80%.")
    tolerance: HalfWidth = Field(DEFAULT_TOLERANCE, description="Relative like 1%, or absolute like 0.05.")

    @model_validator(mode="after")
    def _has_a_question(self) -> Self:
        if self.vary and self.staff:
            raise InputError("give vary or staff, not both", ("staff",))
        if not (self.vary or self.staff):
            raise InputError(
                "say what to vary, like vary: {model.servers: {from: 10, to: 40}}, or what to staff, like "
                "staff: {every: 30 min}"
            )
        return self


class OptimizeOnly(Section):
    """The block is read first and alone, since the model may leave out what it supplies."""

    optimize: OptimizeSpec
