"""Measures of a network, as ratios of the sums that its event loop keeps.

Mean numbers come by Little's law: the time that customers spent somewhere, over the time that passed.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from regensim.basics.arrays import Bools, Floats
from regensim.kernels.network.records import NONE, UNLIMITED
from regensim.kernels.network.sums import name_sums, sum_widths
from regensim.kernels.network.wiring import Wiring
from regensim.models.measures import Measure
from regensim.models.network import Network

Ratio = tuple[Floats, Floats]
"""The weights on a row of sums that make a measure's top, and those that make its bottom."""


def narrowing(network: Network, measure: Measure) -> tuple[int, int]:
    """The site and the class that a measure is of, or NONE. A service level is always of a site."""
    site = 0 if measure.quantity == "service_level" else NONE
    if measure.station is not None:
        site = sum(name < measure.station for name in network.stations)
    return site, NONE if measure.customer_class is None else list(network.kinds).index(measure.customer_class)


class Ratios:
    """`service_levels` are the measures that the wiring's deadlines stand for, in their order."""

    def __init__(self, wiring: Wiring, service_levels: Sequence[Measure]) -> None:
        self._wiring, self._service_levels = wiring, [measure.name for measure in service_levels]
        self._weights = np.zeros(sum(sum_widths(wiring)))
        self._parts = name_sums(self._weights, wiring)

    @cached_property
    def _time(self) -> Floats:
        return self._sum("run", "time")

    def counts(self) -> list[Floats]:
        return [self._sum("run", name) for name in ("observations", "cycles", "arrivals")]

    def of(self, measure: Measure) -> Ratio:
        wiring = self._wiring
        if measure.pool is not None:
            return self._pool_utilization(measure.pool)
        site, kind = narrowing(wiring.network, measure)
        own = (wiring.nodes["kind"] == kind) | (kind == NONE)
        if site == NONE:
            return self._of_network(own, kind)[measure.quantity]
        ratios = self._of_site(own & (wiring.node_sites == site), site)
        if measure.quantity == "service_level":
            return self._sum("timely", "", self._service_levels.index(measure.name)), ratios["loss"][1]
        return ratios[measure.quantity]

    def _sum(self, part: str, fields: str, where: object = slice(None)) -> Floats:
        """Weights that add up these fields, if it has any, over the chosen entries of one part of a row."""
        entries = getattr(self._parts, part)
        self._weights.fill(0.0)
        if len(entries):
            for column in [entries[field] for field in fields.split()] or [entries]:
                column[where] = 1
        return self._weights.copy()

    def _users(self, pool: str) -> Bools:
        wiring = self._wiring
        users = np.array([pool in wiring.network.stations[each].uses for each in wiring.station_names])
        return users[wiring.node_sites]

    def _pool_utilization(self, name: str) -> Ratio:
        wiring, nodes = self._wiring, self._users(name)
        held = self._sum("nodes", "service", nodes) + self._sum("node_setbacks", "stalled", nodes)
        return held, self._time * wiring.network.pools[name]

    def _of_servers(self, nodes: Bools, sites: Bools) -> dict[str, Ratio]:
        """Shares of the time of these sites' servers. Where all have infinitely many, mean numbers."""
        wiring, stations = self._wiring, self._wiring.stations
        finite = sites[stations["site"]] & (stations["servers"] < UNLIMITED)
        servers = stations["servers"][finite].sum()
        if servers:
            nodes = nodes & finite[wiring.nodes["station"]]
        time = self._time * max(servers, 1)
        return {
            "utilization": (self._sum("nodes", "service", nodes), time),
            "blocked": (self._sum("nodes", "blocked", nodes), time),
            "availability": (time - self._sum("downtime", "", sites), time),
        }

    def _of_site(self, here: Bools, site: int) -> dict[str, Ratio]:
        visits, wait, stay, lost = (
            self._sum("nodes", fields, here)
            for fields in ("completed", "wait", "wait service blocked", "lost")
        )
        abandoned, futile_wait, overflowed, stalled = (
            self._sum("node_setbacks", field, here)
            for field in ("abandoned", "futile_wait", "overflowed", "stalled")
        )
        came = visits + lost + abandoned + overflowed
        return {
            "wait": (wait, visits),
            "sojourn": (stay + stalled, visits),
            "number": (stay + stalled + futile_wait, self._time),
            "queue_length": (wait + futile_wait, self._time),
            "throughput": (visits, self._time),
            "loss": (lost, came),
            "abandonment": (abandoned, came),
            **self._of_servers(here, np.arange(len(self._wiring.sites)) == site),
        }

    def _of_network(self, own: Bools, kind: int) -> dict[str, Ratio]:
        wiring, classes = self._wiring, slice(None) if kind == NONE else kind
        departed, sojourn, served, lost = (
            self._sum("classes", field, classes) for field in ("departed", "sojourn", "service", "lost")
        )
        came = departed + lost + self._sum("class_setbacks", "walked_out", classes)
        away = own & ~wiring.nodes["home"]
        held_up = self._sum("nodes", "wait blocked", away) + self._sum("nodes", "gate", own)
        held_up += self._sum("node_setbacks", "futile_wait stalled", away)
        homes = np.isin(np.arange(len(wiring.sites)), wiring.node_sites[wiring.nodes["home"]])
        return {
            "wait": (sojourn - served, departed),
            "sojourn": (sojourn, departed),
            "number": (held_up + self._sum("nodes", "service", away), self._time),
            "queue_length": (held_up, self._time),
            "throughput": (departed, self._time),
            "loss": (lost, came),
            "abandonment": (self._sum("class_setbacks", "abandoned", classes), came),
            **self._of_servers(own & ~homes[wiring.node_sites], ~homes),
        }
