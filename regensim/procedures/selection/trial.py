"""Designs that run side by side for as long as a search needs them, on the rows of any other run."""

import math
from collections.abc import Sequence
from dataclasses import replace

from regensim.basics.jobs import JobMapper
from regensim.diagnosis.readings import Reading
from regensim.diagnosis.verdicts import judge_spread
from regensim.models.kinds import Model
from regensim.procedures.method import choose_method, with_warm_up
from regensim.procedures.request import Request
from regensim.procedures.rounds import Rounds
from regensim.procedures.selection.bounds import Look
from regensim.procedures.variant import Variant, prepare

Entrant = Variant

_FIRST_LOOK = 1 / 4
"""Of the shortest run that could be believed. A hopeless design is plain to see well before that."""
_GROWTH = 1.6
"""Looks cost no confidence, only the time of reading the rows; long steps overshoot."""


def fresh_seed(seed: int, stage: int) -> int:
    """Beyond any that a user gives, so the winner's own run has numbers that played no part in its choice."""
    return seed + 2**65 * stage


def enter(model: Model, request: Request, seed: int) -> Entrant:
    """Raises UnstableModelError or NoAnswerError if the design has no steady state."""
    return prepare(model, _open_ended(request), seed, "none")


def _open_ended(request: Request) -> Request:
    """The length asked for is that of the winner's own run, and no exact value may have a say."""
    return replace(request, observations=None, precision=None, by=None, consult_theory=False)


class Trial:
    """`risk` is that of each bound. `spent` is what the designs have used of their budgets already."""

    def __init__(
        self, entrants: Sequence[Entrant], request: Request, risk: float, seed: int, spent: Sequence[int] = ()
    ) -> None:
        self._entrants, self._seed = list(entrants), seed
        self._request = replace(_open_ended(request), confidence=max(1 - risk, 0.5))
        simulators, pilots = [each.simulator for each in entrants], [each.pilot for each in entrants]
        choice = choose_method(simulators, pilots, self._request)
        self._rounds = Rounds(entrants, choice, self._request, "common" if entrants[1:] else "none", spent)

    @property
    def spent(self) -> list[int]:
        return self._rounds.spent

    def grow(self, mapper: JobMapper, key: str) -> bool:
        """Returns False if the budget allows no more."""
        rounds = self._rounds
        if rounds.length >= rounds.first_length:
            wanted = rounds.length * (_GROWTH - 1)
        else:
            wanted = (
                rounds.first_length - rounds.length if rounds.length else rounds.first_length * _FIRST_LOOK
            )
        if not rounds.run(math.ceil(wanted), self._seed, mapper, key):
            return False
        if rounds.cut_off and self._request.method == "auto" and 2 * max(self.spent) < self._request.budget:
            pilots = [each.pilot for each in self._entrants]
            rounds.restart(with_warm_up(pilots, self._request, "since a cycle did not end"))
            return self.grow(mapper, key)
        return True

    def looks(self) -> list[Look]:
        rounds = self._rounds
        long_enough = rounds.length >= rounds.first_length and not rounds.cut_off
        return [
            Look(
                dict(zip(self._request.measures, readings, strict=True)),
                long_enough and all(map(_is_steady, readings)),
                entrant.pilot.cautious,
            )
            for entrant, readings in zip(self._entrants, rounds.read(), strict=True)
        ]

    def keep(self, indices: Sequence[int]) -> None:
        self._entrants = [self._entrants[index] for index in indices]
        self._rounds.keep(indices)


def _is_steady(reading: Reading) -> bool:
    """Skewness is left to the bounds, which widen with it: a loss far below its limit is always skewed."""
    return judge_spread(reading.spread._replace(skewness=0.0)).growth <= 1
