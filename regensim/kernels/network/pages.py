"""Where sums are booked in a run with a timetable: on the page of a bin of time.

What belongs to a customer goes on the page that was open when it came. What belongs to time is read off
*meters*, whose levels add to the open page as time passes. Meter 0 is the clock. The others follow in the
order nodes, sites, pools, classes.
"""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.records import NODE_METERS, State
from regensim.kernels.network.switches import USES


@helper
def visit_page(state: State, customer: Any) -> Any:
    if USES.timetable:
        return customer.page
    return np.uint32(0)


@helper
def trip_page(state: State, customer: Any) -> Any:
    if USES.timetable:
        return customer.trip_page
    return np.uint32(0)


@helper
def visit_entry(state: State, customer: Any) -> Any:
    """The place of the visit in hand among the nodes' sums."""
    return np.uint32(visit_page(state, customer) * len(state.nodes) + customer.node)


@helper
def target_entry(state: State, customer: Any) -> Any:
    """The place among the nodes' sums of the visit that the customer is now trying to make."""
    if USES.timetable:
        return np.uint32((state.run[0].page + customer.early) * len(state.nodes) + customer.target)
    return customer.target


@helper
def trip_entry(state: State, customer: Any) -> Any:
    """The place of its trip among the classes' sums."""
    return np.uint32(trip_page(state, customer) * state.run[0].classes + customer.kind)


@helper
def begin_trip(state: State, customer: Any) -> None:
    customer.trip_page, customer.early = state.run[0].page, state.run[0].early


@helper
def node_meter(state: State, node: int, phase: int) -> Any:
    return np.uint32(1 + node * NODE_METERS + phase)


@helper
def add_to_level(state: State, index: Any, change: float) -> None:
    run = state.run[0]
    if run.metering:
        meter = state.meters[index]
        state.metered[np.uint32(run.first_metered + index)] += meter.level * (run.now - meter.since)
        meter.since = run.now
        meter.level += change


@helper
def count_one(state: State, index: Any) -> None:
    run = state.run[0]
    if run.metering:
        state.metered[np.uint32(run.first_metered + index)] += 1


@helper
def end_phase(state: State, customer: Any) -> None:
    if customer.meter != 0:
        add_to_level(state, customer.meter, -1.0)
        customer.meter = 0


@helper
def enter_phase(state: State, customer: Any, node: int, phase: int) -> None:
    """From now on its time counts as waiting, working or whatever else at this node."""
    end_phase(state, customer)
    customer.meter = node_meter(state, node, phase)
    add_to_level(state, customer.meter, 1.0)


@helper
def turn_page(state: State, page: int, early: Any) -> None:
    run = state.run[0]
    for index, meter in enumerate(state.meters):
        if meter.level != 0:
            add_to_level(state, index, 0.0)
    run.page, run.early, run.first_metered = page, early, page * len(state.meters)
