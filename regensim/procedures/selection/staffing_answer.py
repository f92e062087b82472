"""From a day's slots and a goal to a schedule, its estimates, and the words for both."""

from dataclasses import replace
from typing import Any

import numpy as np

from regensim.basics.jobs import JobMapper
from regensim.basics.units import scale
from regensim.display.readings import span_labels
from regensim.display.sentences import listed
from regensim.procedures.request import Outcome, Request
from regensim.procedures.selection.bounds import Bounds, bounds_from
from regensim.procedures.selection.decision import Selection, bound_columns
from regensim.procedures.selection.goal import Goal
from regensim.procedures.selection.roster import Roster
from regensim.procedures.selection.staffing import Staffed, staff
from regensim.procedures.selection.wording import figure, statement, unheeded
from regensim.procedures.steady_state import estimate_model

SCHEDULE_COLUMNS = ("from", "to", "servers")


def choose_schedule(
    roster: Roster, goal: Goal, request: Request, *, seed: int, mapper: JobMapper
) -> Selection:
    """The estimates are those of the run that confirmed it, unless the request asks for another."""
    found = staff(roster, goal, request, seed, mapper)
    if found.verdict == "impossible":
        sentence = (
            f"No schedule meets the constraints. Even with servers to spare, {_miss(found, roster, goal)}."
        )
        return Selection((sentence,), [], None, {}, Outcome(()), False)
    model, outcome = roster.staffed(found.levels), found.survey.outcome
    if request.precision or request.observations or request.by not in (None, roster.every):
        own = replace(request, measures=goal.measures_with(request.measures), by=request.by or roster.every)
        outcome = estimate_model(model, own, seed=seed, mapper=mapper, key="winner/")
    sentences = [_announce(found, roster, goal, outcome), *unheeded(outcome.unasked)]
    if found.verdict == "unconfirmed":
        sentences.append(f"The schedule could not be confirmed: {_miss(found, roster, goal)}.")
    if found.verdict == "out_of_budget":
        sentences.append(
            f"The budget of {request.max_observations:,} observations a run is too small to tell the "
            "levels, so the schedule is not guaranteed; raise max_observations, or loosen the tolerance."
        )
    rows = [_row(slot, found, roster, goal) for slot in range(len(roster.slots))]
    sure = found.verdict == "confirmed" and not found.survey.doubt
    if found.verdict == "confirmed" and (doubt := found.survey.doubt):
        sentences.append(f"The schedule is not guaranteed; {doubt.measure} is in doubt: {doubt.warning}.")
    return Selection(tuple(sentences), rows, model, {"servers": found.levels.tolist()}, outcome, sure)


def _row(slot: int, found: Staffed, roster: Roster, goal: Goal) -> dict[str, Any]:
    """A slot that a horizon passes more than once shows its worst pass."""
    row = dict(zip(SCHEDULE_COLUMNS, (*roster.slots[slot], int(found.levels[slot])), strict=True))
    row["offered_load"], own = float(found.loads[slot]), roster.slot_of == slot
    for each, margins, bounds in zip(goal.constraints, found.survey.margin, found.survey.bounds, strict=True):
        worst = np.argmin(np.nan_to_num(margins[own], nan=np.inf))
        row |= zip(bound_columns(each.formula.text), bounds[own][worst].tolist(), strict=True)
    return row


def _announce(found: Staffed, roster: Roster, goal: Goal, outcome: Outcome) -> str:
    levels, unit, count = found.levels, roster.model.time_unit, int(np.count_nonzero(found.levels))
    fewest, most = levels[levels > 0].min(), levels.max()
    needs = f"{fewest} to " * int(fewest < most) + f"{most} server{'s' * int(most > 1)}"
    time = float(levels @ np.diff(roster.slots)[:, 0])
    total = (
        f"{time / scale('h', unit, 'a time'):,.6g} server-hours" if unit else f"{time:,.6g} of server time"
    )
    overall = {each.measure: each for each in outcome.estimates if not each.span}
    formulas = {each.formula.text: each.formula for each in goal.constraints}.values()
    clauses = [
        statement(each, figure(each, bounds_from(each.at({}), overall), interval=True)) for each in formulas
    ]
    opening = f"{needs} in {count} slot{'s' * (count > 1)}, {total} in all"
    return f"{opening}: {listed(clauses)}; at the tightest, {_miss(found, roster, goal)}."


def _miss(found: Staffed, roster: Roster, goal: Goal) -> str:
    """The constraint and the slot with the fewest tolerances to spare."""
    margins = np.nan_to_num(found.survey.margin / found.survey.tolerance, nan=np.inf)
    row, column = np.unravel_index(np.argmin(margins), margins.shape)
    formula, slot = goal.constraints[row].formula, roster.slot_of[column]
    number = figure(formula, Bounds(*found.survey.bounds[row, column]), interval=True)
    return f"{statement(formula, number)} in the slot {span_labels(roster.slots, formula.unit)[slot]}"
