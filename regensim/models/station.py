"""A station: its servers, its queue, and the rules that it serves by."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from regensim.basics.validation import normalised, whole
from regensim.errors import InputError
from regensim.models.schedule import Schedule, Scheduled, as_size, peak, trough
from regensim.models.time_units import awaits_unit
from regensim.variates.distributions import Distribution
from regensim.variates.names import as_distribution

EXIT = "exit"
MOST_COPIES = 10_000
MOST_FAILING_SERVERS = 100_000
"""Each has a record, and an event on the calendar."""

Routing = str | Mapping[str, float] | None
WhenFull = Literal["lose", "block"]
Discipline = Literal["fcfs", "lcfs", "random", "processor_sharing"]
Preemption = Literal["none", "resume", "restart"]
Dispatch = Literal["random", "round_robin", "shortest_queue", "best_of_2"]
Clock = Literal["busy", "always"]
ShiftEnd = Literal["finish", "hand_over"]


def branches(routing: Routing) -> dict[str, float]:
    """Where a routing leads, with probabilities above 0 that sum to one, in order of name."""
    if routing is None or isinstance(routing, str):
        return {routing or EXIT: 1.0}
    names = sorted(routing)
    weights = normalised([routing[name] for name in names], "the routing probabilities")
    return {name: float(weight) for name, weight in zip(names, weights, strict=True) if weight > 0}


def hold_time_law(part: object, name: str, *, may_be_zero: bool = True) -> None:
    """Check a field of a frozen `part`, and make it a `Distribution` if it was given in another form."""
    law = as_distribution(getattr(part, name), name)
    object.__setattr__(part, name, law)
    if not math.isfinite(law.mean):
        raise InputError(f"the {name} time has an infinite mean", (name,))
    if law.mean == 0 and not may_be_zero:
        raise InputError(f"the {name} time must have a mean above 0", (name,))


def hold_service_and_patience(part: object) -> None:
    for name in () if awaits_unit(part) else ("service", "patience"):
        if getattr(part, name, None) is not None:
            hold_time_law(part, name, may_be_zero=name == "service")


def check_choice(name: str, value: object, choices: object) -> None:
    *others, last = get_args(choices)
    if value not in (*others, last):
        raise InputError(f"{name} must be {', '.join(others)} or {last}, not {value!r}", (name,))


@dataclass(frozen=True, kw_only=True)
class Breakdowns:
    """Each server fails on its own after `up`, which counts its serving time (`busy`) or all time."""

    up: Distribution
    repair: Distribution
    clock: Clock = "busy"

    def __post_init__(self) -> None:
        if awaits_unit(self):
            return
        hold_time_law(self, "up", may_be_zero=False)
        hold_time_law(self, "repair")
        check_choice("clock", self.clock, Clock)


@dataclass(frozen=True, kw_only=True)
class Station:
    """Identical servers, of which there may be `math.inf`, behind one queue; or `copies` of all that.

    `servers` may be a schedule. Without a `shift_end` of its own, the station has the network's.
    """

    service: Distribution | None = None
    servers: Scheduled = 1
    waiting_room: int | None = None
    when_full: WhenFull = "lose"
    next: Routing = None
    patience: Distribution | None = None
    on_abandon: str = EXIT
    overflow: str | None = None
    discipline: Discipline = "fcfs"
    preemption: Preemption = "none"
    breakdowns: Breakdowns | None = None
    copies: int = 1
    dispatch: Dispatch = "random"
    uses: Sequence[str] = ()
    shift_end: ShiftEnd | None = None

    def __post_init__(self) -> None:
        if awaits_unit(self):
            return
        hold_service_and_patience(self)
        check_choice("when_full", self.when_full, WhenFull)
        check_choice("discipline", self.discipline, Discipline)
        check_choice("preemption", self.preemption, Preemption)
        check_choice("dispatch", self.dispatch, Dispatch)
        self._check_room()
        self._check_servers()
        self._check_sharing()
        self._check_shifts()

    @property
    def capacity(self) -> float:
        """How many customers fit in one copy, in service or waiting, at any time of day."""
        return math.inf if self.waiting_room is None else trough(self.servers) + self.waiting_room

    @property
    def all_servers(self) -> float:
        """Those of all copies, when most are on duty."""
        return peak(self.servers) * self.copies

    @property
    def shares(self) -> bool:
        return self.discipline == "processor_sharing"

    def _check_room(self) -> None:
        if self.waiting_room is not None:
            whole("waiting_room", self.waiting_room, 0)
        elif self.when_full == "block":
            raise InputError("when_full: block needs a waiting_room that can fill", ("when_full",))
        if not isinstance(self.on_abandon, str):
            raise InputError(f"on_abandon must name a station, not {self.on_abandon!r}", ("on_abandon",))
        if self.overflow is None:
            return
        if not isinstance(self.overflow, str):
            raise InputError(f"overflow must name a station, not {self.overflow!r}", ("overflow",))
        if self.waiting_room is None:
            raise InputError("overflow needs a waiting_room that can fill", ("overflow",))
        if self.when_full == "block":
            raise InputError("a full station has either an overflow or when_full: block", ("overflow",))

    def _check_servers(self) -> None:
        if isinstance(self.servers, str) and self.servers.lower() == "infinite":
            object.__setattr__(self, "servers", math.inf)
        elif not (isinstance(self.servers, float) and self.servers == math.inf):
            object.__setattr__(self, "servers", as_size("servers", self.servers))
        whole("copies", self.copies, 1, MOST_COPIES)
        if isinstance(self.uses, str) or len(set(self.uses)) < len(self.uses):
            raise InputError(f"uses must list each pool once, like ['nurse'], not {self.uses!r}", ("uses",))
        if self.breakdowns is None:
            return
        if not isinstance(self.breakdowns, Breakdowns):
            raise InputError(
                f"breakdowns must be Breakdowns(up=..., repair=...), not {self.breakdowns!r}", ("breakdowns",)
            )
        if self.all_servers > MOST_FAILING_SERVERS:
            raise InputError(
                f"breakdowns need a finite number of servers, at most {MOST_FAILING_SERVERS:,}",
                ("breakdowns",),
            )

    def _check_sharing(self) -> None:
        clashes = {
            "patience": self.patience,
            "preemption": self.preemption != "none",
            "breakdowns": self.breakdowns,
            "uses": self.uses,
        }
        for key, given in clashes.items():
            if given and self.shares:
                raise InputError(sharing_clash(key), (key,))

    def _check_shifts(self) -> None:
        if self.shift_end is not None:
            check_choice("shift_end", self.shift_end, ShiftEnd)
        if not isinstance(self.servers, Schedule):
            return
        if self.breakdowns:
            raise InputError(
                "breakdowns need a fixed number of servers, since a schedule does not say whether a broken "
                "one goes off duty; schedule a pool that the station `uses`",
                ("servers",),
            )
        if self.shares and not trough(self.servers):
            raise InputError(sharing_clash("a time with 0 servers"), ("servers",))


def sharing_clash(what: str) -> str:
    return (
        f"{what} has no clear meaning with discipline: processor_sharing, where everybody starts at once "
        "and nobody has a server of their own"
    )
