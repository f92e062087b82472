"""From designs and a goal to a choice, the winner's own estimates, and the words for both."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from regensim.basics.jobs import JobMapper
from regensim.errors import InputError, under
from regensim.models.kinds import Model
from regensim.models.measures import parse_measures
from regensim.models.time_units import shared_unit
from regensim.procedures.request import Outcome, Request
from regensim.procedures.selection import wording
from regensim.procedures.selection.bounds import Bounds
from regensim.procedures.selection.goal import Goal
from regensim.procedures.selection.search import MOST_DESIGNS, Candidate, search
from regensim.procedures.steady_state import estimate_model

CANDIDATE_COLUMNS = ("objective", "lower", "upper", "observations", "status")

_WINNERS_RUN = 250_000
"""The least length of the winner's own run, if none is asked for. It is no run to 1%, since a loss that
is rare enough to meet its constraint with ease would then take far longer than the whole search."""


@dataclass(frozen=True)
class Selection:
    """`rows` has one for each design, or for each slot. `sure` says that the guarantee holds."""

    sentences: tuple[str, ...]
    rows: list[dict[str, Any]]
    model: Model | None
    values: Mapping[str, Any]
    outcome: Outcome
    sure: bool

    @property
    def trusted(self) -> bool:
        return self.sure and all(estimate.trusted for estimate in self.outcome.estimates)


def require_few_designs(counts: Sequence[int]) -> None:
    if (count := math.prod(counts)) > MOST_DESIGNS:
        size = f"{count:,}" if count < 10**18 else "more than 1e18"
        raise InputError(
            f"{size} designs, but a search has at most {MOST_DESIGNS:,}; take larger steps first", ("vary",)
        )


def check_designs(candidates: Sequence[Candidate], goal: Goal, request: Request) -> None:
    """Find now whatever would stop the search later."""
    if goal.objective is None:
        raise InputError("say what to minimize or maximize, like minimize: model.servers")
    if not goal.measures:
        raise InputError("neither the objective nor a constraint has a measure, so nothing needs simulating")
    with under("vary"):
        shared_unit(each.model for each in candidates if each.model is not None)
    for candidate in candidates:
        with under("minimize" if goal.sign > 0 else "maximize"):
            goal.objective.at(candidate.values)
        for index, constraint in enumerate(goal.constraints):
            with under("subject_to", index):
                constraint.formula.at(candidate.values)
        if candidate.model is not None:
            with under("vary"):
                parse_measures(goal.measures_with(request.measures), candidate.model)


def choose_design(
    candidates: Sequence[Candidate], goal: Goal, request: Request, *, seed: int, mapper: JobMapper
) -> Selection:
    """The candidates have passed `check_designs`. The winner's run is the one it would have had alone."""
    assert goal.objective is not None
    sure = search(candidates, goal, request, seed, mapper)
    rows = [_row(candidate, goal) for candidate in candidates]
    doubts = [] if sure else [wording.out_of_budget(candidates, request.max_observations)]
    best = next((each for each in candidates if each.status == "best"), None)
    if best is None or best.model is None:
        return Selection(
            (wording.refusal(candidates, goal, sure), *doubts), rows, None, {}, Outcome(()), False
        )
    own = replace(request, measures=goal.measures_with(request.measures))
    if request.precision is None and request.observations is None:
        own = replace(own, observations=min(max(best.observations, _WINNERS_RUN), request.max_observations))
    outcome = estimate_model(best.model, own, seed=seed, mapper=mapper, key="winner/")
    estimates = {estimate.measure: estimate for estimate in outcome.estimates}
    sentences = (
        wording.announce(best, [each for each in candidates if each is not best], goal, estimates),
        *wording.unheeded(outcome.unasked),
        *wording.shortfalls(best, goal, estimates),
        *wording.edges(best, candidates, goal.objective.unit),
        *doubts,
    )
    return Selection(sentences, rows, best.model, best.values, outcome, sure)


def _row(candidate: Candidate, goal: Goal) -> dict[str, Any]:
    found = (*candidate.objective, candidate.observations, candidate.status)
    row = {**candidate.values, **dict(zip(CANDIDATE_COLUMNS, found, strict=True))}
    for constraint in goal.measured:
        columns = bound_columns(constraint.formula.text)
        row |= zip(columns, candidate.constraints.get(constraint, Bounds()), strict=True)
    return row | {"reason": candidate.reason}


def bound_columns(formula: str) -> tuple[str, str, str]:
    return formula, f"{formula} lower", f"{formula} upper"
