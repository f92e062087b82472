"""What can be said of a model before it runs: its loads, and whether what is asked of it exists."""

import math
from typing import NamedTuple

import numpy as np

from regensim.errors import InputError, UnstableModelError
from regensim.exact.traffic import Traffic, reachable
from regensim.kernels.network.records import NONE
from regensim.kernels.network.wiring import Wiring
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import parse_measures
from regensim.models.network import Network, as_network
from regensim.procedures.hazards import at_station, heavy_tailed_station, traffic_of
from regensim.procedures.request import Request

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
    if request.method == "regenerative" and Wiring(network).anchor == NONE:
        raise InputError(
            "the regenerative method needs an open model with at most one arrival stream that is not "
            "exponential; use method: auto",
            ("method",),
        )
    traffic = traffic_of(network)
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
    elif not traffic.work.any():
        raise UnstableModelError("every service time is 0, so no time ever passes", ("stations",))
    for measure in measures:
        if name := heavy_tailed_station(network, traffic, measure, 2):
            raise UnstableModelError(
                f"the mean {measure.name} is infinite: the service time{at_station(model, name)} has an "
                "infinite variance; ask for a quantile or a probability",
                _place(model, name, "service"),
            )
    return [loads[name] for name in network.stations]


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


def _place(model: Model, name: str, *keys: str) -> tuple[str, ...]:
    return ("stations", name) if isinstance(model, Network) else keys or ("service",)
