"""New customers: from timed streams, in batches, and from saturated sources."""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.calendar import (
    ARRIVAL,
    cancel,
    schedule,
)
from regensim.kernels.network.draws import choose_target, draw_time
from regensim.kernels.network.lists import add_errand
from regensim.kernels.network.pages import begin_trip
from regensim.kernels.network.records import (
    FEED_STATION,
    NEXT_IN_BATCH,
    NONE,
    State,
)
from regensim.kernels.network.switches import USES


@helper
def arrive(state: State, stream_index: int) -> Any:
    """The first of those who come with this event. An errand brings the rest of a batch."""
    run, stream = state.run[0], state.streams[stream_index]
    if USES.batch and stream.sizes != NONE:
        stream.pending = draw_time(state, stream.sizes, run.present)
    who = come_in(state, stream_index)
    if run.arrivals < run.last_arrival:
        schedule_arrival(state, stream_index)
    return who


@helper
def come_in(state: State, stream_index: int) -> Any:
    run, stream = state.run[0], state.streams[stream_index]
    run.arrivals += 1
    counted = run.arrivals >= run.first_counted
    state.run_sums[0].arrivals += counted
    who = new_customer(state, choose_target(state, stream))
    state.customers[who].outside, state.customers[who].counted = True, counted
    if USES.batch and stream.pending > 1:
        stream.pending -= 1
        add_errand(state, NEXT_IN_BATCH, stream_index)
    return who


@helper
def feed(state: State, stream_index: int) -> Any:
    """A customer for a station that would otherwise starve, or NONE."""
    run, station = state.run[0], state.stations[state.streams[stream_index].station]
    if station.present >= station.servers or run.arrivals >= run.last_arrival or run.closed:
        return np.uint32(NONE)
    add_errand(state, FEED_STATION, stream_index)
    return come_in(state, stream_index)


@helper
def schedule_arrival(state: State, stream_index: Any) -> None:
    run, stream = state.run[0], state.streams[stream_index]
    gap = draw_time(state, stream.source, run.present)
    if run.arrivals + 1 >= run.first_counted:
        state.run_sums[0].gaps += gap
    if USES.timetable:
        _run_down(state, stream_index, gap)
    else:
        schedule(state, run.now + gap, ARRIVAL, stream_index)
    if USES.controls and run.controlled:
        state.levels[stream.gap_feature], state.drains[stream.gap_feature] = run.now + gap, 1.0


@helper
def set_rate(state: State, stream_index: int, rate: float) -> None:
    """What is left of the gap runs down at the new rate. Kept as drawn, it would blur the change."""
    stream = state.streams[stream_index]
    if rate != stream.pace:
        if stream.pace > 0:
            cancel(state, stream.slot)
            stream.owed = (stream.due - state.run[0].now) * stream.pace
        stream.pace = rate
        _run_down(state, stream_index, stream.owed)


@helper
def _run_down(state: State, stream_index: int, gap: float) -> None:
    stream = state.streams[stream_index]
    stream.owed = gap
    if stream.pace > 0:
        stream.due = state.run[0].now + gap / stream.pace
        stream.slot = schedule(state, stream.due, ARRIVAL, stream_index)


@helper
def new_customer(state: State, target: Any) -> Any:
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
    if USES.extras:
        customer.dispatched = customer.quitting = customer.has_quit = False
    if USES.timetable:
        begin_trip(state, customer)
    return who
