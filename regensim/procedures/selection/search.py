"""Choose the best design that meets the constraints.

Each design is screened alone, from the one that could cost least. If costs are known, that is all. If they
are estimated, the survivors then race on fresh common random numbers. Every step rests on bounds that all
hold at once with the confidence asked, from which the guarantee in docs/methods.md follows.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from regensim.basics.jobs import JobMapper
from regensim.errors import NoAnswerError, UnstableModelError
from regensim.models.kinds import Model
from regensim.procedures.request import Request
from regensim.procedures.selection.bounds import Bounds, Look, bound_formula, bound_gap
from regensim.procedures.selection.formulas import Linear
from regensim.procedures.selection.goal import Constraint, Goal
from regensim.procedures.selection.trial import Entrant, Trial, enter, fresh_seed

Status = Literal["best", "tied", "worse", "infeasible", "unstable", "undecided", "not_run"]

MOST_DESIGNS = 2000
"""The rows of all that survive screening are held at once, at about 200 kB each."""
_SHORTFALL = 0.5
"""The part of its tolerance by which an accepted design may miss a bound. All of it would take a quarter of
the observations in close cases, and would more often name a design whose estimate is visibly short."""


@dataclass
class Candidate:
    """A design, and what is known of it so far. One with no `model` is unstable, for the `reason` given."""

    values: Mapping[str, Any]
    model: Model | None
    reason: str = ""
    status: Status = "not_run"
    observations: int = 0
    objective: Bounds = field(default_factory=Bounds)
    constraints: dict[Constraint, Bounds] = field(default_factory=dict)
    met: set[Constraint] = field(default_factory=set)


def search(
    candidates: Sequence[Candidate], goal: Goal, request: Request, seed: int, mapper: JobMapper
) -> bool:
    """Give each candidate its status. Returns False if the budget ran out before the choice was sure."""
    return _Search(goal, replace(request, measures=goal.measures), seed, mapper).run(candidates)


class _Search:
    def __init__(self, goal: Goal, request: Request, seed: int, mapper: JobMapper) -> None:
        assert goal.objective is not None
        self._goal, self._objective, self._measured = goal, goal.objective, goal.measured
        self._request, self._seed, self._mapper = request, seed, mapper
        self._risk = (1 - request.confidence) / (2 if self._objective.measures else 1)
        """For the screening, and as much again for a race."""
        self._ceiling = math.inf
        """Some accepted design costs no more than this."""

    def run(self, candidates: Sequence[Candidate]) -> bool:
        entered = sorted(filter(self._admit, candidates), key=self._least_cost)
        risk = self._risk / max(2 * len(entered) * (len(self._measured) + bool(self._objective.measures)), 1)
        survivors = []
        for number, candidate in enumerate(entered):
            if not _exceeds(self._least_cost(candidate), self._ceiling):
                survivors.append((candidate, self._screen(candidate, risk, f"design {number}/")))
                survivors = [pair for pair in survivors if self._survives(pair[0])]
        alive = [candidate for candidate, _ in survivors]
        runners = [(candidate, entrant) for candidate, entrant in survivors if entrant]
        if self._objective.measures and runners and (runners[1:] or not self._accepted(runners[0][0])):
            sure = self._race(runners) and len(runners) == len(alive)
        else:
            least = (self._least_cost(each) for each in alive if not self._accepted(each))
            sure = not any(_exceeds(self._ceiling, cost) for cost in least)
        self._name_the_best([each for each in alive if each.status == "undecided"], sure)
        return sure

    def _admit(self, candidate: Candidate) -> bool:
        """Settle what takes no run."""
        if not self._objective.measures:
            candidate.objective = Bounds(*[self._formula(candidate).constant] * 3)
        for each in self._goal.constraints:
            if not each.formula.measures and not each.holds(each.formula.at(candidate.values).constant):
                candidate.status, candidate.reason = "infeasible", f"it breaks {each.text}"
        if candidate.status == "not_run" and candidate.model is None:
            candidate.status = "unstable"
        return candidate.status == "not_run"

    def _screen(self, candidate: Candidate, risk: float, key: str) -> Entrant | None:
        """Run until it is judged or, if a race is to follow, has settled. None if it cannot race."""
        assert candidate.model is not None
        candidate.status, seed = "undecided", fresh_seed(self._seed, 1)
        try:
            entrant = enter(candidate.model, self._request, seed)
            trial = Trial([entrant], self._request, risk, seed)
            while trial.grow(self._mapper, key):
                (look,), (candidate.observations,) = trial.looks(), trial.spent
                self._judge(candidate, look, risk)
                enough = look.settled if self._objective.measures else self._accepted(candidate)
                if not self._survives(candidate) or _is_blind(candidate, look):
                    return None
                if enough:
                    break
        except (UnstableModelError, NoAnswerError) as error:
            candidate.status, candidate.reason = "unstable", str(error)
            return None
        if self._accepted(candidate) and self._cost(candidate).upper < self._ceiling:
            self._ceiling = self._cost(candidate).upper
        return entrant

    def _race(self, runners: list[tuple[Candidate, Entrant]]) -> bool:
        """Until no design left could beat the best accepted one by more than the tolerance."""
        alive, count = [candidate for candidate, _ in runners], len(runners)
        risk = self._risk / (count * (count + 1 + 2 * len(self._measured)))
        entrants, spent = [entrant for _, entrant in runners], [each.observations for each in alive]
        trial = Trial(entrants, self._request, risk, fresh_seed(self._seed, 2), spent)
        while alive and trial.grow(self._mapper, "race/"):
            looks = trial.looks()
            for candidate, look, count in zip(alive, looks, trial.spent, strict=True):
                candidate.observations = count
                self._judge(candidate, look, risk)
            if self._compare(alive, looks, risk):
                return True
            trial.keep([index for index, each in enumerate(alive) if each.status == "undecided"])
            alive = [each for each in alive if each.status == "undecided"]
        return not alive

    def _compare(self, alive: list[Candidate], looks: list[Look], risk: float) -> bool:
        """Drop those that are worse than the leader, and say whether the rest are as good as tied with it."""
        accepted = [pair for pair in zip(alive, looks, strict=True) if self._accepted(pair[0])]
        if not accepted:
            return False
        leader, leading = min(accepted, key=lambda pair: self._rank(pair[0]))
        tolerance, sure = self._goal.tolerance.half_width(leader.objective.value), True
        for candidate, look in zip(alive, looks, strict=True):
            if candidate is not leader and candidate.status == "undecided":
                formulas = self._formula(candidate), self._formula(leader)
                gap = bound_gap(formulas, (look, leading), tolerance, risk).times(self._goal.sign)
                if gap.lower > 0:
                    candidate.status = "worse"
                else:
                    is_tied = gap.upper <= tolerance or not self._accepted(candidate)
                    sure &= gap.lower >= -tolerance and is_tied
        return sure

    def _judge(self, candidate: Candidate, look: Look, risk: float) -> None:
        """Update its bounds. An acceptance is final, since others may be dropped on the strength of it."""
        formula, tolerance = self._formula(candidate), self._goal.tolerance
        size = look.total(formula).value
        candidate.objective = bound_formula(formula, look, tolerance.half_width(size), risk)
        for each in self._measured:
            shortfall = _SHORTFALL * self._goal.allowance(each)
            found = bound_formula(each.formula.at(candidate.values), look, shortfall, risk)
            candidate.constraints[each] = found
            worst, best = sorted(map(each.margin, found[1:]))
            if best < 0 and each not in candidate.met:
                candidate.status = "infeasible"
            elif worst >= -shortfall and look.settled:
                candidate.met.add(each)

    def _survives(self, candidate: Candidate) -> bool:
        if candidate.status == "undecided" and _exceeds(self._cost(candidate).lower, self._ceiling):
            candidate.status = "worse"
        return candidate.status == "undecided"

    def _name_the_best(self, alive: list[Candidate], sure: bool) -> None:
        accepted = sorted(filter(self._accepted, alive), key=self._rank)
        for candidate in accepted[1:] if sure or not self._objective.measures else ():
            candidate.status = "tied"
        for candidate in accepted[:1]:
            candidate.status = "best"

    def _accepted(self, candidate: Candidate) -> bool:
        known = not math.isnan(candidate.objective.value)
        return known and candidate.status == "undecided" and candidate.met.issuperset(self._measured)

    def _rank(self, candidate: Candidate) -> tuple[float, float]:
        """Of equal costs, the one with the most to spare on its tightest constraint comes first."""
        margins = (
            each.margin(found.value) / self._goal.allowance(each)
            for each, found in candidate.constraints.items()
        )
        return float(f"{self._cost(candidate).value:.10g}"), -min(margins, default=0.0)

    def _formula(self, candidate: Candidate) -> Linear:
        return self._objective.at(candidate.values)

    def _cost(self, candidate: Candidate) -> Bounds:
        return candidate.objective.times(self._goal.sign)

    def _least_cost(self, candidate: Candidate) -> float:
        return min(self._goal.sign * limit for limit in self._formula(candidate).limits)


def _exceeds(cost: float, other: float) -> bool:
    return cost > other and not math.isclose(cost, other)


def _is_blind(candidate: Candidate, look: Look) -> bool:
    """Whether a measure has no value even now, so that running on would not help."""
    unseen = [name for name, reading in look.readings.items() if math.isnan(reading.value)]
    if unseen and look.settled:
        candidate.reason = f"{unseen[0]} could not be measured"
    return bool(unseen) and look.settled
