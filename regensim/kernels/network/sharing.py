"""Processor sharing.

Everybody present gets service at the same speed, so one running total of the service `given` serves all:
a customer is `due` when that total has grown by its size. They are kept in a skew heap by when they are
due, with `ahead` and `behind` as its children, and only the first has an event on the calendar.
"""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.calendar import (
    COMPLETION,
    cancel,
    schedule,
)
from regensim.kernels.network.pages import add_to_level, enter_phase, node_meter
from regensim.kernels.network.records import (
    NONE,
    WAITING,
    WORKING,
    State,
)
from regensim.kernels.network.switches import USES


@helper
def start_sharing(state: State, station: Any, who: int, size: float) -> None:
    customer = state.customers[who]
    share = state.shares[state.nodes[customer.node].station]
    _catch_up(state, station, share)
    customer.due, customer.waited = share.given + size, -share.lag
    customer.ahead = customer.behind = NONE
    if share.sharers > 0:
        cancel(state, share.slot)
    if USES.controls and state.run[0].controlled:
        state.levels[station.work_feature] += size
    share.first = _merge(state, share.first, who)
    if USES.timetable:
        enter_phase(state, customer, customer.node, WORKING)
    _recount(state, station, customer.node, 1)


@helper
def finish_sharing(state: State, station: Any, customer: Any) -> Any:
    """Returns its time in service. The rest of its stay, which sharing added, counts as waiting."""
    share = state.shares[state.nodes[customer.node].station]
    _catch_up(state, station, share)
    share.given = customer.due
    customer.waited += share.lag
    share.first = _merge(state, customer.ahead, customer.behind)
    _recount(state, station, customer.node, -1)
    return max(state.run[0].now - customer.joined - customer.waited, 0.0)


@helper
def resize_sharing(state: State, index: int, servers: Any) -> None:
    station, share = state.stations[index], state.shares[index]
    if share.sharers > 0:
        _catch_up(state, station, share)
        cancel(state, share.slot)
        station.servers = servers
        _recount(state, station, state.customers[share.first].node, 0)


@helper
def _catch_up(state: State, station: Any, share: Any) -> None:
    elapsed = state.run[0].now - share.since
    given = elapsed * station.servers / share.sharers if share.sharers > station.servers else elapsed
    share.given += given
    share.lag += elapsed - given
    share.since = state.run[0].now
    if share.sharers == 0:
        share.given = share.lag = 0.0


@helper
def _recount(state: State, station: Any, node_index: int, change: int) -> None:
    """One more or one fewer shares the processor, which moves the first completion."""
    run, node = state.run[0], state.nodes[node_index]
    share = state.shares[node.station]
    share.sharers += change
    waiting = max(share.sharers - station.servers, 0)
    more_busy, station.waiting = change - (waiting - station.waiting), waiting
    if USES.timetable:
        # No one sharer is waiting, so these two meters are true only of the station's nodes together.
        add_to_level(state, node_meter(state, node_index, WORKING), more_busy - change)
        add_to_level(state, node_meter(state, node_index, WAITING), change - more_busy)
    run.serving += 0 if node.home else more_busy
    if USES.controls and run.controlled:
        state.levels[node.waiting_feature] += change
        state.levels[station.busy_feature] += more_busy
        state.levels[station.work_feature] += more_busy * run.now
        state.drains[station.work_feature] += more_busy
    if share.sharers > 0:
        left = max(state.customers[share.first].due - share.given, 0.0)
        time = left * share.sharers / station.servers if waiting else left
        share.slot = schedule(state, run.now + time, COMPLETION, share.first)


@helper
def _merge(state: State, one: Any, other: Any) -> Any:
    """The root of two heaps made one."""
    root = last = np.uint32(NONE)
    while one != NONE or other != NONE:
        if one == NONE or (other != NONE and _sooner(state.customers[other], state.customers[one])):
            one, other = other, one
        if last == NONE:
            root = one
        else:
            state.customers[last].ahead = one
        if other == NONE:
            break
        top = state.customers[one]
        last, one, top.behind = one, top.behind, top.ahead
    return root


@helper
def _sooner(one: Any, other: Any) -> Any:
    return one.due < other.due or (one.due == other.due and one.ticket < other.ticket)
