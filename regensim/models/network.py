"""Open, closed and mixed queueing networks. The fields are named as the keys of a spec."""

from dataclasses import dataclass

from regensim.errors import under
from regensim.models.customers import Arrivals, CustomerClass, Population, Step, Visit
from regensim.models.layout import Layout, Limit
from regensim.models.network_checks import check_network
from regensim.models.queue import QUEUE_STATION, Queue
from regensim.models.schedule import as_size
from regensim.models.station import EXIT, Breakdowns, Routing, Station, branches
from regensim.models.time_units import hold_in_unit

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
    """Stations with `arrivals` (an open network) or a `population` (a closed one), or classes with theirs.

    Schedules repeat every `period`. `shift_end` says what a server or a unit does if it goes off duty busy.
    """

    def __post_init__(self) -> None:
        hold_in_unit(self)
        with under("pools"):
            object.__setattr__(self, "pools", {name: as_size(name, n) for name, n in self.pools.items()})
        check_network(self)


def as_network(model: Queue | Network) -> Network:
    """A queue is a network of one station."""
    if isinstance(model, Network):
        return model
    return Network(
        stations={QUEUE_STATION: model.station},
        arrivals=[model.stream],
        period=model.period,
        shift_end=model.shift_end,
        time_unit=model.time_unit,
    )
