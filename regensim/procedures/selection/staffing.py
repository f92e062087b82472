"""The fewest servers in each slot of a day, such that every slot meets the constraints.

As in Feldman, Mandelbaum, Massey and Whitt (2008), the first schedule follows the offered load, and each
run of the whole day corrects the one before. So a slot pays for the queue that earlier ones leave to it.
Only the last run, on random numbers of its own, bears on the guarantee.
"""

import math
from dataclasses import replace
from itertools import count
from typing import Any, Literal, NamedTuple

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.basics.jobs import JobMapper
from regensim.errors import InputError, UnstableModelError
from regensim.estimators.precision import Precision
from regensim.estimators.ratio import critical_value
from regensim.models.kinds import Model
from regensim.procedures.request import Outcome, Request
from regensim.procedures.selection.goal import Goal
from regensim.procedures.selection.roster import Roster
from regensim.procedures.selection.survey import Gauge, Survey
from regensim.procedures.selection.trial import fresh_seed
from regensim.procedures.steady_state import estimate_model

Verdict = Literal["confirmed", "impossible", "unconfirmed", "out_of_budget"]

_PLENTY = 100_000
"""Servers with which nobody waits."""
_MOST_APPROACHES, _MOST_ATTEMPTS = 12, 8
_SHARES_OF_LENGTH = (1 / 16, 1 / 4)
"""Of the runs that lead up to those of full length."""
_HOPE = 0.3
"""In these, a slot that has all but this much of a server to spare is tried with one fewer."""
_FINEST_ERROR = 1 / 8
"""In servers. Half of it would take four times as long, and save a server in about one slot of eight."""
_CHEAP_RUN = 2**23
"""Up to this length, a second or two, a run goes on to the tolerance even if a server is worth more."""
_GUARD = 2.0
"""Standard errors of margin that a slot is given, so that the next run is likely to confirm it."""
_GENEROUS = 1.25
"""A schedule that has this many servers to spare in some slot is not yet the answer."""


class Staffed(NamedTuple):
    """`survey` is the last run's, at these `levels`. `loads` are the busy servers if nobody had to wait."""

    levels: Ints
    loads: Floats
    survey: Survey
    verdict: Verdict


def staff(roster: Roster, goal: Goal, request: Request, seed: int, mapper: JobMapper) -> Staffed:
    return _Staffing(roster, goal, request, seed, mapper).run()


class _Staffing:
    def __init__(self, roster: Roster, goal: Goal, request: Request, seed: int, mapper: JobMapper) -> None:
        self._roster, self._goal, self._seed, self._mapper = roster, goal, seed, mapper
        self._request = replace(
            request, precision=None, observations=None, by=roster.every, consult_theory=False
        )
        self._runs, self._stage = count(), 0

    def run(self) -> Staffed:
        survey = self._begin()
        if np.any(survey.margin + 4 * survey.error < 0):
            return Staffed(self._levels, self._loads, survey, "impossible")
        self._gauge = Gauge(survey, self._goal)
        survey = self._approach()
        for share in _SHARES_OF_LENGTH:
            survey = self._survey(max(share * self._full_length(survey), self._shortest))
            spare = self._spare(survey)
            self._move(np.where(spare > 0, spare + _HOPE, spare))
        return self._confirm(survey)

    def _begin(self) -> Survey:
        """With servers to spare, learn the load, when customers come, and the shortest believable run."""
        roster, model = self._roster, self._roster.staffed(_PLENTY)
        busy, wait = roster.measure("utilization"), roster.measure("wait")
        overall, *bins = self._estimate(model, measures=[busy], precision=Precision(0.05, True)).estimates
        self._shortest = min(max(overall.observations, 100), self._request.max_observations)
        self._loads = -_PLENTY * roster.least(-np.array([each.estimate for each in bins]))
        measures = self._goal.measures_with([wait])
        outcome = self._estimate(model, measures=measures, observations=self._shortest)
        waits = np.array([each.estimate for each in outcome.estimates if each.span and each.measure == wait])
        self._open = np.isfinite(roster.least(waits))
        if not self._open.any():
            raise InputError(f"no customer comes to {roster.station}, so it needs no staff")
        self._floors = roster.floors(self._open, self._goal, self._request)
        first = np.ceil(self._loads + np.sqrt(self._loads)).astype(np.int64)
        self._levels = np.maximum(first * self._open, self._floors)
        self._strides = np.maximum(np.ceil(np.sqrt(self._loads) / 2), 1).astype(np.int64)
        return Survey(outcome, self._goal, self._open[roster.slot_of])

    def _approach(self) -> Survey:
        """Newton's steps on short runs. Slopes come from adding to all slots at once, which damps them."""
        for _ in range(_MOST_APPROACHES):
            survey = self._survey(self._shortest)
            richer = self._look(self._levels + self._strides * self._open, self._shortest, again=True)
            self._gauge.calibrate(survey, richer, self._strides[self._roster.slot_of])
            spare, noise = self._spare(survey), 3 * survey.error
            lacking, idle = -self._spare(survey, -noise), self._spare(survey, noise)
            self._move(spare)
            if max(lacking.max(), idle.max() - 1) < 1:
                break
            self._strides = np.where(lacking > 4 * self._strides, 2 * self._strides, self._strides)
        return survey

    def _confirm(self, survey: Survey) -> Staffed:
        """Each attempt has its share of the risk. It need not be divided among slots, since all must pass."""
        for attempt in range(1, _MOST_ATTEMPTS + 1):
            wanted = self._full_length(survey)
            survey = self._survey(wanted, reported=True)
            risk = (1 - self._request.confidence) / (attempt * (attempt + 1))
            least = np.maximum(critical_value(1 - 2 * risk) * survey.error - survey.tolerance, 0)
            spare = self._spare(survey, least + _GUARD * survey.error)
            passed, last = not np.any(survey.margin < least), attempt == _MOST_ATTEMPTS
            believed = not _is_too_short(survey) or wanted >= self._request.max_observations
            if last or (passed and believed and spare.max() < _GENEROUS):
                break
            self._move(spare)
            self._floors = np.where(spare < 0, self._levels, self._floors)
        short = self._full_length(survey) > 2 * self._request.max_observations
        verdict: Verdict = "out_of_budget" if short else "confirmed" if passed else "unconfirmed"
        return Staffed(self._levels, self._loads, survey, verdict)

    def _full_length(self, survey: Survey) -> float:
        """Enough to tell each margin to a part of a server or of the tolerance, unless it is ample."""
        fine = np.fmax(survey.tolerance / 4, (survey.margin - self._gauge.worth) / 5)
        coarse = np.fmax(fine, _FINEST_ERROR * self._gauge.worth)
        errors, length = np.nan_to_num(survey.error, posinf=0), survey.outcome.estimates[0].observations
        wish, need = (length * float(np.max((errors / each) ** 2)) for each in (fine, coarse))
        return max(need, min(wish, _CHEAP_RUN), self._shortest, 3 * length * _is_too_short(survey))

    def _spare(self, survey: Survey, guard: Floats | float = 0.0) -> Floats:
        """By slot, and none below its floor. One with nothing to judge stays as it is."""
        spare = np.nan_to_num(self._roster.least(self._gauge.spare(survey.margin - guard)))
        return np.minimum(spare, self._levels - self._floors)

    def _move(self, spare: Floats) -> None:
        steps = np.clip(np.floor(spare), -2 * self._strides, 2 * self._strides).astype(np.int64)
        self._levels = np.maximum(self._levels - steps, self._floors)

    def _survey(self, length: float, *, reported: bool = False) -> Survey:
        """Of the levels, once they are enough for the day's work. That ends, since plenty was enough."""
        while True:
            try:
                return self._look(self._levels, length, reported=reported)
            except UnstableModelError:
                self._levels = self._levels + self._open

    def _look(self, levels: Ints, length: float, *, again: bool = False, reported: bool = False) -> Survey:
        outcome = self._estimate(
            self._roster.staffed(levels),
            again=again,
            measures=self._goal.measures_with(self._request.measures if reported else ()),
            observations=min(math.ceil(length), self._request.max_observations),
        )
        return Survey(outcome, self._goal, self._open[self._roster.slot_of])

    def _estimate(self, model: Model, *, again: bool = False, **changes: Any) -> Outcome:
        """On fresh random numbers, or `again` on the last ones."""
        self._stage += not again
        seed, key = fresh_seed(self._seed, self._stage), f"run {next(self._runs)}/"
        return estimate_model(
            model, replace(self._request, **changes), seed=seed, mapper=self._mapper, key=key
        )


def _is_too_short(survey: Survey) -> bool:
    return survey.doubt is not None and survey.doubt.warning.startswith("too short")
