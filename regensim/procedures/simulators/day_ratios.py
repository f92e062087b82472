"""Measures of a network within bins of time, as ratios of the sums on one page.

Little's law does not hold for a bin or a window, so averages over time are read off the meters.
"""

from functools import cached_property

import numpy as np

from regensim.basics.arrays import Bools, Floats
from regensim.kernels.network import records
from regensim.kernels.network.records import NODE_METERS, NONE, SITE_METERS, UNLIMITED
from regensim.procedures.simulators.network_ratios import Ratio, Ratios

_HELD_UP = (records.WAITING, records.BLOCKED, records.STALLED_ON_SERVER, records.AT_GATE)
_AT_STATION = (records.WAITING, records.WORKING, records.BLOCKED, records.STALLED_ON_SERVER)


class DayRatios(Ratios):
    def unfinished(self) -> Floats:
        return self._sum("unfinished", "")

    @cached_property
    def _time(self) -> Floats:
        return self._sum("metered", "", 0)

    def _in_phases(self, nodes: Bools, *phases: int) -> Floats:
        return self._sum("metered", "", 1 + NODE_METERS * np.flatnonzero(nodes)[:, None] + phases)

    def _of_sites(self, sites: Bools, meter: int) -> Floats:
        return self._sum(
            "metered", "", self._wiring.site_meters + SITE_METERS * np.flatnonzero(sites) + meter
        )

    def _pool_utilization(self, name: str) -> Ratio:
        wiring, index = self._wiring, self._wiring.pool_index[name]
        held = self._in_phases(self._users(name), records.WORKING, records.STALLED_ON_SERVER)
        if wiring.pools["scheduled"][index]:
            return held, self._sum("metered", "", wiring.pool_meters + index)
        return held, self._time * wiring.pools["size"][index]

    def _of_servers(self, nodes: Bools, sites: Bools) -> dict[str, Ratio]:
        wiring, stations = self._wiring, self._wiring.stations
        finite = sites[stations["site"]] & (stations["servers"] < UNLIMITED)
        duty = self._time
        if finite.any():
            nodes = nodes & finite[wiring.nodes["station"]]
            fixed = stations["servers"][finite & ~stations["scheduled"]].sum()
            duty = self._time * fixed + self._of_sites(sites, records.DUTY)
        return {
            "utilization": (self._in_phases(nodes, records.WORKING), duty),
            "blocked": (self._in_phases(nodes, records.BLOCKED), duty),
            "availability": (duty - self._of_sites(sites, records.DOWN), duty),
        }

    def _of_site(self, here: Bools, site: int) -> dict[str, Ratio]:
        """A wait that ended before the horizon counts, though the service after it was cut short."""
        ratios, begun = super()._of_site(here, site), self._sum("begun", "begun", here)
        wait, visits = ratios["wait"]
        return ratios | {
            "wait": (wait + self._sum("begun", "wait", here), visits + begun),
            **{share: (ratios[share][0], ratios[share][1] + begun) for share in ("loss", "abandonment")},
            "number": (self._in_phases(here, *_AT_STATION), self._time),
            "queue_length": (self._in_phases(here, records.WAITING), self._time),
            "throughput": (self._in_phases(here, records.COMPLETED), self._time),
        }

    def _of_network(self, own: Bools, kind: int) -> dict[str, Ratio]:
        wiring = self._wiring
        away = own & ~wiring.nodes["home"]
        held_up = self._in_phases(away, *_HELD_UP) + self._in_phases(own & ~away, records.AT_GATE)
        classes = np.arange(len(wiring.class_names)) if kind == NONE else kind
        return super()._of_network(own, kind) | {
            "number": (held_up + self._in_phases(away, records.WORKING), self._time),
            "queue_length": (held_up, self._time),
            "throughput": (self._sum("metered", "", wiring.class_meters + classes), self._time),
        }
