"""Servers and units of pools that go on and off duty. One that is busy past its shift works overtime."""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.pages import add_to_level
from regensim.kernels.network.records import DUTY, NO_PREEMPTION, NONE, SITE_METERS, UNLIMITED, State
from regensim.kernels.network.switches import USES


@helper
def count_duty(state: State, station: Any) -> None:
    """Bring up to date how many servers are there, and with that how many customers fit."""
    if station.scheduled:
        duty = max(station.servers, station.present - station.waiting)
        if duty != station.duty:
            meter = state.run[0].site_meters + station.site * SITE_METERS + DUTY
            add_to_level(state, np.uint32(meter), duty - station.duty)
            station.duty, station.capacity = duty, min(duty + station.room, UNLIMITED)


@helper
def count_pool_duty(state: State, index: int) -> None:
    pool, meter = state.pools[index], np.uint32(state.run[0].pool_meters + index)
    if pool.scheduled:
        add_to_level(state, meter, max(pool.size, pool.taken) - state.meters[meter].level)


@helper
def has_overtime(state: State, station: Any) -> Any:
    """Whether the station, or a pool that it uses, has more at work than are scheduled."""
    if USES.pools:
        for link in range(station.first_use, station.first_use + station.uses):
            pool = state.pools[state.pool_links[link]]
            if pool.taken > pool.size:
                return True
    return station.duty > station.servers


@helper
def last_to_begin(state: State, station_index: int, pool: int) -> Any:
    """Whom to interrupt at a station, or else among a pool's users; or NONE.

    Where priorities preempt, the worst goes first. A service that ends at this instant is left to end.
    """
    found, worst, latest = np.uint32(NONE), 0, -1
    for who, customer in enumerate(state.customers):
        if customer.working and customer.due > state.run[0].now:
            node = state.nodes[customer.node]
            station = state.stations[node.station]
            if node.station == station_index or _uses(state, station, pool):
                rank = np.int64(node.rank) * (station.preemption != NO_PREEMPTION)
                if rank > worst or (rank == worst and customer.seated > latest):
                    found, worst, latest = np.uint32(who), rank, customer.seated
    return found


@helper
def _uses(state: State, station: Any, pool: int) -> bool:
    found = False
    for link in range(station.first_use, station.first_use + station.uses):
        found |= state.pool_links[link] == pool
    return found
