"""Making the changes of the timetable. They come before any event of the same instant.

A pass may start or interrupt only one service, so a change stays at the head until it has no more to do.
"""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network import records
from regensim.kernels.network.arrivals import set_rate
from regensim.kernels.network.lists import add_errand
from regensim.kernels.network.pages import node_meter, turn_page, visit_entry
from regensim.kernels.network.records import NONE, State
from regensim.kernels.network.samples import count_timely, log_stay
from regensim.kernels.network.service import hand_over, start_one
from regensim.kernels.network.sharing import resize_sharing
from regensim.kernels.network.shifts import count_duty, count_pool_duty, last_to_begin
from regensim.kernels.network.switches import USES


@helper
def next_change(state: State) -> Any:
    """Its time. A day that follows its customers ends when the last has left."""
    run = state.run[0]
    over = run.closed and run.present == 0
    if over:
        for station in state.stations:
            over &= station.present == 0
    return run.now if over else run.next_change


@helper
def open_timetable(state: State) -> None:
    """Go back to its top in an empty network, and put on duty those who begin the day."""
    run = state.run[0]
    run.closed, run.day_began, run.scanned = False, 0.0, 0
    for meter in state.meters:
        meter.level = meter.since = 0.0
    for customer in state.customers:
        customer.meter, customer.working = 0, False
    for stream in state.streams:
        stream.pace = 0.0 if run.timed else 1.0
    run.next_change = np.inf
    if run.timed:
        state.meters[0].level = 1.0
        for station in state.stations:
            station.duty, station.capacity = 0, station.room if station.scheduled else station.capacity
        _go_to(state, 0)
        while run.next_change == 0 and state.timetable[run.cursor].kind <= records.SET_POOL:
            _set(state, state.timetable[run.cursor])
            _go_to(state, run.cursor + 1)


@helper
def make_change(state: State) -> None:
    run = state.run[0]
    change = state.timetable[run.cursor]
    kind, done = change.kind, True
    if kind <= records.SET_POOL:
        _set(state, change)
    elif kind == records.SET_RATE:
        set_rate(state, change.subject, change.value)
    elif kind == records.END_STAGE:
        _end_stage(state, change.subject)
    elif USES.preemption and (kind == records.RELIEVE_SERVERS or kind == records.RELIEVE_POOL):
        done = not _relieve(state, kind == records.RELIEVE_POOL, change.subject)
    elif kind == records.START_WAITING:
        done = not start_one(state, state.stations[change.subject])
    elif kind == records.ADMIT:
        done = not _admit(state, change.subject)
    elif kind == records.CLOSE:
        run.closed = True
    elif kind == records.CUT_SHORT:
        done = _cut_short(state)
    elif kind == records.END_DAY:
        done = _skip_to_next_ration(state)
        run.days += done
    elif kind == records.REPEAT_DAY:
        run.days += 1
        run.day_began = run.days * change.time
    if done:
        _go_to(state, 0 if kind == records.REPEAT_DAY else run.cursor + 1)


@helper
def _go_to(state: State, cursor: int) -> None:
    run = state.run[0]
    run.cursor, run.next_change = cursor, max(run.day_began + state.timetable[cursor].time, run.now)


@helper
def _set(state: State, change: Any) -> None:
    if change.kind == records.TURN_PAGE:
        turn_page(state, change.subject, np.uint32(change.value))
    elif change.kind == records.SET_SERVERS:
        station = state.stations[change.subject]
        if USES.sharing and station.discipline == records.SHARING:
            resize_sharing(state, change.subject, np.int64(change.value))
        station.servers = change.value
        count_duty(state, station)
    else:
        state.pools[change.subject].size = change.value
        count_pool_duty(state, change.subject)


@helper
def _end_stage(state: State, stage: int) -> None:
    """The controls' raw sums move to a place of the stage's own, behind the place where they are added up."""
    width = np.int64(state.run[0].stage_width)
    for index in range(width):
        state.controls[(stage + 1) * width + index] += state.controls[index]
        state.controls[index] = 0.0


@helper
def _relieve(state: State, of_pool: bool, index: int) -> Any:
    """Whether a service was interrupted, to end some overtime."""
    if of_pool:
        over = state.pools[index].taken > state.pools[index].size
    else:
        over = state.stations[index].duty > state.stations[index].servers
    if not over:
        return False
    who = last_to_begin(state, NONE if of_pool else index, index if of_pool else NONE)
    if who != NONE:
        hand_over(state, who)
    return who != NONE


@helper
def _admit(state: State, index: int) -> bool:
    """Whether one who was blocked is about to come in. After them comes any saturated source."""
    station = state.stations[index]
    if USES.rooms and station.present < station.capacity and state.lines[station.blocked_line].head != NONE:
        add_errand(state, records.FILL_STATION, index)
        return True
    if USES.saturated and station.feed != NONE:
        add_errand(state, records.FEED_STATION, station.feed)
    return False


@helper
def _cut_short(state: State) -> Any:
    """Count those still present, and book the waits that are over. False if the log must be emptied first."""
    run = state.run[0]
    while run.scanned < len(state.customers) and not run.paused:
        customer = state.customers[run.scanned]
        run.scanned += 1
        if customer.meter != 0 and (customer.node == NONE or not state.nodes[customer.node].home):
            state.unfinished[customer.trip_page] += 1
        if customer.meter != 0 and customer.node != NONE:
            _book_wait(state, customer)
    return run.scanned == len(state.customers)


@helper
def _book_wait(state: State, customer: Any) -> None:
    node = state.nodes[customer.node]
    station, phase = state.stations[node.station], customer.meter - node_meter(state, customer.node, 0)
    if phase == records.WAITING or station.discipline == records.SHARING:
        return
    if USES.watches:
        log_stay(state, customer.page, station.site, node.kind, customer.waited, np.nan)
    if phase != records.BLOCKED:  # One who is blocked was booked when its service ended.
        sums = state.begun_sums[visit_entry(state, customer)]
        sums.begun += 1
        sums.wait += customer.waited
        if USES.deadlines:
            count_timely(state, customer.page, station.site, node.kind, customer.delay)


@helper
def _skip_to_next_ration(state: State) -> Any:
    """Each day has a ration of each source, so that coupled models begin it at the same variates.

    A day that took more than its own leaves the next ones less. False if more must be drawn first.
    """
    run = state.run[0]
    for source in state.sources:
        if source.next < source.ration_end:
            source.next = min(source.ration_end, source.low + 1)
            run.paused |= source.next > source.low
    if not run.paused:
        for source in state.sources:
            source.ration_end += source.ration
    return not run.paused
