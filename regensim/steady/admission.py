"""What can be said of a model before it runs: its loads, and whether what is asked of it exists."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regensim.arrays import Bools
from regensim.errors import UnstableModelError
from regensim.exact.traffic import Traffic, reachable, solve_traffic
from regensim.models.chain import Chain
from regensim.models.network import Network, as_network
from regensim.steady.measures import OVER_TIME, PER_CUSTOMER, Measure, parse_measures
from regensim.steady.request import Model, Request

_FULL_LOAD = 1 - 1e-12


class StationLoad(NamedTuple):
    """`load` is the work offered per server, losses ignored. It is NaN for a closed network."""

    name: str
    servers: float
    mean_service: float
    load: float


def check_model(model: Model, request: Request) -> list[StationLoad]:
    """The stations' loads. Raises InputError, or UnstableModelError if a measure has no steady value."""
    measures = parse_measures(request.measures, model)
    if isinstance(model, Chain):
        model.require_irreducible()
        return []
    network = as_network(model)
    traffic = _traffic(network)
    if traffic is None:
        stations = network.stations.items()
        return [StationLoad(name, s.servers, s.service.mean, math.nan) for name, s in stations if s.service]
    loads = {}
    for name, rate, work in zip(traffic.stations, traffic.rates.tolist(), traffic.work.tolist(), strict=True):
        servers = network.stations[name].servers
        load = work / servers if network.arrivals else math.nan
        loads[name] = StationLoad(name, servers, work / rate if rate else math.nan, load)
    if network.arrivals:
        _require_capacity(model, network, traffic, loads)
    for measure in measures:
        if name := _heavy_tailed_station(network, traffic, measure, 2):
            raise UnstableModelError(
                f"the mean {measure.name} is infinite: the service time{_at(model, name)} has an infinite "
                "variance; ask for a quantile or a probability",
                _place(model, name, "service"),
            )
    return [loads[name] for name in network.stations]


def cautions(model: Model, measures: Sequence[Measure]) -> list[str]:
    """For each measure, why its estimate has no finite variance and so no valid interval, if it has none."""
    if isinstance(model, Chain):
        return [""] * len(measures)
    network = as_network(model)
    traffic = _traffic(network)
    if traffic is None:
        return [""] * len(measures)
    flows = [flow.service for flows in traffic.flows for flow in flows]
    if any(math.isinf(law.variance) for law in (*flows, *(each.interarrival for each in network.arrivals))):
        return ["a time with an infinite variance makes the interval unreliable"] * len(measures)
    names = [_heavy_tailed_station(network, traffic, measure, 4) for measure in measures]
    return [
        name and f"the service time{_at(model, name)} has no fourth moment, so the interval is unreliable"
        for name in names
    ]


def service_skewness(model: Model) -> float:
    """The skewness that one observation lends to the total work; n observations have 1 / sqrt(n) of it.

    It warns of rare, long services before a run has met any.
    """
    traffic = None if isinstance(model, Chain) else _traffic(as_network(model))
    flows = [flow for station in traffic.flows for flow in station] if traffic else []
    count, second, third = (sum(flow.rate * flow.service.moment(k) for flow in flows) for k in (0, 2, 3))
    return third * math.sqrt(count / second) / second if 0 < third < math.inf else 0.0


def _traffic(network: Network) -> Traffic | None:
    """None for a network without an exit that can still shed customers at a full room."""
    try:
        return solve_traffic(network)
    except UnstableModelError:
        if network.population or all(station.waiting_room is None for station in network.stations.values()):
            raise
        return None


def _require_capacity(
    model: Model, network: Network, traffic: Traffic, loads: dict[str, StationLoad]
) -> None:
    """Refuse an overloaded station, unless customers may be lost before it or instead of waiting for it."""
    stations = [network.stations[name] for name in traffic.stations]
    finite = np.array([station.waiting_room is not None for station in stations])
    blocks = np.array([station.when_full == "block" for station in stations])
    sheds = finite & (~blocks | traffic.entries.any(axis=0))
    thinned = reachable(traffic.links, sheds)
    for index, name in enumerate(traffic.stations):
        if loads[name].load >= _FULL_LOAD and not thinned[index]:
            load = loads[name]
            raise UnstableModelError(
                f"station {name} is overloaded: its load is {load.load:.4g} (mean service time "
                f"{load.mean_service:.4g} on {load.servers:g} server{'s' * (load.servers != 1)}), and with "
                "a load of 1 or more the queue grows without end",
                _place(model, name),
            )


def _heavy_tailed_station(network: Network, traffic: Traffic, measure: Measure, order: int) -> str:
    """A station whose queue the measure averages, and whose service time lacks this moment.

    A single server's mean wait needs the second moment. With c servers at load r, it takes the
    k = ceil(c - c r) that are spare to be stuck at once, and moment 1 + (order - 1) / k is enough.
    """
    if (
        measure.statistic != "mean"
        or measure.quantity not in (*PER_CUSTOMER, *OVER_TIME)
        or network.population
    ):
        return ""
    relevant = _stations_seen(traffic, measure)
    for index, name in enumerate(traffic.stations):
        station = network.stations[name]
        if relevant[index] and station.waiting_room is None and math.isfinite(station.servers):
            spare = max(math.ceil(station.servers - traffic.work[index] - 1e-9), 1)
            needed = math.ceil(1 + (order - 1) / spare)
            decided = spare == 1 or order > 2
            if decided and any(math.isinf(flow.service.moment(needed)) for flow in traffic.flows[index]):
                return name
    return ""


def _stations_seen(traffic: Traffic, measure: Measure) -> Bools:
    if measure.station is not None:
        return np.array(traffic.stations) == measure.station
    wanted = measure.customer_class
    return np.array([any(wanted in (None, flow.customer_class) for flow in flows) for flows in traffic.flows])


def _at(model: Model, name: str) -> str:
    return f" at {name}" if isinstance(model, Network) else ""


def _place(model: Model, name: str, *keys: str) -> tuple[str, ...]:
    return ("stations", name) if isinstance(model, Network) else keys or ("service",)
