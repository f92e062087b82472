"""How a customer gets from one station to the next: gates, overflow, blocking and loss."""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.breakdowns import release_server
from regensim.kernels.network.dispatch import dispatch
from regensim.kernels.network.draws import next_variate
from regensim.kernels.network.lists import add_errand, append
from regensim.kernels.network.pages import (
    begin_trip,
    count_one,
    end_phase,
    enter_phase,
    target_entry,
    trip_entry,
    trip_page,
    visit_entry,
    visit_page,
)
from regensim.kernels.network.preemption import find_victim
from regensim.kernels.network.records import (
    AT_GATE,
    BLOCKED,
    FEED_STATION,
    FILL_GROUP,
    FILL_STATION,
    NONE,
    State,
)
from regensim.kernels.network.samples import log_stay
from regensim.kernels.network.service import seek_service, serve_waiting
from regensim.kernels.network.shifts import count_duty
from regensim.kernels.network.switches import USES

_JOIN, _DEPART, _LOSE, _WAIT_AT_GATE, _BLOCK = range(5)


@helper
def move(state: State, who: int) -> None:
    """Take a customer as far towards its target as the rules allow."""
    customer = state.customers[who]
    fate = _DEPART if customer.target == NONE else _admission(state, who)
    if customer.node != NONE:
        station = state.stations[state.nodes[customer.node].station]
        if fate != _BLOCK:
            _leave(state, station, customer)
        serve_waiting(state, station)
    elif USES.rooms and fate != _BLOCK and customer.counted:
        state.node_sums[customer.target].gate += state.run[0].now - customer.finished
    if USES.timetable and fate != _JOIN:
        _meter_pause(state, customer, fate)
    if fate == _JOIN:
        _join(state, who)
    elif USES.rooms and fate == _WAIT_AT_GATE:
        customer.outside = False
        append(state, state.groups[_group_of(state, customer.target)].line, who)
    elif fate != _BLOCK:
        if USES.rooms and fate == _LOSE:
            _lose(state, customer)
        else:
            _end_trip(state, customer)
        customer.behind, state.run[0].spare = state.run[0].spare, who


@helper
def _meter_pause(state: State, customer: Any, fate: int) -> None:
    if fate == _BLOCK and customer.node != NONE:
        enter_phase(state, customer, customer.node, BLOCKED)
    elif fate >= _WAIT_AT_GATE:
        enter_phase(state, customer, customer.target, AT_GATE)
    else:
        end_phase(state, customer)


@helper
def _admission(state: State, who: int) -> int:
    customer = state.customers[who]
    if USES.rooms and not _passes_gate(state, customer):
        return _WAIT_AT_GATE
    if USES.copies and not customer.dispatched:
        customer.target, customer.dispatched = dispatch(state, customer.target), True
    if USES.rooms and not _finds_room(state, customer):
        station = state.stations[state.nodes[customer.target].station]
        if customer.outside or not station.blocks:
            return _LOSE
        append(state, station.blocked_line, who)
        return _BLOCK
    return _JOIN


@helper
def _group_of(state: State, node: int) -> Any:
    return np.uint32(NONE) if node == NONE else state.stations[state.nodes[node].station].group


@helper
def _passes_gate(state: State, customer: Any) -> bool:
    wanted = _group_of(state, customer.target)
    if wanted != NONE and not customer.admitted and wanted != _group_of(state, customer.node):
        group = state.groups[wanted]
        if group.inside >= group.size:
            return False
        group.inside += 1
        customer.admitted = True
    return True


@helper
def _finds_room(state: State, customer: Any) -> Any:
    """Whether it fits at its target, which moves along the overflows until it does or they run out."""
    if USES.overflow:
        for _ in range(state.stations[state.nodes[customer.target].station].overflows):
            if _fits(state, customer):
                return True
            state.node_setbacks[target_entry(state, customer)].overflowed += customer.counted
            customer.target = state.nodes[customer.target].overflow
            if USES.copies:
                customer.target = dispatch(state, customer.target)
    return _fits(state, customer)


@helper
def _fits(state: State, customer: Any) -> Any:
    node = state.nodes[customer.target]
    station = state.stations[node.station]
    if station.present < station.capacity:
        return True
    if USES.preemption and find_victim(state, station, node) != NONE:
        return True
    return customer.node != NONE and state.nodes[customer.node].station == node.station


@helper
def _leave(state: State, station: Any, customer: Any) -> None:
    run, node = state.run[0], state.nodes[customer.node]
    station.present -= 1
    if USES.timetable:
        count_duty(state, station)
    if USES.copies:
        state.sites[station.site].present -= 1
    if USES.breakdowns:
        release_server(state, station, customer)
    if USES.saturated and station.feed != NONE:
        add_errand(state, FEED_STATION, station.feed)
    if USES.rooms:
        _give_up_room(state, station, customer)
    if USES.watches and customer.counted and not _is_quitting(state, customer):
        log_stay(
            state,
            visit_page(state, customer),
            station.site,
            node.kind,
            customer.waited,
            run.now - customer.joined,
        )
    if node.home:
        run.present += 1
        customer.began, customer.served = run.now, 0.0
        if USES.timetable:
            begin_trip(state, customer)
    customer.node = NONE


@helper
def _is_quitting(state: State, customer: Any) -> Any:
    if USES.patience:
        return customer.quitting
    return False


@helper
def _give_up_room(state: State, station: Any, customer: Any) -> None:
    now = state.run[0].now
    station.blocked -= 1
    if customer.counted:
        state.node_sums[visit_entry(state, customer)].blocked += now - customer.finished
    customer.finished = now
    if station.group != NONE and station.group != _group_of(state, customer.target):
        _free_place(state, station.group)
    if state.lines[station.blocked_line].head != NONE:
        add_errand(state, FILL_STATION, state.nodes[customer.node].station)


@helper
def _free_place(state: State, group_index: int) -> None:
    group = state.groups[group_index]
    group.inside -= 1
    if state.lines[group.line].head != NONE:
        add_errand(state, FILL_GROUP, group_index)


@helper
def _join(state: State, who: int) -> None:
    run, customer = state.run[0], state.customers[who]
    node = state.nodes[customer.target]
    station = state.stations[node.station]
    if node.home:
        _end_trip(state, customer)
    customer.node, customer.joined = customer.target, run.now
    if USES.extras:
        run.joins += 1
        customer.ticket, customer.slot, customer.server = run.joins, NONE, NONE
        customer.worked = customer.stalled = 0.0
        customer.begun = customer.quitting = customer.dispatched = False
    if USES.timetable:
        customer.page = run.page + customer.early
    if USES.copies:
        state.sites[station.site].present += 1
    seek_service(state, station, node, who)


@helper
def _end_trip(state: State, customer: Any) -> None:
    run = state.run[0]
    run.present -= 1
    if USES.patience and customer.has_quit:
        _count_quitter(state, customer, customer.quitting)
    if customer.counted and customer.began >= 0 and not _is_quitting(state, customer):
        sums, sojourn = state.class_sums[trip_entry(state, customer)], run.now - customer.began
        sums.departed += 1
        sums.sojourn += sojourn
        sums.service += customer.served
        if USES.timetable:
            count_one(state, np.uint32(run.class_meters + customer.kind))
        if USES.watches:
            # Rounding in the clock must not turn no wait at all into a tiny one.
            wait = sojourn - customer.served
            wait = wait if wait > 1e-15 * run.now else 0.0
            log_stay(state, trip_page(state, customer), NONE, customer.kind, wait, sojourn)


@helper
def _count_quitter(state: State, customer: Any, walked_out: bool) -> None:
    customer.has_quit = False
    if customer.counted:
        state.class_setbacks[trip_entry(state, customer)].abandoned += 1
        state.class_setbacks[trip_entry(state, customer)].walked_out += walked_out


@helper
def _lose(state: State, customer: Any) -> None:
    state.run[0].present -= 1
    state.node_sums[target_entry(state, customer)].lost += customer.counted
    state.class_sums[trip_entry(state, customer)].lost += customer.counted
    if USES.patience and customer.has_quit:
        _count_quitter(state, customer, False)
    # Its times go with it, which keeps the customers behind in step with a coupled system.
    node = state.nodes[customer.target]
    next_variate(state, state.sources[node.source])
    if USES.patience and node.patience != NONE:
        next_variate(state, state.sources[node.patience])
    if _group_of(state, customer.target) != NONE:
        _free_place(state, _group_of(state, customer.target))
