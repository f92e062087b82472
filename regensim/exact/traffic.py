"""The traffic equations: how often each station of a network is visited, and by whom."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from regensim.basics.arrays import Bools, Floats
from regensim.basics.validation import normalised
from regensim.errors import UnstableModelError
from regensim.models.network import EXIT, CustomerClass, Network, Routing, branches
from regensim.variates.distributions import Distribution


class Flow(NamedTuple):
    """The visits of one class to one station with one service law. Without classes, the class is None."""

    customer_class: str | None
    rate: float
    service: Distribution
    priority: float


@dataclass(frozen=True)
class Traffic:
    """Visit rates if nobody is lost: per unit of time, or in a closed network per visit to `at`.

    Arrays follow `stations`, the names in sorted order. `flows[i]` lists who visits station i, and is
    empty if nobody does. `links[i, j]` says whether customers go from i straight to j. `entries[k, i]`
    is the share of arrival stream k that goes to i first. `class_rates` are the classes' arrival rates.
    """

    stations: tuple[str, ...]
    flows: tuple[tuple[Flow, ...], ...]
    links: Bools
    entries: Floats
    class_rates: dict[str | None, float]

    @cached_property
    def rates(self) -> Floats:
        return np.array([sum((flow.rate for flow in flows), 0.0) for flows in self.flows])

    @cached_property
    def work(self) -> Floats:
        """Visit rate times mean service time: in an open network, the mean number of busy servers."""
        return np.array([sum((flow.rate * flow.service.mean for flow in flows), 0.0) for flows in self.flows])


def open_visits(routing: ArrayLike, entering: ArrayLike) -> Floats:
    """The v with v = entering + v routing, for each (..., n, n) routing matrix and (..., n) inflow."""
    matrix = np.swapaxes(np.asarray(routing, dtype=float), -1, -2)
    return np.linalg.solve(np.eye(matrix.shape[-1]) - matrix, np.asarray(entering)[..., None])[..., 0]


def closed_visits(routing: ArrayLike, reference: int) -> Floats:
    """Visits to each station per visit to station `reference`, for each (..., n, n) routing matrix."""
    cut = np.array(routing, dtype=float)
    cut[..., reference] = 0
    return open_visits(cut, np.eye(cut.shape[-1])[reference])


def reachable(links: Bools, start: Bools) -> Bools:
    """The stations in `start`, and all that can be reached from them."""
    seen, frontier = start.copy(), start
    while frontier.any():
        frontier = links[frontier].any(axis=0) & ~seen
        seen |= frontier
    return seen


def solve_traffic(network: Network) -> Traffic:
    """Raises UnstableModelError if customers can get somewhere from which they never leave or return."""
    names = tuple(sorted(network.stations))
    index = {name: position for position, name in enumerate(names)}
    stream_rates = np.array([1 / stream.interarrival.mean for stream in network.arrivals])
    total = float(stream_rates.sum()) if network.arrivals else 1.0
    routing = np.array([_row(network.stations[name].next, index) for name in names])
    first = np.array([_row(stream.to, index) for stream in network.arrivals]).reshape(-1, len(names))
    links, entries = np.zeros(routing.shape, dtype=bool), np.zeros_like(first)
    rates: list[dict[tuple[str | None, Distribution, float], float]] = [defaultdict(float) for _ in names]

    def add(
        station: int, name: str | None, kind: CustomerClass, rate: float, own: Distribution | None
    ) -> None:
        service = own or network.stations[names[station]].service
        assert service is not None
        rates[station][name, service, kind.priority] += rate

    classes = _classes(network)
    if any(not kind.route for kind, _ in classes.values()):
        visits = _routed_visits(network, names, routing, stream_rates @ first)
        links |= (routing > 0) & (visits > 0)[:, None]
    for name, (kind, share) in classes.items():
        if kind.route:
            stops = [index[step.station] for step in kind.route]
            links[stops[:-1], stops[1:]] = True
            entries[:, stops[0]] += share
            for stop, step in zip(stops, kind.route, strict=True):
                add(stop, name, kind, share * total, step.service)
        else:
            entries += share * first
            for stop in np.flatnonzero(visits).tolist():
                add(stop, name, kind, share * float(visits[stop]), None)
    flows = tuple(
        tuple(Flow(name, rate, service, priority) for (name, service, priority), rate in visitors.items())
        for visitors in rates
    )
    return Traffic(
        names, flows, links, entries, {name: share * total for name, (_, share) in classes.items()}
    )


def _classes(network: Network) -> dict[str | None, tuple[CustomerClass, float]]:
    """The classes that have customers, with their shares. A network without classes has one, None."""
    if not network.classes:
        return {None: (CustomerClass(share=1), 1.0)}
    names = sorted(network.classes)
    shares = normalised([network.classes[name].share for name in names], "the classes' shares").tolist()
    return {name: (network.classes[name], share) for name, share in zip(names, shares, strict=True) if share}


def _row(routing: Routing, index: dict[str, int]) -> Floats:
    row = np.zeros(len(index))
    for target, probability in branches(routing).items():
        if target != EXIT:
            row[index[target]] = probability
    return row


def _routed_visits(network: Network, names: tuple[str, ...], routing: Floats, entering: Floats) -> Floats:
    """The visit rates if every customer follows the stations' `next`."""
    if network.population is None:
        start, way_out = entering > 0, "leave the network"
        ends = np.array([EXIT in branches(network.stations[name].next) for name in names])
    else:
        start = ends = np.array(names) == network.population.at
        way_out = f"come back to {network.population.at}"
    used = reachable(routing > 0, start)
    if trapped := [names[i] for i in np.flatnonzero(used & ~reachable(routing.T > 0, ends))]:
        listed = ", ".join(trapped[:6]) + (", ..." if len(trapped) > 6 else "")
        raise UnstableModelError(
            f"customers who reach {listed} can never {way_out}", ("stations", trapped[0], "next")
        )
    visits, inner = np.zeros(len(names)), routing[np.ix_(used, used)]
    if network.population is None:
        visits[used] = open_visits(inner, entering[used])
    else:
        visits[used] = closed_visits(inner, int(np.argmax(start[used])))
    return np.maximum(visits, 0)
