"""Dangers that a model's description shows and a run may not: heavy tails, rare long services, deadlock."""

import math
from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np

from regensim.basics.arrays import Bools
from regensim.errors import UnstableModelError
from regensim.exact.traffic import Flow, Traffic, reachable, solve_traffic
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import OVER_TIME, PER_CUSTOMER, Measure
from regensim.models.network import Network, as_network, branches


def traffic_of(network: Network) -> Traffic | None:
    """None where customers cannot leave but can still be lost, or deadlock, at a room that fills."""
    try:
        return solve_traffic(network)
    except UnstableModelError as error:
        if network.population:
            raise
        names = sorted(network.stations)
        links = np.array([np.isin(names, list(branches(network.stations[name].next))) for name in names])
        trap = reachable(links, np.array(names) == error.path[1])
        if all(network.stations[name].waiting_room is None for name in compress(names, trap)):
            raise
        return None


def deadlock_note(model: Model, traffic: Traffic | None) -> str:
    """A warning if blocking stations lie on a loop, which may lock long after the run has ended."""
    if not isinstance(model, Network) or traffic is None:
        return ""
    stations = [model.stations[name] for name in traffic.stations]
    links = traffic.links & ~np.eye(len(stations), dtype=bool)
    looped = np.array([station.when_full == "block" for station in stations])
    while (ends := looped & ~(links[:, looped].any(axis=1) & links[looped].any(axis=0))).any():
        looped &= ~ends
    rooms = sorted(station.capacity for station in compress(stations, looped))
    if not rooms or (model.population and model.population.size < sum(rooms[:2])):
        return ""
    names = ", ".join(compress(traffic.stations, looped))
    return f"Stations {names} can block one another. This run met no deadlock, but a longer one may."


def cautions(model: Model, traffic: Traffic | None, measures: Sequence[Measure]) -> list[str]:
    """For each measure, why its estimate has no finite variance and so no valid interval, if it has none."""
    if isinstance(model, Chain) or traffic is None:
        return [""] * len(measures)
    network = as_network(model)
    flows = [flow.service for flows in traffic.flows for flow in flows]
    if any(math.isinf(law.variance) for law in (*flows, *(each.interarrival for each in network.arrivals))):
        return ["a time with an infinite variance makes the interval unreliable"] * len(measures)
    names = [heavy_tailed_station(network, traffic, measure, 4) for measure in measures]
    return [
        name
        and f"the service time{at_station(model, name)} has no fourth moment, so the interval is unreliable"
        for name in names
    ]


def service_skewness(model: Model, traffic: Traffic | None, measures: Sequence[Measure]) -> list[float]:
    """The skewness that one observation lends to the total work; n observations have 1 / sqrt(n) of it.

    It warns of rare, long services before a run has met any. Where nobody queues behind them, they can
    move a mean but not a quantile or a probability.
    """
    if isinstance(model, Chain) or traffic is None:
        return [0.0] * len(measures)
    network = as_network(model)
    queues = [math.isfinite(network.stations[name].servers) for name in traffic.stations]
    of_all, of_queues = _skewness(traffic.flows), _skewness(compress(traffic.flows, queues))
    return [of_all if measure.statistic == "mean" else of_queues for measure in measures]


def _skewness(stations: Iterable[Sequence[Flow]]) -> float:
    flows = [flow for station in stations for flow in station]
    count, second, third = (sum(flow.rate * flow.service.moment(k) for flow in flows) for k in (0, 2, 3))
    return third * math.sqrt(count / second) / second if 0 < third < math.inf else 0.0


def heavy_tailed_station(network: Network, traffic: Traffic, measure: Measure, order: int) -> str:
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


def at_station(model: Model, name: str) -> str:
    return f" at {name}" if isinstance(model, Network) else ""
