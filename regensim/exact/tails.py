"""Which mean waits and queue lengths are infinite, or have no variance, because of a heavy tail."""

import math

from regensim.exact.overload import saturated_stations, unbounded_queues
from regensim.exact.traffic import Flow, Traffic, working_servers
from regensim.models.measures import OVER_TIME, PER_CUSTOMER, Measure
from regensim.models.network import Network, Station

_BLIND_DISPATCH = ("random", "round_robin")
"""These keep sending customers to a copy that is stuck."""


def heavy_tailed_station(network: Network, traffic: Traffic, measure: Measure, order: int) -> str:
    """A station whose queue the measure averages, and whose service or repair time lacks this moment.

    A single server's mean wait needs the second moment. With c servers at load r, it takes the
    k = ceil(c - c r) that are spare to be stuck at once, and moment 1 + (order - 1) / k is enough.
    Under processor sharing nobody is stuck behind a long job.
    """
    if measure.statistic != "mean" or measure.quantity not in (*PER_CUSTOMER, *OVER_TIME):
        return ""
    for name in sorted(unbounded_queues(network) - saturated_stations(network)):
        station, index = network.stations[name], traffic.index[name]
        if measure.station not in (None, name) or station.shares or station.servers == math.inf:
            continue
        apart = station.copies if station.dispatch in _BLIND_DISPATCH else 1
        idle = 1 - min(traffic.work[index] / working_servers(station), 1)
        spare = max(math.ceil(idle * station.all_servers / apart - 1e-9), 1)
        needed = math.ceil(1 + (order - 1) / spare)
        ahead = _flows_ahead(network, station, traffic.flows[index], measure.customer_class)
        moments = [flow.moment(needed) for flow in ahead]
        if ahead and station.breakdowns:
            moments.append(station.breakdowns.repair.moment(needed))
        if (spare == 1 or order > 2) and math.inf in moments:
            return name
    return ""


def _flows_ahead(network: Network, station: Station, flows: tuple[Flow, ...], kind: str | None) -> list[Flow]:
    """The flows that can hold up those of this class who come from outside and wait however long it takes."""
    waiting = [
        flow.priority
        for flow in flows
        if kind in (None, flow.customer_class) and flow.customer_class not in network.populations
        if not flow.patience
    ]
    if not waiting:
        return []
    return [flow for flow in flows if station.preemption == "none" or flow.priority <= max(waiting)]
