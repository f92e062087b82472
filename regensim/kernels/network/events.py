"""The event loop."""

from typing import Any

import numpy as np

from regensim.basics.arrays import Ints
from regensim.basics.compiled import helper, specialised_loop
from regensim.basics.specialised import by_reference
from regensim.kernels.network import records
from regensim.kernels.network.arrivals import arrive, come_in, feed, new_customer, schedule_arrival
from regensim.kernels.network.breakdowns import renew
from regensim.kernels.network.calendar import (
    ABANDONMENT,
    ARRIVAL,
    SERVER_CHANGE,
    clear_calendar,
    free_vacated,
    next_event,
)
from regensim.kernels.network.changes import make_change, next_change, open_timetable
from regensim.kernels.network.draws import choose_target
from regensim.kernels.network.lists import add_errand, take_first
from regensim.kernels.network.moves import move
from regensim.kernels.network.pages import count_one, node_meter, visit_entry, visit_page
from regensim.kernels.network.patience import abandon
from regensim.kernels.network.records import NONE, State
from regensim.kernels.network.samples import count_timely, log_levels
from regensim.kernels.network.service import change_server, end_service
from regensim.kernels.network.stretches import end_stretch
from regensim.kernels.network.switches import USES

AFRESH = -(2**62)


@specialised_loop
def run_events(
    tables: State, last_completion: int, last_time: float, until_regeneration: bool, placement: Ints
) -> int:
    """Run until a stop is met, or until Python must supply variates or room. Says which.

    Asked for completion `AFRESH`, it only starts again from the `placement`. A loop of its own for that
    would add a tenth to the time of compiling, since each must unpack the state.
    """
    state = by_reference(tables)
    if last_completion == AFRESH:
        place_afresh(state, placement)
        return records.REACHED
    return handle_events(state, last_completion, last_time, until_regeneration)


@helper
def handle_events(state: State, last_completion: int, last_time: float, until_regeneration: bool) -> int:
    """A pass moves one customer, and so takes at most a few variates from any source."""
    run = state.run[0]
    while not run.paused:
        if run.errands > 0:
            who = _run_errand(state)
        else:
            free_vacated(state)
            if USES.stretches and run.completions >= run.stretch_end:
                end_stretch(state)
            if run.completions >= last_completion:
                return records.REACHED
            if USES.timetable and _change_comes_first(state, last_time):
                if run.days >= run.last_day:
                    return records.REACHED
                _change(state)
                continue
            if run.free_slots == len(state.slots):
                return records.STALLED
            if USES.breakdowns and run.present == 0 and run.arrivals >= run.last_arrival:
                return records.STALLED  # Idle servers would go on failing for ever.
            time, kind, slot = next_event(state)
            if USES.watches:
                log_levels(state, min(time, last_time) - run.now)
            if time > last_time:
                run.now = last_time
                return records.REACHED
            run.now, subject = time, state.slots[slot].subject
            if kind == ARRIVAL and run.present == 0 and subject == run.anchor and run.down == 0:
                if until_regeneration:
                    return records.REGENERATED
                state.run_sums[0].cycles += 1
            run.vacated = slot
            who = _handle(state, kind, subject)
        if who != NONE:
            move(state, who)
    return records.PAUSED


@helper
def _change_comes_first(state: State, last_time: float) -> Any:
    due = next_change(state)
    return due <= last_time and due < np.inf and not next_event(state)[0] < due  # No event is at time NaN.


@helper
def _change(state: State) -> None:
    run, due = state.run[0], next_change(state)
    if USES.watches and due > run.now:
        log_levels(state, due - run.now)
    run.now = due
    if state.timetable[run.cursor].kind == records.BEGIN_DAY:
        _begin(state, state.homes)
    else:
        make_change(state)


@helper
def _handle(state: State, kind: int, subject: Any) -> Any:
    """The customer whom the event sets moving, or NONE."""
    if kind == ARRIVAL:
        return arrive(state, subject)
    if USES.breakdowns and kind == SERVER_CHANGE:
        change_server(state, subject)
        return np.uint32(NONE)
    if USES.patience and kind == ABANDONMENT:
        abandon(state, subject)
    else:
        _complete(state, subject)
    if USES.timetable and state.run[0].closed and state.nodes[state.customers[subject].node].home:
        state.customers[subject].target = NONE  # No trip begins after a horizon.
    return subject


@helper
def _complete(state: State, who: int) -> None:
    run, customer = state.run[0], state.customers[who]
    node = state.nodes[customer.node]
    station = state.stations[node.station]
    run.completions += 1
    service = end_service(state, station, who)
    customer.served += service
    if USES.rooms:
        station.blocked += 1  # Until the customer leaves, which is usually at once.
        customer.finished, customer.admitted, customer.outside = run.now, False, False
    if customer.counted:
        sums = state.node_sums[visit_entry(state, customer)]
        sums.completed += 1
        sums.wait += customer.waited
        sums.service += service
        if USES.breakdowns and station.first_server != NONE:
            state.node_setbacks[visit_entry(state, customer)].stalled += customer.stalled
        if USES.deadlines:
            count_timely(state, visit_page(state, customer), station.site, node.kind, customer.delay)
    if USES.timetable:
        count_one(state, node_meter(state, customer.node, records.COMPLETED))
    customer.target = choose_target(state, node)


@helper
def _run_errand(state: State) -> Any:
    """The customer who can now move on, or NONE if the place has been taken meanwhile."""
    run = state.run[0]
    run.errands -= 1
    kind, subject = state.errands[run.errands].kind, state.errands[run.errands].subject
    if USES.rooms and kind == records.FILL_GROUP:
        group = state.groups[subject]
        return take_first(state, group.line) if group.inside < group.size else np.uint32(NONE)
    if USES.rooms and kind == records.FILL_STATION:
        station = state.stations[subject]
        has_room = station.present < station.capacity
        return take_first(state, station.blocked_line) if has_room else np.uint32(NONE)
    if USES.batch and kind == records.NEXT_IN_BATCH:
        return come_in(state, subject)
    if USES.saturated and kind == records.FEED_STATION:
        return feed(state, subject)
    if USES.breakdowns and kind == records.INSTALL_SERVER:
        renew(state, subject)
        return np.uint32(NONE)
    return subject


@helper
def place_afresh(state: State, placement: Ints) -> None:
    """Empty the network and set the clock to zero, with one customer heading for each node listed."""
    run = state.run[0]
    run.completions = run.logged = run.days = 0
    _begin(state, placement)


@helper
def _begin(state: State, placement: Ints) -> None:
    _empty(state)
    if USES.timetable:
        open_timetable(state)
    # The last errand added is the first one run: servers, then those placed, then saturated sources.
    if USES.saturated:
        for index in range(len(state.streams) - 1, -1, -1):
            if state.streams[index].source == NONE:
                add_errand(state, records.FEED_STATION, index)
    for index in range(len(placement) - 1, -1, -1):
        who = new_customer(state, np.uint32(placement[index]))
        if state.nodes[placement[index]].home:
            state.customers[who].began = -1.0  # Being put at home ends no trip.
        add_errand(state, records.PLACE_CUSTOMER, who)
    if USES.breakdowns:
        for index in range(len(state.servers) - 1, -1, -1):
            state.servers[index].who, state.servers[index].down = NONE, False
            add_errand(state, records.INSTALL_SERVER, index)
    for index in range(len(state.streams)):
        if state.streams[index].source != NONE:
            schedule_arrival(state, np.uint32(index))


@helper
def _empty(state: State) -> None:
    run = state.run[0]
    clear_calendar(state)
    run.now = 0.0
    run.arrivals = run.errands = run.spare = 0
    run.present = run.serving = run.down = 0
    for station in state.stations:
        station.present = station.waiting = station.blocked = station.vacant_down = station.cursor = 0
    for line in state.lines:
        line.head, line.length = NONE, 0
    for who, customer in enumerate(state.customers):
        customer.behind = who + 1 if who + 1 < len(state.customers) else NONE
    if USES.rooms:
        for group in state.groups:
            group.inside = 0
    if USES.controls:
        for feature in range(len(state.levels)):
            state.levels[feature] = state.drains[feature] = 0.0
    if USES.extras:
        for site in state.sites:
            site.present = site.turn = 0
        for pool in state.pools:
            pool.taken = 0
        for share in state.shares:
            share.sharers, share.first = 0, NONE
