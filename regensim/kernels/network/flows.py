"""A rough picture of where a network's work goes, as if all followed `next` and nobody were turned away.

It only shapes the pooled controls. Where it is wrong they gain less, and their mean is still zero.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from regensim.basics.arrays import Floats, Ints
from regensim.exact.traffic import working_servers
from regensim.kernels.network.wiring import Wiring

_HIGHEST_LOAD = 0.95
"""A station that seems busier is mostly held back by something that this picture leaves out."""
_MOST_STEPS = 400


class Flows:
    """Arrays follow the places: the network's stops, then its streams, and last the way out.

    Link i is the wiring's branch i. It leads from `origins[i]` to `targets[i]` with chance `chances[i]`.
    """

    def __init__(self, wiring: Wiring) -> None:
        network = wiring.network
        self.nodes = np.array(list(wiring.node_index.values()))
        self.forks = [*wiring.nodes[self.nodes], *wiring.streams]
        self.size, self.outside = len(self.forks) + 1, len(self.forks)
        self.entrances = range(len(self.nodes), self.outside)
        self.sites = self.padded(wiring.node_sites[self.nodes])
        self.services = self.padded(np.array([stop.service.mean for stop in network.stops.values()]))
        self.origins = np.repeat(np.arange(self.outside), [fork["branches"] for fork in self.forks])
        self.targets = np.searchsorted(self.nodes, wiring.branches["target"])
        self.targets[self.targets == len(self.nodes)] = self.outside
        self.chances = wiring.probabilities
        self.servers = np.array([working_servers(network.stations[name]) for name in wiring.station_names])
        self.at_home = self.padded(wiring.nodes["home"][self.nodes])
        self.rates = self._rates(wiring)
        self.loads = np.minimum(self.by_site(self.rates * self.services) / self.servers, _HIGHEST_LOAD)
        self.mean_services = self.per_visit(self.services)

    def padded(self, by_stop: NDArray[Any]) -> NDArray[Any]:
        return np.pad(by_stop, (0, self.size - len(by_stop)))

    def by_site(self, by_place: Floats) -> Floats:
        stops = len(self.nodes)
        return add_up(self.sites[:stops], by_place[:stops], len(self.servers))

    def per_visit(self, by_place: Floats) -> Floats:
        """At each site, the mean over its visits; 0 if no class stops there."""
        return quotient(self.by_site(self.rates * by_place), self.by_site(self.rates))

    def next_step(self, values: Floats) -> Floats:
        """From each place, the mean value of the place that follows it."""
        return add_up(self.origins, self.chances * values[self.targets], self.size)

    def ahead(self, values: Floats, kept: Floats) -> Floats:
        """From each place, the sum of the values to be met, of which a step to a place keeps a share."""
        return _series(values, self.targets, self.origins, kept[self.targets] * self.chances)

    def downstream(self) -> Ints:
        """The links between stops, each after those that lead to it, as far as loops allow.

        That is the reverse of the order in which a depth-first search, likeliest link first, finishes them.
        """
        firsts = np.searchsorted(self.origins, np.arange(self.size + 1))
        starts = [*np.flatnonzero(self.at_home).tolist(), *self.entrances]
        pending, seen = [(place, False) for place in starts], set()
        finished: list[int] = []
        while pending:
            place, explored = pending.pop()
            own = range(firsts[place], firsts[place + 1])
            if explored:
                finished += own
            elif place not in seen:
                seen.add(place)
                pending.append((place, True))
                pending += [(self.targets[link], False) for link in sorted(own, key=self.chances.__getitem__)]
        links = np.array(finished[::-1], np.int64)
        return links[(self.origins[links] < len(self.nodes)) & (self.targets[links] != self.outside)]

    def _rates(self, wiring: Wiring) -> Floats:
        network, rates = wiring.network, np.zeros(self.size)
        for place, inflow in enumerate(network.inflows, len(self.nodes)):
            visits = self._visits(place)
            rates += (
                self._filled(visits, np.inf) if inflow.arrivals.saturated else visits * inflow.arrivals.rate
            )
        for name, population in network.populations.items():
            home = int(np.searchsorted(self.nodes, wiring.node_index[name, population.at]))
            rates += self._filled(self._visits(home), population.size)
        return rates + 1e-9 * rates.max()  # Some places are reached by other rules alone.

    def _visits(self, start: int) -> Floats:
        entering = (np.arange(self.size) == start) * 1.0
        return _series(entering, self.origins, self.targets, self.chances * ~self.at_home[self.targets])

    def _filled(self, visits: Floats, customers: float) -> Floats:
        """The rates at which an open network with these visits would hold about so many customers."""
        work = self.by_site(visits * self.services)
        loads = work / self.servers
        if not loads.any():
            return visits
        paces = np.linspace(0, _HIGHEST_LOAD / loads.max(), 64)
        busy = np.outer(paces, loads)
        held = paces * work.sum() + (busy**2 / (1 - busy)).sum(axis=1)
        return visits * float(np.interp(customers, held, paces))


def quotient(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0)


def add_up(indices: Ints, values: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(indices, values, size), float)


def _series(first: Floats, origins: Ints, targets: Ints, shares: Floats) -> Floats:
    """`first`, plus what the links pass on of it, plus what they pass on of that, and so on."""
    total, term = first.copy(), first
    for _ in range(_MOST_STEPS):
        term = add_up(targets, shares * term[origins], len(first))
        total += term
        if term.max() <= 1e-6 * total.max():
            break
    return total
