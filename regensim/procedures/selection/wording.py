"""The sentences that say which design was chosen, and how far to rely on that."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from regensim.display.sentences import listed
from regensim.estimators.estimate import Estimate
from regensim.procedures.selection.bounds import Bounds, bounds_from
from regensim.procedures.selection.formulas import Formula, as_number
from regensim.procedures.selection.goal import Constraint, Goal
from regensim.procedures.selection.search import Candidate

_VERBS = {"abandonment": "abandon", "loss": "are lost"}


def label(values: Mapping[str, Any]) -> str:
    """Like `14 servers` or `3 servers at desk, waiting_room = 5`."""
    return ", ".join(_setting(path.removeprefix("model."), value) for path, value in values.items())


def _setting(path: str, value: Any) -> str:
    value = f"{value:g}" if isinstance(value, float) else value
    place, _, key = path.removeprefix("stations.").rpartition(".")
    if key == "servers" and not isinstance(value, Mapping | list):
        return f"{value} server{'s' * (str(value) != '1')}" + f" at {place}" * bool(place)
    return f"{path.removeprefix('stations.')} = {value}"


def _is_percentage(formula: Formula) -> bool:
    measure = formula.lone_measure
    return measure is not None and (measure.is_share or measure.quantity == "utilization")


def figure(formula: Formula, found: Bounds, *, interval: bool = False) -> str:
    """Rounded to about a tenth of the interval's width. A share is a percentage."""
    scale, sign = (100, "%") if _is_percentage(formula) else (1, "")
    value, lower, upper = (scale * each for each in found)
    if not 1e-7 * abs(value) < upper - lower < math.inf:
        return f"{value:.6g}{sign}" if upper - lower < math.inf else f"{value:.3g}{sign}"
    decimals = min(max(-math.floor(math.log10((upper - lower) / 3)), 0), 12)
    return f"{value:.{decimals}f}{sign}" + f" ({lower:.{decimals}f} to {upper:.{decimals}f})" * interval


def statement(formula: Formula, number: str) -> str:
    """Like `88.8% are answered within 20 s` or `wait is 0.35`."""
    measure = formula.lone_measure
    if measure is None or measure.customer_class or measure.quantity not in (*_VERBS, "service_level"):
        return f"{formula.text} is {number}"
    time = measure.name.partition("(")[2][:-1].strip()
    time += f" {formula.unit}" if formula.unit and time[-1:].isdigit() else ""
    verb = _VERBS.get(measure.quantity, f"are answered within {time}")
    return f"{number} {verb}" + f" at {measure.station}" * bool(measure.station)


def announce(
    best: Candidate, others: Sequence[Candidate], goal: Goal, estimates: Mapping[str, Estimate]
) -> str:
    """The winner's figures from its own run, and then its nearest rival's."""
    assert goal.objective is not None
    formulas = {each.formula.text: each.formula for each in goal.measured}
    clauses = [
        statement(formula, figure(formula, bounds_from(formula.at(best.values), estimates), interval=True))
        for text, formula in formulas.items()
        if text != goal.objective.text
    ]
    if goal.objective.text not in best.values or not clauses:
        number = figure(goal.objective, bounds_from(goal.objective.at(best.values), estimates), interval=True)
        lone = goal.objective.lone_measure
        clauses.append(statement(goal.objective, number) if lone else f"the objective is {number}")
    return f"{label(best.values)}: {listed(clauses)}{_rival(best, others, goal)}."


def _rival(best: Candidate, others: Sequence[Candidate], goal: Goal) -> str:
    """The nearest miss among the cheaper designs, or else the next cheapest."""
    assert goal.objective is not None
    costed = [each for each in others if math.isfinite(each.objective.value)]
    cheaper = [each for each in costed if goal.sign * (each.objective.value - best.objective.value) < 0]
    if miss := nearest_miss(cheaper, goal):
        rival, constraint = miss
        number, name = figure(constraint.formula, rival.constraints[constraint]), label(rival.values)
        if len(goal.measured) > 1 or len(rival.values) > 1 or not name.endswith(("server", "servers")):
            return f"; with {name}, {statement(constraint.formula, number)}"
        count = name.split()[0]
        return f"; {count} give{'s' * (count == '1')} {number}"
    close = [each for each in costed if each.status in ("tied", "worse")]
    if not close:
        return ""
    rival = min(close, key=lambda each: goal.sign * each.objective.value)
    if rival.status == "tied":
        return f"; it is as good, within the tolerance, to have {label(rival.values)}"
    return f"; the next best, {figure(goal.objective, rival.objective)}, is with {label(rival.values)}"


def nearest_miss(candidates: Sequence[Candidate], goal: Goal) -> tuple[Candidate, Constraint] | None:
    """The infeasible design whose worst miss is the fewest tolerances, and the constraint that it misses."""
    misses = []
    for candidate in candidates:
        margins = {
            each: each.margin(found.value) / goal.allowance(each)
            for each, found in candidate.constraints.items()
            if math.isfinite(found.value)
        }
        if margins and candidate.status == "infeasible":
            misses.append((min(margins.values()), candidate, min(margins, key=margins.__getitem__)))
    return max(misses, key=lambda miss: miss[0])[1:] if misses else None


def refusal(candidates: Sequence[Candidate], goal: Goal, sure: bool) -> str:
    """Why no design was chosen."""
    opening = "No design meets the constraints." if sure else "No design was shown to meet the constraints."
    if miss := nearest_miss(candidates, goal):
        nearest, constraint = miss
        number = figure(constraint.formula, nearest.constraints[constraint], interval=True)
        found = statement(constraint.formula, number)
        return f"{opening} The nearest miss is {label(nearest.values)}: {found}, against {constraint.text}."
    if not sure:
        return opening
    if all(each.status == "unstable" for each in candidates):
        opening = "No design has a steady state."
    last = max(reversed(candidates), key=lambda each: each.status == "unstable")
    return f"{opening} With {label(last.values)}, {last.reason}."


def out_of_budget(candidates: Sequence[Candidate], budget: int) -> str:
    undecided = [each for each in candidates if each.status == "undecided"]
    if blind := next((each for each in undecided if each.reason), None):
        return f"The choice is not guaranteed: with {label(blind.values)}, {blind.reason}."
    more = f" and {len(undecided) - 1:,} more" * (len(undecided) > 1)
    return (
        f"The budget of {budget:,} observations a design ran out before {label(undecided[0].values)}{more} "
        "could be judged, so the choice is not guaranteed; raise max_observations, or loosen the tolerance."
    )


def shortfalls(best: Candidate, goal: Goal, estimates: Mapping[str, Estimate]) -> list[str]:
    return [
        f"It is too near the bound of {each.text} to say on which side it lies; the tolerance allows either."
        for each in goal.measured
        if each.margin(bounds_from(each.formula.at(best.values), estimates).value) < 0
        or each.margin(best.constraints[each].value) < 0
    ]


def unheeded(unasked: Sequence[Estimate]) -> list[str]:
    """A design can meet a bound on waiting by serving hardly anybody."""
    return [
        f"But about {float(f'{100 * each.estimate:.2g}'):g}% of all who come {_VERBS[each.measure]}, which "
        f"no constraint limits; if that matters, add one like {each.measure} <= 1%."
        for each in unasked
    ]


def edges(best: Candidate, candidates: Sequence[Candidate], unit: str | None) -> list[str]:
    """Where the winner has the least or the most of a number, unless there could be no less or no more."""
    lines = []
    for path, value in best.values.items():
        numbers = {as_number(text, unit) for text in {str(each.values[path]) for each in candidates}}
        known, own = sorted(each for each in numbers if each is not None), as_number(str(value), unit)
        least = 1 if path.endswith(("servers", "copies")) else 0
        if own is None or len(known) < 2:
            continue
        if own == known[0] != least or (own == known[-1] and None not in numbers):
            end, way = ("lowest", "lower") if own == known[0] else ("highest", "higher")
            lines.append(f"The winner has the {end} {path} tried, {value}; a {way} one may be better.")
    return lines
