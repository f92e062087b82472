"""The GI/G/c queue."""

from dataclasses import KW_ONLY, dataclass

from regensim.models.customers import NO_GAP, Arrivals, Batch, hold_gaps
from regensim.models.schedule import Schedule, Scheduled, average, check_period
from regensim.models.station import (
    Breakdowns,
    Discipline,
    Dispatch,
    ShiftEnd,
    Station,
    check_choice,
    hold_service_and_patience,
    hold_time_law,
)
from regensim.models.time_units import hold_in_unit
from regensim.variates.distributions import Distribution

QUEUE_STATION = "queue"


@dataclass(frozen=True)
class Queue:
    """Renewal arrivals to identical servers, of which there may be `math.inf`.

    `waiting_room` counts places to wait, not the servers. An arrival who finds them all taken is lost.
    The other fields are those of a `Network`, its `Station` and its `Arrivals`.
    """

    _: KW_ONLY
    interarrival: Distribution = NO_GAP
    service: Distribution
    servers: Scheduled = 1
    waiting_room: int | None = None
    patience: Distribution | None = None
    discipline: Discipline = "fcfs"
    breakdowns: Breakdowns | None = None
    copies: int = 1
    dispatch: Dispatch = "random"
    batch: Batch = 1
    arrival_rate: Scheduled = None
    period: float | None = None
    shift_end: ShiftEnd = "finish"
    time_unit: str | None = None

    def __post_init__(self) -> None:
        hold_in_unit(self)
        hold_time_law(self, "service")
        hold_gaps(self)
        hold_service_and_patience(self)
        _, station = self.stream, self.station  # Each checks its own fields.
        object.__setattr__(self, "servers", station.servers)
        check_choice("shift_end", self.shift_end, ShiftEnd)
        check_period(self.period, {("arrival_rate",): self.arrival_rate, ("servers",): self.servers})

    @property
    def stream(self) -> Arrivals:
        return Arrivals(
            interarrival=self.interarrival, arrival_rate=self.arrival_rate, to=QUEUE_STATION, batch=self.batch
        )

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
        """Whether single customers wait patiently, in order, in one line, for servers that never change."""
        if isinstance(self.servers, Schedule) or isinstance(self.arrival_rate, Schedule):
            return False
        unusual = self.patience or self.breakdowns or self.copies > 1 or self.stream.batched
        return self.discipline == "fcfs" and not unusual

    @property
    def load(self) -> float:
        """The work offered per server per unit of time, over the period if there are schedules."""
        work = self.service.mean * self.stream.sizes.mean
        pace = average(self.arrival_rate, self.period) if isinstance(self.arrival_rate, Schedule) else 1
        return work * pace / (self.interarrival.mean * average(self.servers, self.period) * self.copies)
