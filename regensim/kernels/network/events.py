"""The event loop."""

from typing import Any

import numpy as np

from regensim.basics.arrays import Ints
from regensim.basics.compiled import helper, loop
from regensim.kernels.network import records
from regensim.kernels.network.calendar import ARRIVAL, clear_calendar, free_vacated, next_event, schedule
from regensim.kernels.network.draws import choose_target, draw_time
from regensim.kernels.network.lists import add_errand, take_first
from regensim.kernels.network.moves import move
from regensim.kernels.network.records import FILL_GROUP, NONE, PLACE_CUSTOMER, State
from regensim.kernels.network.samples import log_levels


@loop
def run_events(state: State, last_completion: int, last_time: float, until_regeneration: bool) -> int:
    """Run until a stop is met, or until Python must supply variates or room. Says which.

    A pass moves one customer, and so takes at most a few variates from any source.
    """
    run = state.run[0]
    while not run.paused:
        if run.errands > 0:
            who = _run_errand(state)
            if who == NONE:
                continue
        else:
            free_vacated(state)
            if run.completions >= last_completion:
                return records.REACHED
            if run.free_slots == len(state.slots):
                return records.STALLED
            time, is_arrival, slot = next_event(state)
            if len(state.watches):
                log_levels(state, min(time, last_time) - run.now)
            if time > last_time:
                run.now = last_time
                return records.REACHED
            run.now, who = time, state.slots[slot].subject
            if is_arrival and run.present == 0 and who == run.anchor:
                if until_regeneration:
                    return records.REGENERATED
                state.run_sums[0].cycles += 1
            run.vacated = slot
            if is_arrival:
                who = _arrive(state, who)
            else:
                _complete(state, who)
        move(state, who)
    return records.PAUSED


@helper
def _complete(state: State, who: int) -> None:
    run, customer = state.run[0], state.customers[who]
    node = state.nodes[customer.node]
    station = state.stations[node.station]
    run.completions += 1
    run.serving -= node.station != run.home
    station.blocked += 1  # Until the customer leaves, which is usually at once.
    service = run.now - customer.started
    customer.served += service
    customer.finished, customer.admitted, customer.outside = run.now, False, False
    if customer.counted:
        sums = state.node_sums[customer.node]
        sums.completed += 1
        sums.wait += customer.started - customer.joined
        sums.service += service
    if run.controlled:
        state.levels[station.busy_feature] -= 1
        state.levels[station.work_feature] -= run.now
        state.drains[station.work_feature] -= 1
    customer.target = choose_target(state, node)


@helper
def _arrive(state: State, stream_index: int) -> Any:
    run, stream = state.run[0], state.streams[stream_index]
    run.arrivals += 1
    counted = run.arrivals >= run.first_counted
    state.run_sums[0].arrivals += counted
    who = _new_customer(state, choose_target(state, stream))
    state.customers[who].outside, state.customers[who].counted = True, counted
    if run.arrivals < run.last_arrival:
        _schedule_arrival(state, stream_index)
    return who


@helper
def _schedule_arrival(state: State, stream_index: int) -> None:
    run, stream = state.run[0], state.streams[stream_index]
    gap = draw_time(state, stream.source)
    if run.arrivals + 1 >= run.first_counted:
        state.run_sums[0].gaps += gap
    schedule(state, run.now + gap, ARRIVAL, stream_index)
    if run.controlled:
        state.levels[stream.gap_feature], state.drains[stream.gap_feature] = run.now + gap, 1.0


@helper
def _new_customer(state: State, target: int) -> Any:
    run = state.run[0]
    who = run.spare
    customer = state.customers[who]
    run.spare = customer.behind
    if run.spare == NONE:
        run.paused = True
    run.present += 1
    customer.began, customer.finished, customer.served = run.now, run.now, 0.0
    customer.node, customer.target, customer.kind = NONE, target, state.nodes[target].kind
    customer.admitted, customer.outside, customer.counted = False, False, True
    return who


@helper
def _run_errand(state: State) -> Any:
    """The customer who can now move on, or NONE if the place has been taken meanwhile."""
    run = state.run[0]
    run.errands -= 1
    errand = state.errands[run.errands]
    if errand.kind == PLACE_CUSTOMER:
        return errand.subject
    if errand.kind == FILL_GROUP:
        group = state.groups[errand.subject]
        has_room, line = group.inside < group.size, group.line
    else:
        station = state.stations[errand.subject]
        has_room, line = station.present < station.capacity, station.blocked_line
    return take_first(state, line) if has_room else np.uint32(NONE)


@loop
def start_afresh(state: State, placement: Ints) -> None:
    """Empty the network and set the clock to zero, with one customer heading for each node listed."""
    run = state.run[0]
    clear_calendar(state)
    run.now = 0.0
    run.completions = run.arrivals = run.errands = 0
    run.logged = run.present = run.serving = 0
    for station in state.stations:
        station.present = station.waiting = station.blocked = 0
    for group in state.groups:
        group.inside = 0
    for line in state.lines:
        line.head = NONE
    for feature in range(len(state.levels)):
        state.levels[feature] = state.drains[feature] = 0.0
    for who, customer in enumerate(state.customers):
        customer.behind = who + 1 if who + 1 < len(state.customers) else NONE
    run.spare = 0
    for index in range(len(placement) - 1, -1, -1):  # The last errand added is the first one run.
        who = _new_customer(state, placement[index])
        if state.nodes[placement[index]].station == run.home:
            state.customers[who].began = -1.0  # Being put at home ends no trip.
        add_errand(state, PLACE_CUSTOMER, who)
    for stream_index in range(len(state.streams)):
        _schedule_arrival(state, stream_index)
