"""A model's parameters as cells, so that a paper's tables of inputs are printed from the spec that is run."""

from collections.abc import Iterator

from regensim.models.network import Network, branches
from regensim.models.queue import Queue
from regensim.variates.distributions import Distribution, Weibull
from regensim_experiments.papers.study import Cell

INPUTS = (
    *("servers", "capacity", "mean", "variance", "shape", "scale", "scale_power"),
    *("probability", "share", "population", "limit"),
)

_ARRIVALS = "arrivals"


def model_inputs(model: object) -> Iterator[Cell]:
    """Cells labelled by `station`, and also by `to` for a routing or by `class` and `step` for a route."""
    if isinstance(model, Queue):
        yield from _law(model.interarrival, {"station": _ARRIVALS})
        yield Cell("servers", model.servers, {"station": "queue"})
        yield from _law(model.service, {"station": "queue"})
    elif isinstance(model, Network):
        yield from _stations(model)
        yield from _classes(model)
        if model.population is not None:
            yield Cell("population", model.population.size)
        for limit in model.limits:
            yield Cell("limit", limit.size, {"station": "+".join(limit.stations)})


def _law(law: Distribution, labels: dict[str, object]) -> Iterator[Cell]:
    yield Cell("mean", law.mean, labels)
    yield Cell("variance", law.variance, labels)
    if isinstance(law, Weibull):
        yield Cell("shape", law.shape, labels)
        yield Cell("scale", law.scale, labels)
        yield Cell("scale_power", law.scale**law.shape, labels)


def _stations(network: Network) -> Iterator[Cell]:
    for number, stream in enumerate(network.arrivals, 1):
        name = _ARRIVALS if len(network.arrivals) == 1 else f"{_ARRIVALS} {number}"
        yield from _law(stream.interarrival, {"station": name})
    for name, station in network.stations.items():
        yield Cell("servers", station.servers, {"station": name})
        if station.waiting_room is not None:
            yield Cell("capacity", station.capacity, {"station": name})
        if station.service is not None:
            yield from _law(station.service, {"station": name})
        if network.follows_next:
            for target, probability in branches(station.next).items():
                yield Cell("probability", probability, {"station": name, "to": target})


def _classes(network: Network) -> Iterator[Cell]:
    for name, kind in network.classes.items():
        if kind.takes_share:
            yield Cell("share", kind.share, {"class": name})
        for number, step in enumerate(kind.route, 1):
            if law := step.service or network.stations[step.station].service:
                yield from _law(law, {"class": name, "step": number, "station": step.station})
