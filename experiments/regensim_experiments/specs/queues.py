"""The specs of queues and networks."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field

from regensim.models.network import Arrivals, CustomerClass, Limit, Network, Population, Station, Step
from regensim.models.queue import Queue
from regensim_experiments.specs.distributions import DistributionSpec
from regensim_experiments.specs.fields import CountOrInfinite, Name, Number, OneOrMany, Share, Whole, keyword
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.sections import Description, by_shape

Routing = Annotated[dict[str, Share] | Name, by_shape(mapping=dict[str, Share], otherwise=Name)]
Servers = Annotated[CountOrInfinite, Field(description="A whole number, or infinite for a pure delay.")]
WaitingRoom = Annotated[
    CountOrInfinite | None, Field(description="Places to wait, not counting the servers. Default: unlimited.")
]


def _capacity(servers: float, waiting_room: float | None) -> dict[str, Any]:
    return {
        "servers": servers if servers == math.inf else int(servers),
        "waiting_room": None if waiting_room is None or waiting_room == math.inf else int(waiting_room),
    }


class QueueSpec(Description[Queue]):
    """A GI/G/c queue, first come first served. Arrivals who find it full are lost."""

    kind: Literal["queue"]
    interarrival: DistributionSpec
    service: DistributionSpec
    servers: Servers = 1
    waiting_room: WaitingRoom = None

    def make(self, files: SpecFiles) -> Queue:
        capacity = _capacity(self.servers, self.waiting_room)
        return Queue(interarrival=self.interarrival.build(), service=self.service.build(), **capacity)


class StationSpec(Description[Station]):
    """Identical servers behind one queue."""

    service: DistributionSpec | None = None
    servers: Servers = 1
    waiting_room: WaitingRoom = None
    when_full: Annotated[Literal["lose", "block"], keyword("lose", "block")] = "lose"
    next: Routing | None = Field(
        None, description="A station, or stations with probabilities. Default: exit."
    )

    def make(self, files: SpecFiles) -> Station:
        return Station(
            service=self.service.build() if self.service else None,
            when_full=self.when_full,
            next=self.next,
            **_capacity(self.servers, self.waiting_room),
        )


class ArrivalsSpec(Description[Arrivals]):
    """A stream of arrivals. It needs no `to` when every class has a route."""

    interarrival: DistributionSpec
    to: Routing | None = None

    def make(self, files: SpecFiles) -> Arrivals:
        return Arrivals(interarrival=self.interarrival.build(), to=self.to)


class PopulationSpec(Description[Population]):
    """The customers of a closed network. Their sojourn runs from leaving `at` to coming back."""

    size: Whole
    at: Name

    def make(self, files: SpecFiles) -> Population:
        return Population(size=self.size, at=self.at)


class LimitSpec(Description[Limit]):
    """At most `size` customers inside a group of stations."""

    stations: OneOrMany[Name]
    size: Whole

    def make(self, files: SpecFiles) -> Limit:
        return Limit(stations=tuple(self.stations), size=self.size)


class StepSpec(Description[Step]):
    """One stop on a route. Without a `service` of its own it takes the station's."""

    station: Name
    service: DistributionSpec | None = None

    def make(self, files: SpecFiles) -> Step:
        return Step(station=self.station, service=self.service.build() if self.service else None)


RouteStep = Annotated[StepSpec | Name, by_shape(mapping=StepSpec, otherwise=Name)]


class ClassSpec(Description[CustomerClass]):
    """A share of the arrivals. The lower priority number goes first, without preemption."""

    share: Share
    priority: Number = 0
    route: OneOrMany[RouteStep] = Field(default_factory=list)

    def make(self, files: SpecFiles) -> CustomerClass:
        route = tuple(Step(station=step) if isinstance(step, str) else step.build() for step in self.route)
        return CustomerClass(share=self.share, priority=self.priority, route=route)


class NetworkSpec(Description[Network]):
    """Stations with either arrivals (an open network) or a population (a closed one)."""

    kind: Literal["network"]
    stations: dict[Name, StationSpec] = Field(min_length=1)
    arrivals: OneOrMany[ArrivalsSpec] = Field(default_factory=list)
    population: PopulationSpec | None = None
    classes: dict[Name, ClassSpec] = Field(default_factory=dict)
    limits: OneOrMany[LimitSpec] = Field(default_factory=list)

    def make(self, files: SpecFiles) -> Network:
        return Network(
            stations={name: station.build() for name, station in self.stations.items()},
            arrivals=tuple(stream.build() for stream in self.arrivals),
            population=self.population.build() if self.population else None,
            classes={name: kind.build() for name, kind in self.classes.items()},
            limits=tuple(limit.build() for limit in self.limits),
        )
