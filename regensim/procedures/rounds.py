"""Running several models side by side, a round of jobs at a time.

The size and number of jobs follow from the results so far and from nothing else, so neither the number of
workers nor the backend changes a digit.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from regensim.basics.jobs import Job, JobMapper
from regensim.diagnosis.readings import Reader, Reading
from regensim.diagnosis.spread import FEWEST_BATCHES, ROWS_PER_BATCH
from regensim.estimators.row_table import RowTable
from regensim.procedures.collect import Plan, simulate
from regensim.procedures.method import Choice
from regensim.procedures.pilot import Pilot
from regensim.procedures.request import Request
from regensim.procedures.simulators.base import Simulator
from regensim.variates.streams import Coupling

_SHORTEST_RUN = 2**16
_SHORTEST_JOB, _LONGEST_JOB = 2**18, 2**24
_JOBS_PER_ROUND, _MOST_JOBS_PER_ROUND = 32, 4096
_LONGEST_BRIEF_ROUND = 2**26
_WARM_UPS_PER_JOB, _WARM_UPS_PER_REPLICATION = 32, 8
_FEWEST_ROWS, _ROWS_PER_CONTROL, _MOST_ROWS = 512, 24, 3072
"""Bounds on a full table. Just after a merge it holds half as many."""
_LEAST_BANDWIDTH = 96


class Round(NamedTuple):
    """`jobs` jobs, each with `length` observations in rows of `row_size`, and `limit` at the very most."""

    jobs: int
    length: int
    row_size: int
    limit: int


class Rounds:
    def __init__(
        self,
        simulators: Sequence[Simulator],
        pilots: Sequence[Pilot],
        choice: Choice,
        request: Request,
        coupling: Coupling,
    ) -> None:
        self._choice, self._request = choice, request
        paces = [pilot.spent / max(pilot.arrivals, 1) for pilot in pilots]
        if not all(pilot.arrivals for pilot in pilots):
            paces = [1.0] * len(pilots)
        self.plans = [
            Plan(
                simulator,
                choice.method,
                choice.warm_up,
                pilot.grids,
                pilot.cautious,
                coupling,
                _stretch(pace / max(paces)),
            )
            for simulator, pilot, pace in zip(simulators, pilots, paces, strict=True)
        ]
        self._controls = max(max(simulator.tiers, default=0) for simulator in simulators)
        most_rows = min(max(_ROWS_PER_CONTROL * self._controls, _FEWEST_ROWS), _MOST_ROWS)
        self._tables = [RowTable(most_rows) for _ in simulators]
        for table, simulator, pilot in zip(self._tables, simulators, pilots, strict=True):
            table.spent = simulator.spent + pilot.spent
        self.length = 0
        """Observations in the rows so far, for the model with the most."""
        self._jobs_done = 0

    @property
    def spent(self) -> list[int]:
        return [table.spent for table in self._tables]

    @property
    def first_length(self) -> int:
        if self._request.target is None:
            return self._request.budget
        return max(FEWEST_BATCHES * ROWS_PER_BATCH * self._choice.memory, _SHORTEST_RUN)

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
        brief = len(jobs) * layout.length <= _LONGEST_BRIEF_ROUND
        for position, result in enumerate(mapper(jobs, brief=brief)):
            self._tables[position % len(self.plans)].add(result, layout.row_size)
        self._jobs_done += layout.jobs
        self.length += layout.jobs * layout.length
        return True

    def read(self) -> list[list[Reading]]:
        """Each model's readings."""
        memory, bandwidth = self._choice.memory, None
        if self._choice.method == "batch_means":
            # Slower components show more of a control's effect, but many controls need many components.
            memories = self.length // memory
            bandwidth = max(memories // 8, min(memories // 2, 5 * self._controls // 2), _LEAST_BANDWIDTH)
        confidence, pairs = self._request.confidence, zip(self.plans, self._tables, strict=True)
        return [Reader(table, plan.design(memory, bandwidth), confidence).read() for plan, table in pairs]

    def _lay_out(self, wanted: int) -> Round | None:
        """None if what is left of the budget would add too little to be worth a warm-up."""
        left, warm_up = self._request.budget - max(self.spent), self._choice.warm_up
        if self._jobs_done and left < max(self.length // 100, 2 * warm_up, 1):
            return None
        jobs, length = self._split(min(wanted, left))
        row_size = min(self._tables[0].row_size_after(jobs * length), _power_of_two(length))
        wish = Round(jobs, length, row_size, limit=left // jobs)
        return self._of_replications(wish) if self._choice.method == "replications" else self._of_paths(wish)

    def _split(self, observations: int) -> tuple[int, int]:
        """The jobs and their length: enough to share among workers, each long enough to repay its start."""
        shortest = max(_SHORTEST_JOB, _WARM_UPS_PER_JOB * max(self._choice.warm_up, self._choice.memory))
        length = max(min(observations // _JOBS_PER_ROUND, _LONGEST_JOB), shortest)
        jobs = min(max(observations // length // 2 * 2, 1), _MOST_JOBS_PER_ROUND)  # Even, for two cores.
        return jobs, min(math.ceil(observations / jobs), 2 * length)

    def _of_replications(self, wish: Round) -> Round | None:
        """Each row has its own warm-up, so rows are as long as still leaves enough of them."""
        warm_up, longest = self._choice.warm_up, max(self._request.budget // (4 * FEWEST_BATCHES), 1)
        worthwhile = min(max(_WARM_UPS_PER_REPLICATION * warm_up, 2**13), longest)
        row_size = max(wish.row_size, _power_of_two(worthwhile))
        rows = min(math.ceil(wish.length / row_size), wish.limit // (row_size + warm_up))
        if not rows and self._jobs_done:
            return None
        return wish._replace(length=max(rows, 1) * row_size, row_size=row_size)

    def _of_paths(self, wish: Round) -> Round:
        """Whole rows, with room to finish their last cycles: past a fixed length, but never past a cap."""
        memory, whole_rows = self._choice.memory, math.ceil(wish.length / wish.row_size) * wish.row_size
        length = min(whole_rows, wish.limit - self._choice.warm_up)
        overrun = 0 if self._request.target else max(length, 100 * memory)
        return wish._replace(length=length, limit=min(wish.limit + overrun, 4 * length + 1000 * memory))


def _power_of_two(at_most: int) -> int:
    return 1 << (at_most.bit_length() - 1)


def _stretch(ratio: float) -> float:
    """Models with the same routes differ in pace only by what was in progress when the pilot ended."""
    return 1.0 if ratio > 0.995 else ratio
