"""Running several models side by side, a round of jobs at a time.

The size and number of jobs follow from the results so far and from nothing else, so neither the number of
workers nor the backend changes a digit.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from regensim.basics.jobs import Job, JobMapper
from regensim.diagnosis.readings import Reader, Reading
from regensim.diagnosis.spread import FEWEST_BATCHES
from regensim.diagnosis.verdicts import MEMORIES_PER_RUN
from regensim.estimators.row_table import RowTable
from regensim.procedures.collect import Plan, simulate
from regensim.procedures.method import Choice
from regensim.procedures.request import Request
from regensim.procedures.variant import Variant
from regensim.variates.streams import Coupling

_SHORTEST_RUN = 2**16
_SHORTEST_JOB, _LONGEST_JOB = 2**18, 2**24
_JOBS_PER_ROUND, _MOST_JOBS_PER_ROUND = 32, 4096
_WARM_UPS_PER_JOB, _WARM_UPS_PER_REPLICATION = 32, 5
_FEWEST_ROWS, _ROWS_PER_CONTROL, _MOST_ROWS = 512, 24, 3072
"""Bounds on a full table. Just after a merge it holds half as many."""
_LEAST_BANDWIDTH = 96
_MEMORIES_TO_END_A_CYCLE = 100


class Round(NamedTuple):
    """`jobs` jobs, each with `length` observations in rows of `row_size`, and `limit` at the very most."""

    jobs: int
    length: int
    row_size: int
    limit: int


class Rounds:
    """The rows of several models. A caller says how many more to `run`, and may `read` them at any time."""

    def __init__(
        self,
        variants: Sequence[Variant],
        choice: Choice,
        request: Request,
        coupling: Coupling,
        spent: Sequence[int] = (),
    ) -> None:
        """`spent` is what each model has used of its budget, if that is more than its pilot."""
        self._variants, self._request, self._coupling = list(variants), request, coupling
        self._controls = max(max(each.simulator.tiers, default=0) for each in variants)
        self._jobs_done = 0
        self._begin(choice, spent or [each.simulator.spent + each.pilot.spent for each in variants])

    def restart(self, choice: Choice) -> None:
        """Drop the rows, and go on by another method with fresh random numbers and what is left to spend."""
        self._begin(choice, self.spent)

    def _begin(self, choice: Choice, spent: Sequence[int]) -> None:
        self.choice = choice
        paces = [each.pilot.pace for each in self._variants]
        stretches = [_stretch(pace / max(paces)) if all(paces) else 1.0 for pace in paces]
        simulators = [each.simulator for each in self._variants]
        self._day = max(each.day for each in simulators)
        if any(each.window for each in simulators):
            stretches = [each.day if each.window else self._day for each in simulators]
        demands = [each.demand for each in simulators if self._coupling != "none"]
        rations = {name: max(each.get(name, 0) for each in demands) for own in demands for name in own}
        self.plans = [
            Plan(
                each.simulator.rationed(rations),
                choice.method,
                self._steps(choice.warm_up),
                each.pilot.grids,
                each.pilot.cautious,
                self._coupling,
                stretch,
            )
            for each, stretch in zip(self._variants, stretches, strict=True)
        ]
        self._tables = [RowTable(self._most_rows) for _ in spent]
        for table, count in zip(self._tables, spent, strict=True):
            table.spent = count
        self.length = 0
        """Observations in the rows so far, for the model with the most."""

    def drop_controls(self) -> None:
        """Go on without the controls of those models that run faster so."""
        for index, (variant, plan, table) in enumerate(
            zip(self._variants, self.plans, self._tables, strict=True)
        ):
            if not (plain := plan.simulator.without_controls()).tiers:
                self._variants[index] = replace(variant, simulator=variant.simulator.without_controls())
                self.plans[index] = replace(plan, simulator=plain)
                table.drop_controls()
        self._controls = max(max(each.simulator.tiers, default=0) for each in self._variants)
        for table in self._tables:
            table.most_rows = self._most_rows

    @property
    def _most_rows(self) -> int:
        return min(max(_ROWS_PER_CONTROL * self._controls, _FEWEST_ROWS), _MOST_ROWS)

    def keep(self, indices: Sequence[int]) -> None:
        """Go on with only these of the models."""
        self._variants = [self._variants[index] for index in indices]
        self.plans = [self.plans[index] for index in indices]
        self._tables = [self._tables[index] for index in indices]

    @property
    def spent(self) -> list[int]:
        return [table.spent for table in self._tables]

    @property
    def cut_off(self) -> bool:
        """Whether some cycle outlasted all the room that it was given, so that the rows are not all whole."""
        return any(table.cut_off for table in self._tables)

    @property
    def tables(self) -> Sequence[RowTable]:
        return self._tables

    def _steps(self, observations: int) -> int:
        """Jobs are laid out in observations, or in whole days if the models go by days."""
        return -(-observations // self._day)

    @property
    def first_length(self) -> int:
        """The least that could be believed, so that no look is wasted on a run known to be too short."""
        budget = self._request.budget
        if self._request.target is None:
            return budget
        needs = (need for each in self._variants for need in each.needs if not need.is_hopeless(budget))
        rows = FEWEST_BATCHES * self._replication_length if self.choice.method == "replications" else 0
        foreseen = math.ceil(max((need.observations for need in needs), default=0))
        if self._request.horizon:
            return max(foreseen, _SHORTEST_RUN)
        return max(MEMORIES_PER_RUN * self.choice.memory, foreseen, rows, _SHORTEST_RUN)

    @property
    def _replication_length(self) -> int:
        """Each has its own warm-up, so they are as long as still leaves enough of them."""
        longest = max(self._request.budget // (4 * FEWEST_BATCHES), 1)
        return _power_of_two(min(max(_WARM_UPS_PER_REPLICATION * self.choice.warm_up, 2**13), longest))

    def run(self, wanted: int, seed: int, mapper: JobMapper, key: str) -> bool:
        """Add about `wanted` observations to every model's rows. Returns False if the budget allows none."""
        layout = self._lay_out(wanted)
        if layout is None:
            return False
        numbers = range(self._jobs_done, self._jobs_done + layout.jobs)
        jobs = [
            Job(f"{key}model{index}-job{number}", simulate, (plan, seed, number, *layout[1:]))
            for number in numbers
            for index, plan in enumerate(self.plans)
        ]
        for position, result in enumerate(mapper(jobs)):
            self._tables[position % len(self.plans)].add(result, layout.row_size)
        self._jobs_done += layout.jobs
        self.length += layout.jobs * layout.length * self._day
        return True

    def read(self) -> list[list[Reading]]:
        """Each model's readings."""
        memory, bandwidth = self.choice.memory, None
        if self.choice.method == "batch_means":
            # Slower components show more of a control's effect, but many controls need many components.
            memories = self.length // memory
            bandwidth = max(memories // 8, min(memories // 2, 5 * self._controls // 2), _LEAST_BANDWIDTH)
        return [
            Reader(table, plan.design(memory, bandwidth, variant.needs), self._request.confidence).read()
            for variant, plan, table in zip(self._variants, self.plans, self._tables, strict=True)
        ]

    def _lay_out(self, wanted: int) -> Round | None:
        """None if what is left of the budget is too little to be worth a warm-up, or to end a cycle in."""
        left, warm_up = self._request.budget - max(self.spent), self.choice.warm_up
        room = (
            4 * _MEMORIES_TO_END_A_CYCLE * self.choice.memory if self.choice.method == "regenerative" else 1
        )
        if self.length and left < max(self.length // 100, 2 * warm_up, room, self._day):
            return None
        jobs, length = self._split(max(min(wanted, left), 1))
        length = self._steps(length)
        row_size = min(self._tables[0].row_size_after(jobs * length), _power_of_two(length))
        wish = Round(jobs, length, row_size, limit=left // jobs // self._day)
        if self.choice.method == "replications" and not self._request.horizon:
            return self._of_replications(wish)
        return self._of_days(wish) if self._day > 1 else self._of_paths(wish)

    def _split(self, observations: int) -> tuple[int, int]:
        """The jobs and their length: enough to share among workers, each long enough to repay its start."""
        shortest = max(_SHORTEST_JOB, _WARM_UPS_PER_JOB * max(self.choice.warm_up, self.choice.memory))
        length = max(min(observations // _JOBS_PER_ROUND, _LONGEST_JOB), shortest)
        jobs = min(max(observations // length // 2 * 2, 1), _MOST_JOBS_PER_ROUND)  # Even, for two cores.
        return jobs, min(math.ceil(observations / jobs), 2 * length)

    def _of_replications(self, wish: Round) -> Round | None:
        warm_up = self._steps(self.choice.warm_up)
        row_size = max(wish.row_size, _power_of_two(self._steps(self._replication_length)))
        rows = min(math.ceil(wish.length / row_size), wish.limit // (row_size + warm_up))
        if not rows and self.length:
            return None
        return Round(wish.jobs, max(rows, 1) * row_size, row_size, max(wish.limit, warm_up + 1))

    def _of_days(self, wish: Round) -> Round:
        """A day that has begun is finished, whatever the budget."""
        warm_up, whole_rows = (
            self._steps(self.choice.warm_up),
            math.ceil(wish.length / wish.row_size) * wish.row_size,
        )
        length = max(min(whole_rows, wish.limit - warm_up), 1)
        return wish._replace(length=length, limit=warm_up + length)

    def _of_paths(self, wish: Round) -> Round:
        """Whole rows, with room to finish their last cycles: past a fixed length, but never past a cap."""
        memory, whole_rows = self.choice.memory, math.ceil(wish.length / wish.row_size) * wish.row_size
        regenerative, capped = self.choice.method == "regenerative", self._request.target is not None
        room = min(_MEMORIES_TO_END_A_CYCLE * memory, wish.limit // 4) if regenerative and capped else 0
        length = min(whole_rows, wish.limit - self.choice.warm_up - room)
        overrun = 0 if capped else max(length, _MEMORIES_TO_END_A_CYCLE * memory)
        most = self.choice.warm_up + 4 * length + 10 * _MEMORIES_TO_END_A_CYCLE * memory
        return wish._replace(length=length, limit=min(wish.limit + overrun, most))


def _power_of_two(at_most: int) -> int:
    return 1 << (at_most.bit_length() - 1)


def _stretch(ratio: float) -> float:
    """Models with the same routes differ in pace only by what was in progress when the pilot ended."""
    return 1.0 if ratio > 0.995 else ratio
