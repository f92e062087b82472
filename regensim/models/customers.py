"""Where customers come from, and how their classes differ."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.validation import finite, non_negative, normalised, whole
from regensim.errors import InputError
from regensim.models.schedule import Schedule, Scheduled, as_rate
from regensim.models.station import Routing, hold_service_and_patience, hold_time_law
from regensim.models.time_units import awaits_unit
from regensim.variates.distributions import Deterministic, Distribution, Exponential

MOST_IN_BATCH = 100_000
NO_GAP = Deterministic(0.0)

Batch = int | Mapping[int, float]


@dataclass(frozen=True)
class BatchSizes(Distribution):
    """How many arrive together: each of the rising `sizes`, with its probability."""

    sizes: tuple[int, ...]
    probabilities: tuple[float, ...]

    def moment(self, order: int) -> float:
        return float(np.dot(self.probabilities, np.array(self.sizes, float) ** order))

    def quantile(self, u: Floats) -> Floats:
        return np.array(self.sizes, float)[np.searchsorted(np.cumsum(self.probabilities)[:-1], u, "right")]


def batch_sizes(batch: Batch) -> BatchSizes:
    chances = batch if isinstance(batch, Mapping) else {batch: 1.0}
    sizes = sorted(whole("batch", size, 1, MOST_IN_BATCH) for size in chances)
    weights = normalised([chances[size] for size in sizes], "the batch probabilities", ("batch",))
    possible = {size: float(weight) for size, weight in zip(sizes, weights, strict=True) if weight > 0}
    return BatchSizes(tuple(possible), tuple(possible.values()))


@dataclass(frozen=True)
class _PoissonGaps(Exponential):
    """Gaps that follow from an `arrival_rate`, and so follow it again in a copy with another rate."""


def hold_gaps(part: Any) -> None:
    """Check the `interarrival` or the `arrival_rate` of a frozen `part`, and set the first from the second.

    Under a schedule the gaps have mean 1, on a clock that runs at the rate.
    """
    if part.arrival_rate is None:
        if part.interarrival is NO_GAP:
            raise InputError("arrivals need an `interarrival` time or an `arrival_rate`")
        hold_time_law(part, "interarrival", may_be_zero=False)
        return
    if part.interarrival is not NO_GAP and not isinstance(part.interarrival, _PoissonGaps):
        raise InputError("give `interarrival` or `arrival_rate`, not both", ("arrival_rate",))
    rate = as_rate("arrival_rate", part.arrival_rate)
    object.__setattr__(part, "arrival_rate", rate)
    object.__setattr__(part, "interarrival", _PoissonGaps(1.0 if isinstance(rate, Schedule) else 1 / rate))


@dataclass(frozen=True, kw_only=True)
class Arrivals:
    """A renewal stream of batches, or a `saturated` source, which never lets its station starve.

    An `arrival_rate`, which may be a schedule, stands in place of `interarrival` and means Poisson arrivals.
    It needs no `to` when its classes have routes. A saturated source has no gaps: they stand as 0.
    """

    interarrival: Distribution = NO_GAP
    to: Routing = None
    batch: Batch = 1
    saturated: bool = False
    arrival_rate: Scheduled = None

    def __post_init__(self) -> None:
        if awaits_unit(self):
            return
        given = {
            "batch": self.batched,
            "interarrival": self.interarrival != NO_GAP,
            "arrival_rate": self.arrival_rate is not None,
        }
        if not self.saturated:
            hold_gaps(self)
        elif key := next(filter(given.get, given), None):
            raise InputError(
                f"a saturated source sends one whenever there is room, so it has no {key}", (key,)
            )

    @property
    def sizes(self) -> BatchSizes:
        return batch_sizes(self.batch)

    @property
    def batched(self) -> bool:
        return self.sizes.sizes != (1,)

    @property
    def rate(self) -> float:
        """Customers per unit of time; infinite for a saturated source, and NaN for a schedule."""
        if isinstance(self.arrival_rate, Schedule):
            return math.nan
        return math.inf if self.saturated else self.sizes.mean / self.interarrival.mean


@dataclass(frozen=True, kw_only=True)
class Population:
    """Customers who never leave. Their sojourn runs from leaving `at` to coming back."""

    size: int
    at: str

    def __post_init__(self) -> None:
        whole("size", self.size, 1, 1e6)


@dataclass(frozen=True, kw_only=True)
class Step:
    """One stop on a route. Without a `service` of its own it takes the station's."""

    station: str
    service: Distribution | None = None

    def __post_init__(self) -> None:
        hold_service_and_patience(self)


@dataclass(frozen=True, kw_only=True)
class Visit:
    """What one class has at one station in place of the station's own."""

    service: Distribution | None = None
    next: Routing = None
    patience: Distribution | None = None

    def __post_init__(self) -> None:
        hold_service_and_patience(self)


@dataclass(frozen=True, kw_only=True)
class CustomerClass:
    """A `share` of the network's arrivals, or customers with `arrivals` or a `population` of their own.

    The lower `priority` goes first. With no `route` it follows `next`.
    """

    share: float = math.nan
    priority: float = 0
    route: Sequence[Step] = ()
    arrivals: Sequence[Arrivals] = ()
    population: Population | None = None
    stations: Mapping[str, Visit] = field(default_factory=dict)

    def __post_init__(self) -> None:
        has_share = not (isinstance(self.share, float) and math.isnan(self.share))
        if has_share + bool(self.arrivals) + (self.population is not None) != 1:
            raise InputError("a class needs exactly one of share, arrivals and population")
        if has_share:
            non_negative("share", self.share)
        finite("priority", self.priority)
        if self.route:
            self._check_route()

    @property
    def takes_share(self) -> bool:
        return not self.arrivals and self.population is None

    def _check_route(self) -> None:
        if self.population is not None:
            raise InputError(
                "a route ends at the exit, so a population cannot have one; give it `next` under `stations`",
                ("route",),
            )
        for name, visit in self.stations.items():
            if visit.next is not None:
                raise InputError("a class follows either its route or `next`", ("stations", name, "next"))
        for index, stream in enumerate(self.arrivals):
            if stream.to not in (None, self.route[0].station):
                raise InputError("the route says where this class goes first", ("arrivals", index, "to"))
