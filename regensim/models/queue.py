"""The GI/G/c queue."""

from dataclasses import KW_ONLY, dataclass

from regensim.models.customers import Arrivals, Batch
from regensim.models.station import (
    Breakdowns,
    Discipline,
    Dispatch,
    Station,
    hold_service_and_patience,
    hold_time_law,
)
from regensim.variates.distributions import Distribution

QUEUE_STATION = "queue"


@dataclass(frozen=True)
class Queue:
    """Renewal arrivals to identical servers, of which there may be `math.inf`.

    `waiting_room` counts places to wait, not the servers. An arrival who finds them all taken is lost.
    The other fields are those of a network's `Station` and `Arrivals`.
    """

    _: KW_ONLY
    interarrival: Distribution
    service: Distribution
    servers: float = 1
    waiting_room: int | None = None
    patience: Distribution | None = None
    discipline: Discipline = "fcfs"
    breakdowns: Breakdowns | None = None
    copies: int = 1
    dispatch: Dispatch = "random"
    batch: Batch = 1

    def __post_init__(self) -> None:
        hold_time_law(self, "service")
        hold_time_law(self, "interarrival", may_be_zero=False)
        hold_service_and_patience(self)
        _ = self.stream, self.station  # Each checks its own fields.

    @property
    def stream(self) -> Arrivals:
        return Arrivals(interarrival=self.interarrival, to=QUEUE_STATION, batch=self.batch)

    @property
    def station(self) -> Station:
        return Station(
            service=self.service,
            servers=self.servers,
            waiting_room=self.waiting_room,
            patience=self.patience,
            discipline=self.discipline,
            breakdowns=self.breakdowns,
            copies=self.copies,
            dispatch=self.dispatch,
        )

    @property
    def is_plain(self) -> bool:
        """Whether single customers wait patiently, in order, in one line, for servers that never fail."""
        unusual = self.patience or self.breakdowns or self.copies > 1 or self.stream.batched
        return self.discipline == "fcfs" and not unusual

    @property
    def load(self) -> float:
        """The work offered per server per unit of time."""
        work = self.service.mean * self.stream.sizes.mean
        return work / (self.interarrival.mean * self.servers * self.copies)
