"""One station of an open network. Each formula names the traits that it allows, and any other voids it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.exact.abandonment import erlang_a
from regensim.exact.laws import Law, Laws, law_of
from regensim.exact.queues import Demand, mean_laws, priority_waits, queue_laws, share_exponential_service
from regensim.exact.scope import keys_given
from regensim.exact.traffic import Flow
from regensim.exact.transforms import is_exponential
from regensim.models.network import Arrivals, Station
from regensim.models.queue import Queue
from regensim.variates.distributions import Distribution, Exponential, Gamma

REORDERED = {"lcfs", "random"}
"""Orders of service that look at no service time, and so change no count and no mean."""
SHARING = "processor_sharing"
_KEEPS_ALL = {*REORDERED, SHARING, "priorities", "resume", "batch", "breakdowns", "copies", "uses"}
"""With these, everybody who comes is served, once."""
_ADDING_UP = ("number", "queue_length", "throughput")


@dataclass(frozen=True)
class Served:
    """A station with its visitors, and how they arrive if that is known to be a renewal stream."""

    station: Station
    flows: Sequence[Flow]
    stream: Arrivals | None = None

    @cached_property
    def traits(self) -> set[str]:
        """All that sets it apart from an unlimited queue that serves single customers in order."""
        station, ranked = self.station, len({flow.priority for flow in self.flows}) > 1
        traits = keys_given(station) - {"service", "servers", "next", "patience", "on_abandon", "dispatch"}
        traits |= {station.discipline, station.preemption if ranked else "none"}
        traits |= {"priorities"} if ranked and not station.shares else set()
        traits |= {"patience" for flow in self.flows if flow.patience}
        traits |= {"batch"} if self.stream and self.stream.batched else set()
        if station.servers == math.inf and not station.uses:
            traits -= {*REORDERED, SHARING, "priorities", "resume", "restart", "patience", "waiting_room"}
        return traits - {"discipline", "fcfs", "preemption", "none"}

    @cached_property
    def rates(self) -> Floats:
        return np.array([flow.rate for flow in self.flows])

    @property
    def rate(self) -> float:
        return float(self.rates.sum())

    @cached_property
    def services(self) -> Floats:
        return np.array([flow.service.mean for flow in self.flows])

    @property
    def demands(self) -> list[Demand]:
        return [Demand(flow.rate, flow.service, flow.priority) for flow in self.flows]

    @property
    def poisson(self) -> bool:
        return self.stream is not None and is_exponential(self.stream.interarrival)

    @property
    def alike(self) -> bool:
        """Whether the flows have one service law and one patience."""
        one_service = share_exponential_service(self.demands) or len({f.service for f in self.flows}) == 1
        return one_service and len({flow.patience for flow in self.flows}) == 1

    @property
    def keeps_all(self) -> bool:
        return self.traits <= _KEEPS_ALL | {"restart"}

    @property
    def is_product_form(self) -> bool:
        """Whether it is quasi-reversible: Poisson streams in, Poisson streams out."""
        traits = self.traits - ({"copies"} if self.station.dispatch == "random" else set())
        if not self.flows or traits == {SHARING} or (not traits and self.station.servers == math.inf):
            return True
        return traits <= REORDERED and share_exponential_service(self.demands)

    def average(self, values: Floats) -> float:
        return float(values @ self.rates) / self.rate

    def as_queue(self, service: Distribution) -> Queue:
        assert self.stream is not None
        servers, room = self.station.servers, self.station.waiting_room
        return Queue(
            interarrival=self.stream.interarrival, service=service, servers=servers, waiting_room=room
        )


class Solved(NamedTuple):
    """The station's laws, and each flow's mean wait and sojourn. These are None if all flows fare alike."""

    laws: Laws
    waits: Floats | None = None
    sojourns: Floats | None = None


def station_laws(served: Served) -> Solved:
    """By the first formula that allows all the station's traits and whose other conditions hold."""
    for allowed, formula in _FORMULAS:
        if served.traits <= allowed and (solved := formula(served)):
            return solved._replace(laws=certainties(served, solved.laws) | solved.laws)
    return Solved({})


def certainties(served: Served, laws: Laws) -> Laws:
    """What follows from the station's other laws, and from the traits that it lacks."""
    traits, failures = served.traits, served.station.breakdowns
    sure = {"blocked": Law(0.0), "availability": Law(1.0)}
    if failures:
        down = failures.repair.mean / failures.up.mean
        busy = laws.get("utilization", Law()).mean
        sure["availability"] = Law({"busy": 1 - busy * down, "always": 1 / (1 + down)}[failures.clock])
    if "patience" not in traits:
        sure["abandonment"] = Law(0.0)
    if traits <= {*REORDERED, "waiting_room", "copies"}:
        lost, wait = laws.get("loss", Law()).mean, laws.get("wait", Law())
        sure["service_level"] = Law(tail=lambda time: lost + (1 - lost) * wait.probability(">", time))
    return sure


def class_laws(served: Served, solved: Solved, own: Sequence[int]) -> Laws:
    """The laws at this station of the class that has these flows."""
    rates = served.rates[own]
    if solved.waits is None or solved.sojourns is None:
        return _scaled(solved.laws, float(rates.sum()) / served.rate, *_ADDING_UP, "utilization")
    if not served.keeps_all:
        return {"sojourn": Law(float(np.average(solved.sojourns[own], weights=rates)))}
    part = Served(served.station, [served.flows[flow] for flow in own])
    return from_means(part, solved.waits[own], solved.sojourns[own]).laws | {"abandonment": Law(0.0)}


def _scaled(laws: Laws, factor: float, *quantities: str) -> Laws:
    return laws | {name: Law(laws[name].mean * factor) for name in quantities if name in laws}


def _means_only(laws: Laws, *quantities: str) -> Laws:
    return _scaled(laws, 1.0, *quantities)


def from_means(served: Served, waits: Floats, sojourns: Floats | None = None) -> Solved:
    sojourns = waits + served.services if sojourns is None else sojourns
    laws = mean_laws(
        served.rate, served.average(served.services), served.station.all_servers, served.average(waits)
    )
    sojourn = served.average(sojourns)
    return Solved(laws | {"sojourn": Law(sojourn), "number": Law(served.rate * sojourn)}, waits, sojourns)


def _in_order(served: Served) -> Solved | None:
    """A queue with one kind of customer, in any order that changes only the distribution of the waits."""
    if served.stream is None or not served.alike:
        return None
    laws = queue_laws(served.as_queue(served.flows[0].service))
    if served.traits & REORDERED and "wait" in laws and served.station.waiting_room != 0:
        wait = laws["wait"]
        at_zero = Law(wait.mean, lambda time: wait.tail(0.0) if time == 0 else math.nan)
        laws = _means_only(laws, "sojourn") | {"wait": at_zero}
    return Solved(laws)


def _insensitive(served: Served) -> Solved | None:
    """Unlimited servers, processor sharing and no waiting room: only the mean service time matters."""
    station, service = served.station, served.average(served.services)
    never_waits = station.servers == math.inf or station.waiting_room == 0
    if not served.poisson or not service or not (never_waits or station.shares):
        return None
    laws = queue_laws(served.as_queue(Exponential(service)))
    if "wait" not in laws:
        return None
    if never_waits:
        tails = [law_of(flow.service).tail for flow in served.flows]
        laws["sojourn"] = Law(service, lambda time: served.average(np.array([tail(time) for tail in tails])))
    else:
        laws = _means_only(laws, "wait", "sojourn")
    waits = served.services * laws["wait"].mean / service
    return Solved(laws, waits, waits + served.services)


def _impatient(served: Served) -> Solved | None:
    flow, station = served.flows[0], served.station
    if not (served.poisson and served.alike and flow.patience):
        return None
    if not (is_exponential(flow.service) and is_exponential(flow.patience)):
        return None
    laws = erlang_a(
        served.rate, flow.service.mean, flow.patience.mean, int(station.servers), station.waiting_room
    )
    if served.traits & REORDERED:
        laws = {name: law for name, law in laws.items() if name not in ("wait", "sojourn", "service_level")}
    return Solved(laws)


def _by_priority(served: Served) -> Solved | None:
    if not served.poisson or served.station.servers == math.inf:
        return None
    return from_means(served, priority_waits(served.demands, int(served.station.servers)))


def _preemptive(served: Served) -> Solved | None:
    """A priority sees only itself and those above it, which make a queue without priorities."""
    servers = served.station.servers
    if not served.poisson or not (servers == 1 or share_exponential_service(served.demands)):
        return None
    waits, ranks = np.empty(len(served.flows)), np.array([flow.priority for flow in served.flows])
    waiting_above = 0.0
    for rank in np.unique(ranks):
        seen = [demand._replace(priority=0) for demand in served.demands if demand.priority <= rank]
        in_order, own = float(priority_waits(seen, int(servers))[0]), ranks == rank
        if servers == 1:
            above = float((served.rates * served.services)[ranks < rank].sum())
            waits[own] = (in_order + above * served.services[own]) / (1 - above)
        else:
            waiting = in_order * served.rates[ranks <= rank].sum()
            waits[own], waiting_above = (waiting - waiting_above) / served.rates[own].sum(), waiting
    return from_means(served, waits)


def _interrupted(served: Served) -> Solved | None:
    """M/G/1 with batches and with failures at a constant rate. Repairs count as part of a longer service."""
    failures = served.station.breakdowns
    if served.stream is None or not served.poisson or served.station.servers != 1:
        return None
    if failures and not is_exponential(failures.up):
        return None
    down, spread = (failures.repair.moment(k) / failures.up.mean if failures else 0.0 for k in (1, 2))
    held = served.services * (1 + down)
    squares = np.array([flow.service.moment(2) for flow in served.flows]) * (1 + down) ** 2
    load, sizes = served.rate * served.average(held), served.stream.sizes
    ahead_in_batch = (sizes.moment(2) / sizes.mean - 1) / 2 * served.average(held)
    residual = served.rate * served.average(squares + served.services * spread) / 2 + ahead_in_batch
    if failures and failures.clock == "always":
        residual += (1 - load) * spread / (1 + down) / 2
    waits = np.full(len(held), residual / (1 - load))
    return from_means(served, waits, waits + held)


def _one_copy(served: Served) -> Solved | None:
    """Dealt at random, a Poisson stream stays one. Dealt in turn, its gaps become sums of gaps."""
    station, copies = served.station, served.station.copies
    if not served.poisson or copies == 1 or station.servers == math.inf:
        return None
    gaps = {"random": Exponential(copies / served.rate), "round_robin": Gamma(copies, 1 / served.rate)}
    if station.dispatch not in gaps:
        return None
    flows = [flow._replace(rate=flow.rate / copies) for flow in served.flows]
    solved = station_laws(
        Served(replace(station, copies=1), flows, Arrivals(interarrival=gaps[station.dispatch]))
    )
    return solved._replace(laws=_scaled(solved.laws, copies, *_ADDING_UP))


def _balance(served: Served) -> Solved:
    """What comes in goes out, whatever the distributions."""
    never_waits = served.station.servers == math.inf and not served.station.uses
    solved = from_means(served, np.full(len(served.flows), 0.0 if never_waits else math.nan))
    if served.station.servers == math.inf and served.station.copies > 1:
        del solved.laws["utilization"]
    return solved


_FORMULAS: list[tuple[set[str], Callable[[Served], Solved | None]]] = [
    ({*REORDERED, "waiting_room"}, _in_order),
    ({*REORDERED, "waiting_room", SHARING}, _insensitive),
    ({*REORDERED, "waiting_room", "patience"}, _impatient),
    ({*REORDERED, "priorities"}, _by_priority),
    ({"priorities", "resume"}, _preemptive),
    ({*REORDERED, "batch", "breakdowns"}, _interrupted),
    (
        {*REORDERED, SHARING, "copies", "waiting_room", "patience", "priorities", "resume", "breakdowns"},
        _one_copy,
    ),
    (_KEEPS_ALL, _balance),
]
