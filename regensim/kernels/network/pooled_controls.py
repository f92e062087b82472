"""A few controls for a network with too many draws to give each its own.

Each draw's surprise is read as customers in unexpected places: a long service keeps some at its station
and from those that follow, a branch puts one at its target in place of the average target, and a long gap
keeps some out. What that costs later is about the work it adds at each site, times the work already
there, over the site's spare capacity. Work counts both where it is and, discounted, where it is heading.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from regensim.basics.arrays import Bools, Floats
from regensim.kernels.network import records
from regensim.kernels.network.flows import Flows, add_up, quotient
from regensim.kernels.network.records import CROWD, NONE, SQUARE, PooledTables, Records
from regensim.kernels.network.wiring import Row, Wiring, table

_DISCOUNT = 0.6
"""Per step, on work that has yet to reach a site. Lines gain from more, and tangles from less."""
_COMPLETIONS_PER_STOP, _LINKS_PER_COMPLETION = 1.5, 3
"""A longer stretch costs less time, and starts from a staler state."""
_PRODUCTS = 4
_MOST_PARTS = 24
"""Each has about a dozen controls of its own, which every measure's fit must carry."""

Part = tuple[int, int]
"""A site and a class that a measure asks about. NONE stands for all."""


class PooledControls:
    """The tables are a plan's, whose raw sums so far take `width`. The products come after these."""

    def __init__(self, wiring: Wiring, sources: Records, branches: Records, width: int) -> None:
        self._wiring, self._flows, self._columns = wiring, Flows(wiring), sources["controls"]
        flows, self._first_product = self._flows, width
        self.width = width + _PRODUCTS * len(wiring.sites)
        lengths = _COMPLETIONS_PER_STOP * len(flows.nodes), len(branches) / _LINKS_PER_COMPLETION
        self.stretch = round(max(lengths))
        pushes = [*self._holding_pushes(), *self._arrival_pushes(), *self._branch_pushes(branches)]
        self._pushes = table(records.PUSH, [push for push in pushes if push["column"] != NONE])

    def tables(self, nodes: Records, stations: Records) -> PooledTables:
        """For the loop, from the nodes and stations that point at their features."""
        flows = self._flows
        stops, work = nodes[flows.nodes], flows.by_site(flows.rates * flows.services)[flows.sites]
        places = np.zeros(flows.size, records.PLACE)
        places["service"], places["load"] = flows.services, 2 * flows.sites
        places["per_work"] = quotient(flows.rates, work)
        places["waiting_feature"] = flows.padded(stops["waiting_feature"])
        places["work_feature"] = flows.padded(stations["work_feature"][stops["station"]])
        links = np.zeros(len(flows.chances), records.LINK)
        links["origin"], links["target"], links["share"] = flows.origins, flows.targets, flows.chances
        onward = links[flows.downstream()]
        onward["share"] *= _DISCOUNT
        loads = np.zeros(2 * len(self._wiring.sites), records.LOAD)
        return PooledTables(self._pushes, links[flows.targets != flows.outside], onward, places, loads)

    def weights(self, parts: Sequence[Part]) -> list[Floats]:
        """By tier, the controls' weights on the raw sums: for the whole network, and then for its parts."""
        whole = (NONE, NONE)
        own = [self._controls_for(*part) for part in sorted(set(parts) - {whole})[:_MOST_PARTS]]
        return [self._controls_for(*whole), *([np.vstack(own)] if own else [])]

    def _controls_for(self, site: int, kind: int) -> Floats:
        flows, stops = self._flows, self._wiring.nodes[self._flows.nodes]
        of_kind = flows.padded(1.0 * ((stops["kind"] == kind) | (kind == NONE)))
        asked = of_kind * ((flows.sites == site) | (site == NONE))
        shares = flows.per_visit(asked)
        urgency = quotient(shares, flows.mean_services * (1 - flows.loads)) / flows.servers
        # What one more customer adds to a site's customer time, at the site's usual congestion.
        delay = (urgency * flows.mean_services / (1 - flows.loads))[flows.sites] * flows.services
        to_the_end = 1.0 - flows.at_home
        controls = np.array(
            [
                *np.pad(np.kron(urgency, np.eye(_PRODUCTS)), ((0, 0), (self._first_product, 0))),
                self._priced(delay, np.full(flows.size, _DISCOUNT)),
                *(self._priced(values, to_the_end) for values in (delay, asked * flows.services, asked)),
                *self._by_role(shares > 0, urgency),
            ]
        )
        return controls[controls.any(axis=1)]

    def _priced(self, values: Floats, kept: Floats) -> Floats:
        """The sum of all surprises, where a customer costs the `values` that lie ahead: see `Flows.ahead`."""
        pushes, cost = self._pushes, self._flows.ahead(values, kept)
        gained = np.where(pushes["stays"], cost[pushes["target"]], (kept * cost)[pushes["target"]])
        prices = pushes["factor"] * (gained - self._flows.next_step(kept * cost)[pushes["origin"]])
        return add_up(pushes["column"], prices, self.width)

    def _by_role(self, sites: Bools, urgency: Floats) -> Iterator[Floats]:
        """Each role's surprises, their squares and their products with the crowd, over all its sources."""
        controls: dict[tuple[str, int], Floats] = defaultdict(lambda: np.zeros(self.width))
        for (name, law, site), column in zip(self._wiring.sources, self._columns, strict=True):
            role = name.partition("/")[0]
            if column == NONE or (law is None and role != "dispatch") or (site != NONE and not sites[site]):
                continue
            scale = 1 / law.mean if law else 1.0
            controls[role, 0][column] = controls[role, CROWD][column + CROWD] = scale
            if law and law.control_degree == 2:
                controls[role, SQUARE][column + SQUARE] = scale if site == NONE else urgency[site]
        yield from controls.values()

    def _holding_pushes(self) -> Iterator[Row]:
        """A service or a repair holds up the customers who could have been served in its time."""
        wiring, flows = self._wiring, self._flows
        holders: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for place, node in enumerate(wiring.nodes[flows.nodes]):
            holders[node["source"]].append((place, 1.0))
            if (first := wiring.stations["first_server"][node["station"]]) != NONE:
                up, repair = wiring.servers[first][["up", "repair"]].item()
                failures = wiring.network.stations[wiring.station_names[flows.sites[place]]].breakdowns
                assert failures is not None
                holders[repair].append((place, 1.0))
                holders[up].append((place, -failures.repair.mean / failures.up.mean))
        for source, held in holders.items():
            work = sum(flows.rates[place] * flows.services[place] for place, _ in held)
            for place, time in held:
                factor = time * flows.rates[place] / work if work else 0.0
                yield _push(self._columns[source], place, place, factor, stays=True)

    def _arrival_pushes(self) -> Iterator[Row]:
        wiring, flows = self._wiring, self._flows
        for place, stream, inflow in zip(
            flows.entrances, wiring.streams, wiring.network.inflows, strict=True
        ):
            if stream["source"] != NONE:
                yield _push(self._columns[stream["source"]], place, flows.outside, inflow.arrivals.rate)
            if stream["sizes"] != NONE:
                yield _push(self._columns[stream["sizes"]], place, flows.outside, -1.0)

    def _branch_pushes(self, branches: Records) -> Iterator[Row]:
        flows = self._flows
        for column, origin, target in zip(branches["controls"], flows.origins, flows.targets, strict=True):
            if flows.forks[origin]["branches"] > 1:
                yield _push(column, int(origin), target, 1.0)


def _push(column: int, origin: int, target: int, factor: float, stays: bool = False) -> Row:
    return {"column": column, "origin": origin, "target": target, "factor": factor, "stays": stays}
