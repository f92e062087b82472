"""The traffic equations: how often each station of a network is visited, and by whom."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from regensim.basics.arrays import Floats
from regensim.errors import UnstableModelError
from regensim.exact.anchored import solve_anchored
from regensim.exact.graphs import Graph
from regensim.exact.restarts import restart_rates, restarted_moment
from regensim.models.layout import Inflow, Place
from regensim.models.network import Network, Station
from regensim.variates.distributions import Distribution

Visits = dict[Place, float]

_DENSE_PLACES = 500
"""Up to here a dense solution is quicker than loading the sparse solvers."""


class Flow(NamedTuple):
    """The visits of one class to one station with one service law. Without classes, the class is None."""

    customer_class: str | None
    rate: float
    service: Distribution
    priority: float
    patience: Distribution | None = None
    restart_rate: float = 0.0

    def moment(self, order: int) -> float:
        """Of the time that a visit is served for, counting the work that restarts are sure to waste."""
        return restarted_moment(self.service, self.restart_rate, order)


@dataclass(frozen=True)
class Traffic:
    """Visit rates if nobody is lost, abandons or overflows.

    They are per unit of time, except that a lone population's are per visit to its `at`. A saturated source,
    or a population among other customers, counts at the most that its bottleneck lets through.

    Arrays follow `stations`, the names in sorted order. `flows[i]` lists who visits station i, and is empty
    if nobody does. `graph` links each station to those that customers go to next, by any rule.
    `class_rates` are the rates at which the classes arrive, or start a trip.
    """

    stations: tuple[str, ...]
    flows: tuple[tuple[Flow, ...], ...]
    graph: Graph
    class_rates: dict[str | None, float]

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.stations)}

    @cached_property
    def rates(self) -> Floats:
        return np.array([sum((flow.rate for flow in flows), 0.0) for flows in self.flows])

    @cached_property
    def work(self) -> Floats:
        """Visit rate times mean service time: in an open network, the mean number of busy servers."""
        return np.array([sum((flow.rate * flow.moment(1) for flow in flows), 0.0) for flows in self.flows])


def working_servers(station: Station) -> float:
    """How many servers are at work, on average, while there is work for all. The clock makes no odds then."""
    failures = station.breakdowns
    return station.all_servers / (1 + failures.repair.mean / failures.up.mean if failures else 1)


def traffic_of(network: Network) -> Traffic | None:
    """None where `next` leads nowhere, yet customers can abandon, be lost or deadlock.

    Raises UnstableModelError if customers can get somewhere from which they never leave or return.
    """
    _require_way_out(network, by_any_rule=True)
    try:
        return solve_traffic(network)
    except UnstableModelError:
        return None


def solve_traffic(network: Network) -> Traffic:
    """Raises UnstableModelError if `next` can lead somewhere from which it never leads out or back."""
    _require_way_out(network, by_any_rule=False)
    rates: Visits = defaultdict(float)
    class_rates: dict[str | None, float] = defaultdict(float)
    entering = entry_rates(network, network.inflows)
    for place, rate in entering.items():
        class_rates[place[0] or None] += rate
    rates.update(visit_rates(network, entering))
    for name in network.populations:
        class_rates[name or None], visits = _circulation(network, name)
        rates.update(visits)

    index = {name: position for position, name in enumerate(sorted(network.stations))}
    stops, restarts = network.reached, restart_rates(network)
    alike: list[dict[Flow, float]] = [defaultdict(float) for _ in index]
    for place, stop in stops.items():
        if rates[place] > 0:
            priority = network.kinds[place[0]].priority
            flow = Flow(place[0] or None, 0.0, stop.service, priority, stop.patience, restarts.get(place, 0))
            alike[index[stop.station]][flow] += rates[place]
    flows = tuple(tuple(flow._replace(rate=rate) for flow, rate in each.items()) for each in alike)
    links = ((index[stop.station], index[stops[to].station]) for stop in stops.values() for to in stop.onward)
    return Traffic(tuple(index), flows, Graph(len(index), links), dict(class_rates))


def entry_rates(network: Network, inflows: Sequence[Inflow]) -> Visits:
    """The rate from outside into each place."""
    rates: Visits = defaultdict(float)
    for _, stream, entries in inflows:
        rate = _saturated_rate(network, entries) if stream.saturated else stream.rate
        for place, share in entries.items():
            rates[place] += rate * share
    return rates


def _saturated_rate(network: Network, entries: Visits) -> float:
    """The rate that fills the source's station, or else a station or a pool that holds it back."""
    stops, visits = network.reached, visit_rates(network, entries)
    fed = stops[next(iter(entries))].station
    unblocking = {place for place in visits if network.stations[stops[place].station].when_full != "block"}
    work = _work_by_station(network, visit_rates(network, entries, unblocking))
    work[fed] = _work_by_station(network, visits)[fed]
    loads = [amount / working_servers(network.stations[name]) for name, amount in work.items()]
    for pool, size in network.pools.items():
        loads.append(sum(work[name] for name in work if pool in network.stations[name].uses) / size)
    return 1 / max(loads)


def visit_rates(network: Network, entering: Visits, ends: Collection[Place] = ()) -> Visits:
    """The visits of those who enter at these rates and follow `next`, short of any place among the `ends`."""
    places = list(entering)
    index = {place: position for position, place in enumerate(places)}
    onward: list[dict[int, float]] = []
    for place in places:
        onward.append({})
        for target, chance in network.reached[place].next.items():
            if target is not None and target not in ends:
                if index.setdefault(target, len(places)) == len(places):
                    places.append(target)
                onward[-1][index[target]] = chance
    return dict(zip(places, _sparse_visits(onward, dict(enumerate(entering.values()))).tolist(), strict=True))


def _work_by_station(network: Network, visits: Visits) -> dict[str, float]:
    work: dict[str, float] = defaultdict(float)
    for place, rate in visits.items():
        work[network.reached[place].station] += rate * network.reached[place].service.mean
    return work


def _circulation(network: Network, name: str) -> tuple[float, Visits]:
    """A population's rate of trips, and its visits."""
    population = network.populations[name]
    home = (name, population.at)
    visits = visit_rates(network, {home: 1.0}, {home})
    work = _work_by_station(network, visits)
    if (len(network.populations) == 1 and not network.inflows) or not any(work.values()):
        return 1.0, visits
    bottleneck = max(amount / working_servers(network.stations[at]) for at, amount in work.items())
    trips = 1 / max(bottleneck, math.fsum(work.values()) / population.size)
    return trips, {place: trips * rate for place, rate in visits.items()}


def _require_way_out(network: Network, by_any_rule: bool) -> None:
    stops = network.reached
    index = {place: position for position, place in enumerate(stops)}
    homes = [(name, population.at) for name, population in network.populations.items()]
    entries = [place for inflow in network.inflows for place in inflow.entries]
    links, ends = [], [index[home] for home in homes]
    for place, stop in stops.items():
        links += [(index[place], index[to]) for to in (stop.onward if by_any_rule else stop.next) if to]
        fills = network.stations[stop.station].waiting_room is not None
        sheds = (fills or (stop.patience and not stop.on_abandon)) and place[0] not in network.populations
        if None in stop.next or (by_any_rule and sheds):
            ends.append(index[place])
    graph = Graph(len(stops), links)
    used = graph.reach(graph.marks(index[place] for place in homes + entries))
    if trapped := list(compress(stops, used & ~graph.reversed.reach(graph.marks(ends)))):
        owner = trapped[0][0]
        names = [stops[place].station for place in trapped if place[0] == owner]
        listed = ", ".join(names[:6]) + (", ..." if len(names) > 6 else "")
        population = network.populations.get(owner)
        way_out = f"come back to {population.at}" if population else "leave the network"
        raise UnstableModelError(
            f"customers who reach {listed} can never {way_out}", ("stations", names[0], "next")
        )


def open_visits(routing: ArrayLike, entering: ArrayLike) -> Floats:
    """The v with v = entering + v routing, for each (..., n, n) routing matrix and (..., n) inflow."""
    matrix = np.swapaxes(np.asarray(routing, dtype=float), -1, -2)
    return np.linalg.solve(np.eye(matrix.shape[-1]) - matrix, np.asarray(entering)[..., None])[..., 0]


def closed_visits(routing: ArrayLike, reference: int) -> Floats:
    """Visits to each station per visit to station `reference`, for each (..., n, n) routing matrix."""
    cut = np.array(routing, dtype=float)
    cut[..., reference] = 0
    return open_visits(cut, np.eye(cut.shape[-1])[reference])


def _sparse_visits(onward: Sequence[Mapping[int, float]], entering: Mapping[int, float]) -> Floats:
    """`open_visits` for one network, with the entries that are not 0. Every place must have a way out."""
    size, total = len(onward), sum(entering.values())
    if not total:
        return np.zeros(size)
    # With the outside as one more place, the visits are a chain's stationary law.
    rows = [{**row, size: max(1 - sum(row.values()), 0.0)} for row in onward]
    rows.append({place: rate / total for place, rate in entering.items()})
    origins = np.repeat(np.arange(size + 1), [len(row) for row in rows])
    targets, shares = [to for row in rows for to in row], [share for row in rows for share in row.values()]
    if size <= _DENSE_PLACES:
        routing = np.zeros((size + 1, size + 1))
        routing[origins, targets] = shares
        return total * np.maximum(open_visits(routing[:size, :size], routing[size, :size]), 0)
    from scipy.sparse import csr_array

    visits = solve_anchored(csr_array((shares, (origins, targets)), shape=(size + 1, size + 1)), size).visits
    return total * visits[:size] / visits[size]
