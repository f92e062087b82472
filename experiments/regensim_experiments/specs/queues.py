"""The specs of queues and networks. A key that is left out takes the default of the library's class."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal, get_args

from pydantic import Field

from regensim.errors import under
from regensim.models.network import (
    Arrivals,
    Breakdowns,
    CustomerClass,
    Limit,
    Network,
    Population,
    Station,
    Step,
    Visit,
)
from regensim.models.queue import Queue
from regensim.models.station import Clock, Discipline, Dispatch, Preemption, ShiftEnd
from regensim_experiments.specs import schedules
from regensim_experiments.specs.distributions import DistributionSpec
from regensim_experiments.specs.fields import (
    CountOrInfinite,
    Flag,
    Name,
    Number,
    OneOrMany,
    Share,
    Time,
    TimeUnit,
    Whole,
    keyword,
)
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.sections import Description, Section, by_shape

Routing = Annotated[dict[str, Share] | Name, by_shape(mapping=dict[str, Share], otherwise=Name)]
Sizes = Annotated[dict[Whole, Share], Field(json_schema_extra={"propertyNames": True})]
Batch = Annotated[
    Annotated[Sizes | Whole, by_shape(mapping=Sizes, otherwise=Whole)] | None,
    Field(description="How many arrive together: a number, or sizes with probabilities. Default: 1."),
]
Servers = Annotated[
    schedules.Servers, Field(description="A whole number, a schedule, or infinite for a pure delay.")
]
ArrivalRate = Annotated[
    schedules.ArrivalRate | None,
    Field(description="Poisson arrivals, in place of interarrival: a rate like 140/h, or a schedule."),
]
Period = Annotated[Time | None, Field(description="Schedules repeat after it. Default: the horizon.")]
ShiftEndKey = Annotated[str, keyword(*get_args(ShiftEnd))] | None
WaitingRoom = Annotated[
    CountOrInfinite | None, Field(description="Places to wait, not counting the servers. Default: unlimited.")
]
Patience = Annotated[
    DistributionSpec | None, Field(description="How long a customer waits for its service to begin.")
]
Copies = Annotated[
    Whole | None, Field(description="Identical stations, each with its own servers and queue. Default: 1.")
]
DisciplineKey = Annotated[str, keyword(*get_args(Discipline))] | None
DispatchKey = Annotated[str, keyword(*get_args(Dispatch))] | None


def _built(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_built, value))
    if isinstance(value, dict):
        return {key: _built(each) for key, each in value.items()}
    return value.build() if isinstance(value, Description) else value


def _pool_sizes(pools: dict[str, Any]) -> dict[str, Any]:
    sizes = {}
    for name, size in pools.items():
        with under(name):
            sizes[name] = schedules.as_scheduled(size)
    return sizes


_BUILDERS: dict[str, Callable[[Any], Any]] = {
    "servers": schedules.as_scheduled,
    "arrival_rate": schedules.as_scheduled,
    "pools": _pool_sizes,
    "waiting_room": lambda places: None if places == math.inf else int(places),
}


def _arguments(section: Section, **others: Any) -> dict[str, Any]:
    """The keys given, as arguments of the library's class, whose fields have the same names."""
    arguments = {}
    for key, value in section:
        if value is not None and key != "kind":
            with under(key):
                arguments[key] = _BUILDERS.get(key, _built)(value)
    return arguments | others


class BreakdownsSpec(Description[Breakdowns]):
    """Each server fails on its own, after `up` of serving time (clock: busy) or of all time (always)."""

    up: DistributionSpec
    repair: DistributionSpec
    clock: Annotated[str, keyword(*get_args(Clock))] = "busy"

    def make(self, files: SpecFiles) -> Breakdowns:
        return Breakdowns(**_arguments(self))


class QueueSpec(Description[Queue]):
    """A GI/G/c queue. Arrivals who find it full are lost."""

    kind: Literal["queue"]
    time_unit: TimeUnit = None
    period: Period = None
    interarrival: DistributionSpec | None = None
    arrival_rate: ArrivalRate = None
    service: DistributionSpec
    servers: Servers = 1
    waiting_room: WaitingRoom = None
    patience: Patience = None
    discipline: DisciplineKey = None
    breakdowns: BreakdownsSpec | None = None
    copies: Copies = None
    dispatch: DispatchKey = None
    batch: Batch = None
    shift_end: ShiftEndKey = None

    def make(self, files: SpecFiles) -> Queue:
        return Queue(**_arguments(self))


class StationSpec(Description[Station]):
    """Identical servers behind one queue."""

    service: DistributionSpec | None = None
    servers: Servers = 1
    waiting_room: WaitingRoom = None
    when_full: Annotated[Literal["lose", "block"], keyword("lose", "block")] = "lose"
    next: Routing | None = Field(
        None, description="A station, or stations with probabilities. Default: exit."
    )
    patience: Patience = None
    on_abandon: Name | None = Field(None, description="Where one who abandons goes. Default: exit.")
    overflow: Name | None = Field(None, description="Where one who finds this station full goes.")
    discipline: DisciplineKey = None
    preemption: Annotated[str, keyword(*get_args(Preemption))] | None = None
    breakdowns: BreakdownsSpec | None = None
    copies: Copies = None
    dispatch: DispatchKey = None
    uses: OneOrMany[Name] | None = Field(None, description="Pools, of each of which a service needs a unit.")
    shift_end: ShiftEndKey = None

    def make(self, files: SpecFiles) -> Station:
        return Station(**_arguments(self))


class ArrivalsSpec(Description[Arrivals]):
    """A stream of arrivals. It needs no `to` when every class has a route."""

    interarrival: DistributionSpec | None = None
    arrival_rate: ArrivalRate = None
    to: Routing | None = None
    batch: Batch = None
    saturated: Flag | None = Field(
        None, description="Never let the station starve. It takes no interarrival."
    )

    def make(self, files: SpecFiles) -> Arrivals:
        return Arrivals(**_arguments(self))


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
        return Step(**_arguments(self))


RouteStep = Annotated[StepSpec | Name, by_shape(mapping=StepSpec, otherwise=Name)]


class VisitSpec(Description[Visit]):
    """What one class has at one station in place of the station's own."""

    service: DistributionSpec | None = None
    next: Routing | None = None
    patience: Patience = None

    def make(self, files: SpecFiles) -> Visit:
        return Visit(**_arguments(self))


class ClassSpec(Description[CustomerClass]):
    """A share of the arrivals, or arrivals or a population of its own. The lower priority goes first."""

    share: Share | None = None
    priority: Number = 0
    route: OneOrMany[RouteStep] = Field(default_factory=list)
    arrivals: OneOrMany[ArrivalsSpec] | None = None
    population: PopulationSpec | None = None
    stations: dict[Name, VisitSpec] | None = None

    def make(self, files: SpecFiles) -> CustomerClass:
        route = tuple(Step(station=step) if isinstance(step, str) else step.build() for step in self.route)
        return CustomerClass(**_arguments(self, route=route))


class NetworkSpec(Description[Network]):
    """Stations with arrivals (an open network) or a population (a closed one), or classes with theirs."""

    kind: Literal["network"]
    time_unit: TimeUnit = None
    period: Period = None
    shift_end: ShiftEndKey = None
    stations: dict[Name, StationSpec] = Field(min_length=1)
    arrivals: OneOrMany[ArrivalsSpec] = Field(default_factory=list)
    population: PopulationSpec | None = None
    classes: dict[Name, ClassSpec] = Field(default_factory=dict)
    limits: OneOrMany[LimitSpec] = Field(default_factory=list)
    pools: dict[Name, schedules.PoolSize] | None = Field(
        None, description="Staff or tools that stations share, by number or by a schedule."
    )

    def make(self, files: SpecFiles) -> Network:
        return Network(**_arguments(self))
