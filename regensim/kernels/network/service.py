"""Starting, interrupting and ending services. This is where a station's behaviours meet."""

from typing import Any

from regensim.basics.compiled import helper
from regensim.kernels.network.breakdowns import fail, fails_within, mend, release_server, take_server, wear
from regensim.kernels.network.calendar import (
    COMPLETION,
    SERVER_CHANGE,
    cancel,
    schedule,
)
from regensim.kernels.network.draws import draw_time
from regensim.kernels.network.lists import append, prepend, remove
from regensim.kernels.network.pages import enter_phase
from regensim.kernels.network.patience import start_clock
from regensim.kernels.network.pools import best_claim, has_units, take_units
from regensim.kernels.network.preemption import find_victim, serving_line
from regensim.kernels.network.queues import count_waiting, first_line, has_server, take_next
from regensim.kernels.network.records import (
    NO_PREEMPTION,
    NONE,
    RESTART,
    SHARING,
    STALLED_ON_SERVER,
    WAITING,
    WORKING,
    State,
)
from regensim.kernels.network.sharing import finish_sharing, start_sharing
from regensim.kernels.network.shifts import count_duty
from regensim.kernels.network.switches import USES


@helper
def seek_service(state: State, station: Any, node: Any, who: int) -> None:
    """A customer comes in, and starts, preempts or waits."""
    starts = has_server(state, station)
    station.present += 1
    if USES.sharing and station.discipline == SHARING:
        start_sharing(state, station, who, _draw_service(state, station, state.customers[who]))
        return
    if USES.pools and starts:
        starts = has_units(state, station)
    if USES.preemption and not starts:
        victim = find_victim(state, station, node)
        starts = victim != NONE
        if starts:
            _evict(state, station, victim)
    if USES.patience and node.patience != NONE:
        start_clock(state, node, who, not starts)
    if starts:
        _start(state, station, who)
    else:
        append(state, node.line, who)
        count_waiting(state, station, node, 1)
        if USES.timetable:
            enter_phase(state, state.customers[who], state.customers[who].node, WAITING)


@helper
def serve_waiting(state: State, station: Any) -> None:
    """Start whoever can, now that the station has a server or units to spare."""
    if USES.pools:
        while start_one(state, station) and station.uses > 0:
            pass
    else:
        start_one(state, station)


@helper
def start_one(state: State, station: Any) -> Any:
    """Whether somebody could start, here or at a station that shares a pool with this one."""
    if USES.sharing and station.discipline == SHARING:
        return False
    if USES.pools and station.uses > 0:
        index = best_claim(state, station)
        if index == NONE:
            return False
        station = state.stations[index]
    elif station.waiting == 0 or not has_server(state, station):
        return False
    _start(state, station, take_next(state, station))
    return True


@helper
def hand_over(state: State, who: int) -> None:
    """Its server or its unit goes off duty. It will resume, whatever a preemption would do."""
    customer = state.customers[who]
    station, left = state.stations[state.nodes[customer.node].station], customer.due - state.run[0].now
    _evict(state, station, who)
    customer.left = left
    count_duty(state, station)


@helper
def end_service(state: State, station: Any, who: int) -> Any:
    """Returns its time in service. It keeps its server until it leaves."""
    customer = state.customers[who]
    if USES.sharing and station.discipline == SHARING:
        return finish_sharing(state, station, customer)
    service = _stop_work(state, station, customer, state.run[0].now)
    if USES.extras:
        service += customer.worked
        _hand_back(state, station, who)
    return service


@helper
def change_server(state: State, index: int) -> None:
    """A server fails, or its repair ends."""
    server = state.servers[index]
    station = state.stations[server.station]
    if not server.down:
        who = fail(state, index)
        if who != NONE:
            _interrupt(state, station, state.customers[who])
        return
    who = mend(state, index)
    if who != NONE:
        customer = state.customers[who]
        customer.stalled += state.run[0].now - customer.halted
        _work(state, station, who, customer.left)
        if USES.preemption and station.preemption != NO_PREEMPTION and station.waiting > 0:
            outranked = first_line(state, station) < state.nodes[customer.node].line
            if outranked:
                _evict(state, station, who)
    serve_waiting(state, station)


@helper
def _draw_service(state: State, station: Any, customer: Any) -> Any:
    run = state.run[0]
    crowd = run.present
    if USES.copies and state.sites[station.site].copies > 1:
        crowd = station.present
    size = draw_time(state, state.nodes[customer.node].source, crowd)
    customer.waited = run.now - customer.joined
    if USES.extras:
        customer.begun, customer.size, customer.delay = True, size, customer.waited
    return size


@helper
def _start(state: State, station: Any, who: int) -> None:
    customer = state.customers[who]
    if USES.patience and customer.slot != NONE:
        cancel(state, customer.slot)
    if USES.timetable:
        state.run[0].seatings += 1
        customer.seated = state.run[0].seatings
    if USES.pools:
        take_units(state, station, 1)
    if USES.breakdowns and station.first_server != NONE:
        take_server(state, station, who)
    if USES.preemption and station.preemption != NO_PREEMPTION:
        append(state, serving_line(station, state.nodes[customer.node]), who)
    if USES.preemption and customer.begun:
        customer.waited += state.run[0].now - customer.halted
        time = customer.left
    else:
        time = _draw_service(state, station, customer)
    _work(state, station, who, time)


@helper
def _work(state: State, station: Any, who: int, time: float) -> None:
    run, customer = state.run[0], state.customers[who]
    customer.started, due = run.now, run.now + time
    if USES.watches:
        run.serving += not state.nodes[customer.node].home
    if USES.breakdowns and fails_within(state, customer, time):
        slot = schedule(state, run.now + state.servers[customer.server].life, SERVER_CHANGE, customer.server)
    else:
        slot = schedule(state, due, COMPLETION, who)
    if USES.extras:
        customer.slot, customer.due, customer.working = slot, due, True
    if USES.timetable:
        enter_phase(state, customer, customer.node, WORKING)
    if USES.controls and run.controlled:
        state.levels[station.busy_feature] += 1
        state.levels[station.work_feature] += due
        state.drains[station.work_feature] += 1


@helper
def _stop_work(state: State, station: Any, customer: Any, due: float) -> Any:
    """Returns how long this stretch of work lasted."""
    run = state.run[0]
    if USES.watches:
        run.serving -= not state.nodes[customer.node].home
    if USES.extras:
        customer.slot, customer.working = NONE, False
    if USES.breakdowns:
        wear(state, customer, run.now - customer.started)
    if USES.controls and run.controlled:
        state.levels[station.busy_feature] -= 1
        state.levels[station.work_feature] -= due
        state.drains[station.work_feature] -= 1
    return run.now - customer.started


@helper
def _interrupt(state: State, station: Any, customer: Any) -> None:
    now = state.run[0].now
    if customer.slot != NONE:
        cancel(state, customer.slot)
    customer.worked += _stop_work(state, station, customer, customer.due)
    customer.halted, customer.left = now, customer.due - now
    if USES.timetable:
        enter_phase(state, customer, customer.node, STALLED_ON_SERVER)


@helper
def _hand_back(state: State, station: Any, who: int) -> None:
    """It no longer has a service in hand."""
    if USES.pools:
        take_units(state, station, -1)
    if USES.preemption and station.preemption != NO_PREEMPTION:
        remove(state, serving_line(station, state.nodes[state.customers[who].node]), who)


@helper
def _evict(state: State, station: Any, who: int) -> None:
    customer = state.customers[who]
    node = state.nodes[customer.node]
    _interrupt(state, station, customer)
    _hand_back(state, station, who)
    if USES.breakdowns:
        release_server(state, station, customer)
    if station.preemption == RESTART:
        customer.left = customer.size
    prepend(state, node.line, who)
    count_waiting(state, station, node, 1)
    if USES.timetable:
        enter_phase(state, customer, customer.node, WAITING)
