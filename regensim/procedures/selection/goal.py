"""What a choice is to achieve: an objective, constraints and a tolerance."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from regensim.basics.arrays import Floats
from regensim.errors import InputError, under
from regensim.estimators.precision import Precision
from regensim.models.kinds import Model
from regensim.procedures.selection.formulas import Formula, parse_formula, split_outside_brackets

Values = TypeVar("Values", float, Floats)

DEFAULT_TOLERANCE = "1%"

_COMPARISON = re.compile(r"<=|>=|==|=<|=>|[<>=≤≥]")
_SIGNS = {">=": 1, ">": 1, "≥": 1, "<=": -1, "<": -1, "≤": -1}


@dataclass(frozen=True, eq=False)
class Constraint:
    """`sign` is 1 where the formula must reach its bound, and -1 where it must stay under it."""

    text: str
    formula: Formula
    sign: int
    bound: float
    strict: bool

    def margin(self, value: Values) -> Values:
        """How far the value lies on the right side of the bound."""
        return self.sign * (value - self.bound)

    def holds(self, value: float) -> bool:
        """For a value that is known exactly, but for rounding."""
        return not self.strict if math.isclose(value, self.bound) else self.margin(value) > 0


@dataclass(frozen=True)
class Goal:
    """`sign` times the objective is the cost, which is to be least. Staffing has no objective."""

    objective: Formula | None
    sign: int
    constraints: tuple[Constraint, ...]
    tolerance: Precision

    @property
    def measured(self) -> list[Constraint]:
        """The constraints that take a run to judge."""
        return [each for each in self.constraints if each.formula.measures]

    @property
    def measures(self) -> list[str]:
        formulas = [*(each.formula for each in self.constraints), *filter(None, [self.objective])]
        return list(dict.fromkeys(measure.name for formula in formulas for measure in formula.measures))

    def allowance(self, constraint: Constraint) -> float:
        """Its tolerance. 1% of a target of 99.5% would let it fail three times as often, so that has less."""
        measure, allowed = constraint.formula.lone_measure, self.tolerance.half_width(constraint.bound)
        return min(allowed, (1 - constraint.bound) / 4) if measure and measure.is_share else allowed

    def measures_with(self, others: Sequence[str]) -> list[str]:
        return list(dict.fromkeys([*self.measures, *others]))


def parse_goal(
    model: Model,
    paths: Sequence[str],
    *,
    minimize: str | None,
    maximize: str | None,
    subject_to: Sequence[str],
    tolerance: str | float,
) -> Goal:
    """`paths` are those that are varied. The paths of errors start at the keys of an `optimize` block."""
    if minimize is not None and maximize is not None:
        raise InputError("give minimize or maximize, not both", ("maximize",))
    try:
        allowed = Precision.parse(tolerance)
    except InputError as error:
        raise InputError(str(error).replace("precision", "tolerance"), ("tolerance",)) from None
    key, text, sign = ("minimize", minimize, 1) if maximize is None else ("maximize", maximize, -1)
    with under(key):
        objective = None if text is None else parse_formula(str(text), paths, model)
    constraints = []
    for index, each in enumerate(subject_to):
        with under("subject_to", index):
            constraints.append(_constraint(str(each).strip(), paths, model, allowed))
    return Goal(objective, sign, tuple(constraints), allowed)


def _constraint(text: str, paths: Sequence[str], model: Model, tolerance: Precision) -> Constraint:
    (_, left), *rest = split_outside_brackets(text, _COMPARISON)
    if len(rest) != 1 or rest[0][0] not in _SIGNS:
        raise InputError(f"a constraint has one <= or >=, like abandonment <= 5%, but found {text:.60}")
    ((comparison, right),) = rest
    formula, limit = (parse_formula(side, paths, model) for side in (left, right))
    sign = _SIGNS[comparison]
    if _is_number(formula):
        formula, limit, sign = limit, formula, -sign
    if _is_number(formula) or not _is_number(limit):
        raise InputError("one side of a constraint is a number, and the other has the paths and measures")
    bound = limit.at({}).constant
    if (measure := formula.lone_measure) and measure.is_share and not 0 < bound < 1:
        example = f"{bound:g}%" if 1 < bound < 100 else "5% or 99%"
        raise InputError(f"{measure.name} is a share, so its bound lies between 0 and 1, like {example}")
    if formula.measures and not tolerance.half_width(bound):
        raise InputError(f"{tolerance} of a bound of 0 is no tolerance; give an absolute one, like 0.01")
    return Constraint(text, formula, sign, bound, strict=comparison in "<>")


def _is_number(formula: Formula) -> bool:
    return not any(term.paths or term.measure for term in formula.terms)
