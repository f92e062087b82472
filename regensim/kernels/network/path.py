"""One run of a network: drives the event loop and supplies it with variates and room."""

import math
import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.basics.specialised import switch_field
from regensim.errors import NoAnswerError
from regensim.kernels.network import records
from regensim.kernels.network.calendar import larger_calendar
from regensim.kernels.network.controls import ControlPlan
from regensim.kernels.network.deadlock import members, require_no_deadlock
from regensim.kernels.network.events import AFRESH, run_events
from regensim.kernels.network.records import MOST_CUSTOMERS, NONE, UNLIMITED, PooledTables, Records, State
from regensim.kernels.network.replications import PROGRESS, run_replications
from regensim.kernels.network.sums import name_sums, sum_widths
from regensim.kernels.network.switches import EVERYTHING, switches_for
from regensim.kernels.network.wiring import Wiring
from regensim.variates.streams import Streams

_FIRST_FILL, _BLOCK = 2**11, 2**15
"""Variates drawn at once for a source: few at first, which a short run would waste, and then ever more,
since each return to Python costs as much as a thousand events."""
_ALL_BLOCKS = 2**21
_LOG = 2**14
_PAUSES_PER_CHECK = 16
_NOBODY = np.empty(0, np.int64)
_ERRANDS_PER_MOVE = 4

ALWAYS_ON = EVERYTHING if os.environ.get("REGENSIM_ONE_LOOP") == "1" else frozenset()
"""Switches for every run. With all of them, one slower loop serves any model and is compiled once."""


class Watch(NamedTuple):
    """A quantity whose single observations are wanted, narrowed to a site's or a class's index."""

    quantity: int
    site: int = NONE
    kind: int = NONE


class NetworkPath:
    """A network that starts empty, but for its populations at home, and runs as far as it is asked.

    `also` names switches to turn on though this run does not need them, to share another run's loop. A path
    that `replicates` has a loop of its own, which ALWAYS_ON would only make slow to compile.
    """

    _metering = False

    def __init__(
        self,
        wiring: Wiring,
        streams: Streams,
        plan: ControlPlan | None = None,
        watches: Sequence[Watch] = (),
        also: Iterable[str] = (),
        replicates: bool = False,
    ) -> None:
        plan = plan or ControlPlan(wiring, wanted=False)
        self._wiring, self._streams = wiring, streams
        needs = {"watches": len(watches), "deadlines": len(wiring.deadlines)}
        needs |= {"timetable": len(wiring.timetable), "hand_over": wiring.hands_over}
        also = also if replicates else [*also, *ALWAYS_ON]
        self._switches = switches_for(
            [*wiring.network.behaviours, *filter(needs.get, needs), *plan.switches, *also]
        )
        self._run_events = run_events(self._switches)
        # Each unit that a service frees may start another, beside the one that its server starts.
        self._extra_starts = int(wiring.stations["uses"].max())
        self._reserve = 4 + self._extra_starts  # More variates than one pass can take from a source.
        self._block = max(min(_ALL_BLOCKS // len(wiring.sources), _BLOCK), 16 * self._reserve)
        self._fills = [min(max(_FIRST_FILL, 16 * self._reserve), self._block)] * len(wiring.sources)
        self._sums = np.zeros(sum(sum_widths(wiring, wiring.pages)) + plan.width)
        distinct = list(dict.fromkeys(watches))
        self._watch_numbers = [distinct.index(watch) for watch in watches]
        self.state = self._empty_state(plan, distinct)
        self._run = self.state.run[0]
        self._logs: list[Records] = []
        self._pauses = 0
        self._top_up_at = self.state.sources["low"].copy()
        self._refill()
        self.restart(wiring.homes)

    def restart(
        self, placement: Ints = _NOBODY, *, first_counted: int = 1, last_arrival: int = UNLIMITED
    ) -> None:
        """Begin again at time zero with a customer at each node listed, while the streams run on.

        Arrivals before number `first_counted` add to no sums, and none is scheduled after `last_arrival`.
        """
        if self._run["paused"]:
            self._supply()
        while len(placement) >= len(self.state.customers):
            self._make_room()
        self._run["first_counted"], self._run["last_arrival"] = first_counted, last_arrival
        self._clear_sums()
        self.state.pooled.loads["work_before"] = 0.0
        self._run["stretch_end"] = self._run["stretch"] or UNLIMITED
        self._logs.clear()
        self.observations, self._taken_at, self._taken_time = 0, 0, 0.0
        self._run_events(self.state, AFRESH, 0.0, False, placement)

    def advance(self, count: int, until_regeneration: bool = False, until_time: float = math.inf) -> bool:
        """Run `count` more service completions, or up to a time, or until the last arrival has left.

        With `until_regeneration`, stop just before an arrival to an empty network, and return True then.
        """
        # Other types would recompile.
        stops = int(self.observations + count), float(until_time), until_regeneration
        while (stop := self._run_events(self.state, *stops, _NOBODY)) == records.PAUSED:
            self._supply()
        if stop == records.STALLED:
            self.check()
        self.observations = int(self._run["completions"])
        return stop == records.REGENERATED

    def replicate(self, placements: Ints, warm_up: int, counted: int, *, discard: bool = False) -> Floats:
        """For each placement, the row of `counted` completions after a restart and `warm_up` of them.

        With `discard`, those left waiting use up their service times. The path needs a restart afterwards.
        """
        while placements.shape[1] >= len(self.state.customers):
            self._make_room()
        rows, progress = np.empty((len(placements), len(self._sums))), np.zeros(1, PROGRESS)
        run, plan = run_replications(self._switches), (placements, (warm_up, warm_up + counted), discard)
        # The next restart would hide a deadlock.
        can_deadlock = "blocking" in self._wiring.network.behaviours
        for end in range(1 if can_deadlock else len(rows), len(rows) + 1):
            while run(self.state, progress, *plan, self._sums, rows[:end]) == records.PAUSED:
                self._supply()
            self.check()
        return rows

    def take(self) -> Floats:
        """The row of sums since the last one was taken. `name_sums` names its parts."""
        if self._run["stretch"]:
            self._run["stretch_end"] = 0
            self.advance(0)
        row, now = self._sums.copy(), self._run["now"]
        self._clear_sums()
        row[0], row[2] = self.observations - self._taken_at, now - self._taken_time
        self._taken_at, self._taken_time = self.observations, now
        return row

    def take_log(self) -> Records:
        """The watches' samples since they were last taken, in order of time."""
        self._save_log()
        logs, self._logs = self._logs, []
        return (logs[0] if len(logs) == 1 else np.concatenate(logs)).view(records.SAMPLE)

    def take_samples(self) -> list[tuple[Floats, Floats]]:
        """The values and weights that each watch has seen since they were last taken."""
        log = self.take_log()
        owners = [log["watch"] == index for index in range(len(self.state.watches))]
        samples = [(log["value"][own], log["weight"][own]) for own in owners]
        return [samples[number] for number in self._watch_numbers]

    @property
    def spent(self) -> int:
        return self.observations

    def present(self) -> float:
        """The customers in the network now, less those at home."""
        return float(self._run["present"])

    def census(self) -> Floats:
        """The customers now at each station, in order of name, and then those held at limits' gates."""
        stations, groups = self.state.stations, self.state.groups
        at_gates = sum(1 for line in groups["line"] for _ in members(self.state, line))
        return np.append(np.bincount(stations["site"], stations["present"]), at_gates)

    def check(self) -> None:
        if "blocking" in self._wiring.network.behaviours:
            require_no_deadlock(self.state, self._wiring.station_names, self._wiring.stations["servers"])

    def _clear_sums(self) -> None:
        self._sums.fill(0.0)
        if self._run["stretch"]:
            self.state.pooled.pushes["seen"] = 0.0

    def _empty_state(self, plan: ControlPlan, watches: Sequence[Watch]) -> State:
        wiring = self._wiring
        run = np.zeros(1, records.RUN)
        run["anchor"], run["spare"], run["controlled"] = wiring.anchor, NONE, plan.width > 0
        run["stretch"], run["first_product"] = plan.stretch, plan.first_product
        run["timed"], run["last_day"] = len(wiring.timetable), UNLIMITED
        run["classes"], run["metering"] = len(wiring.class_names), self._metering
        for field in ("site_meters", "pool_meters", "class_meters"):
            run[field] = getattr(wiring, field)
        # As many events as one pass can add.
        run["spare_slots"] = spare = 3 + self._extra_starts if "extras" in self._switches else 2
        sources = plan.sources.copy()
        sources["next"] = self._block * np.arange(1, len(sources) + 1)
        sources["low"], sources["ration_end"] = sources["next"] - self._reserve, sources["next"]
        customers, errands = self._room_for(64)
        no_calendar = np.empty(0, records.EVENT), np.empty(0, records.SLOT)
        calendar, slots = larger_calendar(*no_calendar, 1 << (len(wiring.streams) + spare).bit_length())
        sums = name_sums(self._sums, wiring, wiring.pages)
        return State(
            uses=switch_field(self._switches),
            run=run,
            sites=wiring.sites.copy(),
            stations=plan.stations.copy(),
            nodes=plan.nodes,
            streams=plan.streams.copy(),
            branches=plan.branches,
            guides=wiring.guides,
            groups=wiring.groups.copy(),
            lines=np.zeros(wiring.line_count, records.LINE),
            pools=wiring.pools.copy(),
            pool_links=wiring.pool_links,
            servers=wiring.servers.copy(),
            shares=np.zeros(len(wiring.stations), records.SHARE),
            sources=sources,
            variates=np.empty(self._block * len(sources)),
            customers=customers,
            errands=errands,
            calendar=calendar,
            slots=slots,
            watches=np.array(watches, np.uint32).reshape(-1).view(records.WATCH),
            deadlines=wiring.deadlines,
            samples=np.empty(_LOG + 8 * len(watches) if watches else 0, records.SAMPLE),
            timetable=wiring.timetable,
            meters=np.zeros(wiring.meter_count, records.METER),
            homes=wiring.homes,
            levels=np.zeros(len(plan.feature_tiers) + 1),
            drains=np.zeros(len(plan.feature_tiers) + 1),
            pooled=PooledTables._make(each.copy() for each in plan.pooled),
            run_sums=sums.run,
            node_sums=sums.nodes,
            class_sums=sums.classes,
            branch_counts=sums.branch_counts,
            node_setbacks=sums.node_setbacks,
            class_setbacks=sums.class_setbacks,
            downtime=sums.downtime,
            timely=sums.timely,
            metered=sums.metered,
            begun_sums=sums.begun,
            unfinished=sums.unfinished,
            controls=sums.controls,
        )

    def _supply(self) -> None:
        self._refill()
        if self._run["spare"] == NONE:
            self._make_room()
        if self._run["free_slots"] < self._run["spare_slots"]:
            self._enlarge_calendar()
        if self._run["logged"]:
            self._save_log()
        self._run["paused"] = False
        self._pauses += 1
        if self._pauses % _PAUSES_PER_CHECK == 0 and not self._run["errands"]:
            self.check()

    def _refill(self) -> None:
        """Top up the blocks that are nearly used too, or many sources would each pause the loop in turn."""
        sources, variates = self.state.sources, self.state.variates
        reading = sources["next"]
        for index in (reading > self._top_up_at).nonzero()[0].tolist():
            name, law, _ = self._wiring.sources[index]
            size, end = self._fills[index], (index + 1) * self._block
            start, unread = end - size, end - int(reading[index])
            variates[start : start + unread] = variates[end - unread : end]
            self._streams.fill(name, law, variates[start + unread : end])
            sources["ration_end"][index] -= size - unread
            reading[index], self._top_up_at[index] = start, end - self._reserve - size // 8
            self._fills[index] = min(4 * size, self._block)

    def _save_log(self) -> None:
        # Copied as plain bytes, since NumPy copies records a field at a time.
        self._logs.append(self.state.samples[: self._run["logged"]].view(np.uint8).copy())
        self._run["logged"] = 0

    def _make_room(self) -> None:
        old, held = self.state, len(self.state.customers)
        if held >= MOST_CUSTOMERS:
            self.check()
            counts = self.census()[:-1]
            fullest = self._wiring.station_names[int(np.argmax(counts))]
            where = f"station {fullest}" if counts.max() > held / 4 else "the gate of a limit"
            window = self._wiring.window
            verdict = "too many to hold" if window and not window.repeats else "no steady state"
            raise NoAnswerError(
                f"{verdict}: {held:,} customers are present and more keep coming; most are at {where}"
            )
        customers, errands = self._room_for(2 * held)
        customers[:held], errands[: len(old.errands)] = old.customers, old.errands
        customers["behind"][held:] = [*range(held + 1, 2 * held), NONE]
        self._run["spare"] = held
        self.state = old._replace(customers=customers, errands=errands)

    def _enlarge_calendar(self) -> None:
        old, held, free = self.state, len(self.state.slots), int(self._run["free_slots"])
        calendar, slots = larger_calendar(old.calendar, old.slots, 2 * held)
        slots["free"][: free + held] = np.append(old.slots["free"][:free], np.arange(held, 2 * held))
        self._run["free_slots"] = free + held
        self.state = old._replace(calendar=calendar, slots=slots)

    def _room_for(self, customers: int) -> tuple[Records, Records]:
        record = records.CUSTOMER_IN_FULL if "extras" in self._switches else records.CUSTOMER
        errands = _ERRANDS_PER_MOVE * customers + len(self._wiring.servers) + len(self._wiring.streams)
        return np.zeros(customers, record), np.zeros(errands, records.ERRAND)
