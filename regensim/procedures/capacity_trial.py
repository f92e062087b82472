"""A trial run that finds an overload which the loads do not show.

A queue that never empties is saturated: what leaves it is all that the stations behind it can take. Its
length is then a random walk, whose drift is the arrival rate less that capacity. So the trial runs the model
as it is, for twice as long each time, until every queue is plainly steady or one plainly drifts. A stable
queue, however close to its capacity, wanders no farther than a walk without drift, and is not refused.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Bools, Floats
from regensim.errors import NoAnswerError
from regensim.exact.overload import unbounded_queues
from regensim.kernels.network.controls import ControlPlan
from regensim.kernels.network.path import NetworkPath
from regensim.kernels.network.sums import name_sums
from regensim.kernels.network.wiring import Wiring
from regensim.models.measures import Measure
from regensim.models.network import Network
from regensim.procedures.simulators.network_ratios import narrowing
from regensim.variates.streams import Streams

_LOOKS = 64
"""Looks at the queues in each stage: enough to measure how far they move from one look to the next."""
_STRIDES = [2**power for power in range(8, 17)]
"""Services between looks, stage by stage. The last sets the cost of a borderline model, 8 million services,
against the least overload that is found, about 0.5% on a short line."""
_DRIFTING = 6.0
"""Standard errors of growth that prove a drift. Fewer would find it sooner, and refuse a stable model."""
_SPANS = 100
"""A stage proves nothing until it lasts this many of the model's longest times, since a queue also grows
throughout one long repair or service, or until a rare long gap."""
_PERIODS = 10
"""Likewise, since a queue grows throughout a rush."""


class Backlog(NamedTuple):
    """Where customers pile up, which is None at the gate of a limit, and what share of all arrivals do."""

    station: str | None
    share: float


def growing_backlog(network: Network, measures: Sequence[Measure], controlled: bool) -> Backlog | None:
    """The queue that grows fastest, if any is proved to grow.

    The seed is fixed, so that a model is accepted or refused whatever the run's seed. A deadlock is left
    for the run itself to report. The `measures` and `controlled` are that run's, whose loop the trial shares.
    """
    places, unbounded = [*sorted(network.stations), None], unbounded_queues(network)
    watched = np.array([place in unbounded if place else bool(network.limits) for place in places])
    circulating = sum(population.size for population in network.populations.values())
    wiring, shortest_proof = Wiring(network), _SPANS * _longest_time(network)
    if network.schedules and network.period:
        shortest_proof = max(shortest_proof, _PERIODS * network.period)
    path = NetworkPath(wiring, Streams(0, "capacity"), also=_switches_of_run(wiring, measures, controlled))
    with suppress(NoAnswerError):
        for stride in _STRIDES:
            lengths = np.array([_advance(path, stride) for _ in range(_LOOKS)])
            stage, moves = name_sums(path.take(), wiring).run[0], np.diff(lengths, axis=0)
            path.check()
            # A steady queue spreads over 0.7 of a move; a random walk over 3, and under 1 once in 2,000.
            if (lengths.std(axis=0) <= moves.std(axis=0)).all():
                break
            growth = moves.sum(axis=0) * (watched & _drifting(moves))
            if growth.max() > circulating and stage["time"] >= shortest_proof:
                share = growth.sum() / len(moves) * _LOOKS / stage["arrivals"]
                return Backlog(places[np.argmax(growth)], float(share))
    return None


def _switches_of_run(wiring: Wiring, measures: Sequence[Measure], controlled: bool) -> list[str]:
    """A loop of the trial's own would nearly double the time of a first run, and give the same digits."""
    parts = [narrowing(wiring.network, measure) for measure in measures]
    plan = ControlPlan(wiring, controlled, parts, by_state=not wiring.network.schedules)
    sampled = any(measure.statistic != "mean" for measure in measures)
    timed = any(measure.quantity == "service_level" for measure in measures)
    return plan.switches + ["watches"] * sampled + ["deadlines"] * timed


def _advance(path: NetworkPath, services: int) -> Floats:
    """Run on, and count those at each station and those at the gates."""
    path.advance(services)
    return path.census()


def _drifting(moves: Floats) -> Bools:
    return moves.mean(axis=0) > _DRIFTING * moves.std(axis=0, ddof=1) / math.sqrt(len(moves))


def _longest_time(network: Network) -> float:
    """E X^3 / E X^2 is near the rare long values of a law that has any, and a few means otherwise."""
    laws = {each.law for each in network.laws() if each.role != "batch" and each.law.mean > 0}
    return max(law.moment(3) / law.moment(2) if law.moment(3) < math.inf else math.inf for law in laws)
