"""Dangers that a model's description shows and a run may not: heavy tails, rare long services, deadlock."""

import math
from collections.abc import Iterable, Sequence
from itertools import compress

from regensim.exact.graphs import Graph
from regensim.exact.tails import heavy_tailed_station
from regensim.exact.traffic import Flow, Traffic
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import Measure
from regensim.models.network import Network, as_network


def deadlock_note(model: Model, traffic: Traffic | None) -> str:
    """A warning if blocking stations lie on a loop, which may lock long after the run has ended."""
    if not isinstance(model, Network) or traffic is None:
        return ""
    stations = [model.stations[name] for name in traffic.stations]
    blocks = [station.when_full == "block" for station in stations]
    links = ((a, b) for a, b in traffic.graph.links if a != b and blocks[a] and blocks[b])
    looped = Graph(len(stations), links).looped()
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


def at_station(model: Model, name: str) -> str:
    return f" at {name}" if isinstance(model, Network) else ""
