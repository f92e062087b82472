"""Dangers that a model's description shows and a run may not: heavy tails and deadlock."""

import math
from collections.abc import Sequence
from itertools import compress

from regensim.exact.graphs import Graph
from regensim.exact.tails import heavy_tailed_station
from regensim.exact.traffic import Traffic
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


def cautions(
    model: Model, traffic: Traffic | None, measures: Sequence[Measure], *, endless: bool = True
) -> list[str]:
    """For each measure, why its estimate has no finite variance and so no valid interval, if it has none."""
    if isinstance(model, Chain) or traffic is None:
        return [""] * len(measures)
    network = as_network(model)
    flows = [flow.service for flows in traffic.flows for flow in flows]
    if any(math.isinf(law.variance) for law in (*flows, *(each.interarrival for each in network.arrivals))):
        return ["a time with an infinite variance makes the interval unreliable"] * len(measures)
    names = [heavy_tailed_station(network, traffic, measure, 4) if endless else "" for measure in measures]
    return [
        name
        and f"the service time{at_station(model, name)} has no fourth moment, so the interval is unreliable"
        for name in names
    ]


def at_station(model: Model, name: str) -> str:
    return f" at {name}" if isinstance(model, Network) else ""
