"""The slots of a day that are to be staffed, and the model with a level in each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regensim.basics.arrays import Bools, Floats, Ints
from regensim.basics.units import as_time
from regensim.basics.validation import positive
from regensim.errors import InputError, suggest, under
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import parse_measures
from regensim.models.network import Network, as_network
from regensim.models.queue import Queue
from regensim.models.schedule import Schedule
from regensim.models.window import MOST_BINS, Span, Window
from regensim.procedures.request import Request
from regensim.procedures.selection.goal import Goal


@dataclass(frozen=True)
class Roster:
    """`slot_of` has the slot of each bin of a run, since a horizon may pass a slot more than once."""

    model: Queue | Network
    station: str
    every: float
    slots: Sequence[Span]
    slot_of: Ints

    def staffed(self, levels: Ints | int) -> Queue | Network:
        starts = tuple(start for start, _ in self.slots)
        servers = levels if isinstance(levels, int) else Schedule(tuple(levels.tolist()), starts)
        if isinstance(self.model, Queue):
            return replace(self.model, servers=servers)
        station = replace(self.model.stations[self.station], servers=servers)
        return replace(self.model, stations={**self.model.stations, self.station: station})

    def measure(self, quantity: str) -> str:
        return quantity if isinstance(self.model, Queue) else f"{self.station}.{quantity}"

    def least(self, by_bin: Floats) -> Floats:
        """For each slot, the least value in any of its bins and any row. NaN if there is none."""
        by_slot = np.full(len(self.slots), np.nan)
        np.fmin.at(by_slot, self.slot_of, np.fmin.reduce(np.atleast_2d(by_bin)))
        return by_slot

    def floors(self, is_open: Bools, goal: Goal, request: Request) -> Ints:
        """One server wherever customers come, or where those left over would otherwise spoil a run."""
        floors = is_open | as_network(self.model).stations[self.station].shares
        if not all(measure.is_share for each in goal.constraints for measure in each.formula.measures):
            floors |= np.roll(is_open, 1)  # A few waits that last all night would swamp a mean.
        if request.horizon and request.unfinished == "follow":
            floors[self.slot_of[-1]] = True
        return floors.astype(np.int64)


def plan_roster(
    model: Model, goal: Goal, request: Request, *, station: str | None, every: float | str
) -> Roster:
    """The paths of errors start at the keys of an `optimize` block."""
    if goal.objective is not None:
        key = "minimize" if goal.sign > 0 else "maximize"
        raise InputError(f"staff finds the fewest servers in each slot, so it takes no {key}", (key,))
    if not goal.constraints:
        raise InputError("say what each slot must meet, like subject_to: [service_level(20 s) >= 80%]")
    parse_measures(request.measures, model)
    with under("staff"):
        if isinstance(model, Chain):
            raise InputError("a chain has no servers to staff")
        with under("every"):
            length = positive("every", as_time(every, model.time_unit))
        roster = Roster(model, _station(model, station), length, *_slots(model, request, length))
        try:
            roster.staffed(np.ones(len(roster.slots), np.int64))
        except InputError as error:
            raise InputError(str(error)) from None
    return roster


def _station(model: Queue | Network, name: str | None) -> str:
    names = list(as_network(model).stations)
    if name is None and len(names) > 1:
        raise InputError(f"say which station to staff, like station: {names[0]}")
    if name is not None and name not in names:
        hint = "a queue needs no station" if isinstance(model, Queue) else suggest(str(name), names)
        raise InputError(f"there is no station {name!r}; {hint}", ("station",))
    return name or names[0]


def _slots(model: Queue | Network, request: Request, every: float) -> tuple[list[Span], Ints]:
    """The slots of the period, or of a horizon that is shorter, and the slot of each bin of a run."""
    run = request.horizon or model.period
    if run is None:
        raise InputError("there is no day to staff; give the model a period, or give estimate a horizon")
    if run / every > MOST_BINS:
        raise InputError(f"that makes {run / every:,.0f} slots, and {MOST_BINS} is the most", ("every",))
    day = min(run, model.period or run)
    slots = Window(day, True, by=every).bins
    if run > day and not np.isclose(len(slots) * every, day):
        raise InputError(f"slots must divide the period, {day:g}, since the horizon is longer", ("every",))
    middles = np.mean(Window(run, False, request.warmup, every).bins, axis=1)
    slot_of = (middles % day // every).astype(np.int64)
    if unseen := [slot for index, slot in enumerate(slots) if index not in slot_of]:
        raise InputError(
            f"the slot that starts at {unseen[0][0]:g} lies in the warmup, so it cannot be judged; leave "
            "out warmup, and slots in which nobody comes get no servers"
        )
    return slots, slot_of
