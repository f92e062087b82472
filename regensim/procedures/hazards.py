"""Dangers that a model's description shows and a run may not: heavy tails, deadlock, a cut-off law."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress

from regensim.exact.graphs import Graph
from regensim.exact.tails import heavy_tailed_station
from regensim.exact.traffic import Traffic
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import Measure
from regensim.models.network import Network, as_network
from regensim.variates.composed import Mixture, Shifted
from regensim.variates.distributions import Distribution, Normal

_CUT_TO_NOTE = 1e-3
"""A cut that moves a mean by a smaller share than this moves no answer by its usual precision."""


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


def cut_notes(network: Network) -> list[str]:
    """The means of normal laws that are no longer the ones written."""
    normals = dict.fromkeys(normal for held in network.laws() for normal in _normals(held.law))
    return [
        f"The normal law with mean {each.mu:g} and sd {each.sigma:g} has mean {each.mean:.4g} once it is cut "
        f"at {each.low:g}."
        for each in normals
        if not math.isclose(each.mean, each.mu, rel_tol=_CUT_TO_NOTE)
    ]


def _normals(law: Distribution) -> Iterator[Normal]:
    if isinstance(law, Normal):
        yield law
    for part in law.laws if isinstance(law, Mixture) else [law.law] if isinstance(law, Shifted) else ():
        yield from _normals(part)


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
