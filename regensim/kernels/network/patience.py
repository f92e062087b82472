"""Customers who give up waiting."""

from typing import Any

from regensim.basics.compiled import helper
from regensim.kernels.network.calendar import (
    ABANDONMENT,
    schedule,
)
from regensim.kernels.network.draws import draw_time, next_variate
from regensim.kernels.network.lists import remove
from regensim.kernels.network.pages import visit_entry
from regensim.kernels.network.queues import count_waiting
from regensim.kernels.network.records import (
    NONE,
    State,
)
from regensim.kernels.network.switches import USES


@helper
def start_clock(state: State, node: Any, who: int, waits: bool) -> None:
    """One who need not wait uses up a patience too, to keep those behind in step with a coupled system."""
    if waits:
        patience = draw_time(state, node.patience, state.stations[node.station].waiting)
        state.customers[who].slot = schedule(state, state.run[0].now + patience, ABANDONMENT, who)
    else:
        next_variate(state, state.sources[node.patience])


@helper
def abandon(state: State, who: int) -> None:
    """Take a customer out of its queue and point it onward. Its service time goes with it."""
    now, customer = state.run[0].now, state.customers[who]
    node = state.nodes[customer.node]
    station = state.stations[node.station]
    remove(state, node.line, who)
    count_waiting(state, station, node, -1)
    if USES.rooms:
        station.blocked += 1  # As after a service, until it leaves.
    next_variate(state, state.sources[node.source])
    if customer.counted:
        setbacks = state.node_setbacks[visit_entry(state, customer)]
        setbacks.abandoned += 1
        setbacks.futile_wait += now - customer.joined
    customer.target, customer.finished, customer.slot = node.on_abandon, now, NONE
    customer.admitted, customer.dispatched = False, False
    customer.outside = customer.quitting = customer.has_quit = True
