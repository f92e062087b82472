"""Open, closed and mixed queueing networks. The fields are named as the keys of a spec."""

from dataclasses import dataclass

from regensim.models.customers import Arrivals, CustomerClass, Population, Step, Visit
from regensim.models.layout import Layout, Limit
from regensim.models.network_checks import check_network
from regensim.models.queue import QUEUE_STATION, Queue
from regensim.models.station import EXIT, Breakdowns, Routing, Station, branches

__all__ = [
    "EXIT",
    "QUEUE_STATION",
    "Arrivals",
    "Breakdowns",
    "CustomerClass",
    "Limit",
    "Network",
    "Population",
    "Routing",
    "Station",
    "Step",
    "Visit",
    "as_network",
    "branches",
]


@dataclass(frozen=True, kw_only=True)
class Network(Layout):
    """Stations with `arrivals` (an open network) or a `population` (a closed one), or classes with theirs."""

    def __post_init__(self) -> None:
        check_network(self)


def as_network(model: Queue | Network) -> Network:
    """A queue is a network of one station."""
    if isinstance(model, Network):
        return model
    return Network(stations={QUEUE_STATION: model.station}, arrivals=[model.stream])
