"""How a customer gets from one station to the next: gates, blocking, loss, queueing and service."""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.calendar import COMPLETION, schedule
from regensim.kernels.network.draws import draw_time, next_variate
from regensim.kernels.network.lists import add_errand, append, take_first
from regensim.kernels.network.records import FILL_GROUP, FILL_STATION, NONE, State
from regensim.kernels.network.samples import log_stay

_JOIN, _DEPART, _LOSE, _WAIT_AT_GATE, _BLOCK = range(5)


@helper
def move(state: State, who: int) -> None:
    """Take a customer as far towards its target as the rules allow."""
    customer = state.customers[who]
    fate = _JOIN
    if customer.target == NONE:
        fate = _DEPART
    elif state.run[0].restricted:
        fate = _admission(state, who)
    if fate == _BLOCK:
        return
    if customer.node != NONE:
        _leave(state, customer)
    elif customer.counted:
        state.node_sums[customer.target].gate += state.run[0].now - customer.finished
    if fate == _JOIN:
        _join(state, who)
    elif fate == _WAIT_AT_GATE:
        customer.outside = False
        append(state, state.groups[_group_of(state, customer.target)].line, who)
    else:
        _remove(state, who, fate == _LOSE)


@helper
def _group_of(state: State, node: int) -> Any:
    return np.uint32(NONE) if node == NONE else state.stations[state.nodes[node].station].group


@helper
def _admission(state: State, who: int) -> int:
    customer = state.customers[who]
    target = state.nodes[customer.target].station
    station = state.stations[target]
    if station.group != NONE and not customer.admitted and station.group != _group_of(state, customer.node):
        group = state.groups[station.group]
        if group.inside >= group.size:
            return _WAIT_AT_GATE
        group.inside += 1
        customer.admitted = True
    stays = customer.node != NONE and state.nodes[customer.node].station == target
    if stays or station.present < station.capacity:
        return _JOIN
    if customer.outside or not station.blocks:
        return _LOSE
    append(state, station.blocked_line, who)
    return _BLOCK


@helper
def _leave(state: State, customer: Any) -> None:
    run, node = state.run[0], state.nodes[customer.node]
    station = state.stations[node.station]
    station.present -= 1
    station.blocked -= 1
    if run.restricted:
        if customer.counted:
            state.node_sums[customer.node].blocked += run.now - customer.finished
        customer.finished = run.now
        if station.group != NONE and station.group != _group_of(state, customer.target):
            _free_place(state, station.group)
        if state.lines[station.blocked_line].head != NONE:
            add_errand(state, FILL_STATION, node.station)
    if len(state.watches) and customer.counted:
        log_stay(
            state, node.station, node.kind, customer.started - customer.joined, run.now - customer.joined
        )
    if node.station == run.home:
        run.present += 1
        customer.began, customer.served = run.now, 0.0
    customer.node = NONE
    if station.waiting > 0:
        _serve_next(state, station)


@helper
def _free_place(state: State, group_index: int) -> None:
    group = state.groups[group_index]
    group.inside -= 1
    if state.lines[group.line].head != NONE:
        add_errand(state, FILL_GROUP, group_index)


@helper
def _serve_next(state: State, station: Any) -> None:
    line = station.first_line
    while state.lines[line].head == NONE:
        line = np.uint32(line + 1)
    who = take_first(state, line)
    station.waiting -= 1
    if state.run[0].controlled:
        state.levels[state.nodes[state.customers[who].node].waiting_feature] -= 1
    _start_service(state, station, who)


@helper
def _join(state: State, who: int) -> None:
    run, customer = state.run[0], state.customers[who]
    node = state.nodes[customer.target]
    station = state.stations[node.station]
    if node.station == run.home:
        _end_trip(state, customer)
    customer.node, customer.joined = customer.target, run.now
    station.present += 1
    if station.present <= station.servers:
        _start_service(state, station, who)
        return
    station.waiting += 1
    append(state, node.line, who)
    if run.controlled:
        state.levels[node.waiting_feature] += 1


@helper
def _start_service(state: State, station: Any, who: int) -> None:
    run, customer = state.run[0], state.customers[who]
    node = state.nodes[customer.node]
    end = run.now + draw_time(state, node.source)
    customer.started = run.now
    run.serving += node.station != run.home
    schedule(state, end, COMPLETION, who)
    if run.controlled:
        state.levels[station.busy_feature] += 1
        state.levels[station.work_feature] += end
        state.drains[station.work_feature] += 1


@helper
def _end_trip(state: State, customer: Any) -> None:
    run = state.run[0]
    run.present -= 1
    if customer.counted and customer.began >= 0:
        sums, sojourn = state.class_sums[customer.kind], run.now - customer.began
        sums.departed += 1
        sums.sojourn += sojourn
        sums.service += customer.served
        if len(state.watches):
            # Rounding in the clock must not turn no wait at all into a tiny one.
            wait = sojourn - customer.served
            log_stay(state, NONE, customer.kind, wait if wait > 1e-15 * run.now else 0.0, sojourn)


@helper
def _remove(state: State, who: int, lost: bool) -> None:
    run, customer = state.run[0], state.customers[who]
    if lost:
        run.present -= 1
        state.node_sums[customer.target].lost += customer.counted
        state.class_sums[customer.kind].lost += customer.counted
        # Its service time goes with it, which keeps the customers behind in step with a coupled system.
        next_variate(state, state.sources[state.nodes[customer.target].source])
        if _group_of(state, customer.target) != NONE:
            _free_place(state, _group_of(state, customer.target))
    else:
        _end_trip(state, customer)
    customer.behind, run.spare = run.spare, who
