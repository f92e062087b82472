"""Pools: staff or tools that stations share, of each of which a service holds one unit."""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.queues import first_line, has_server
from regensim.kernels.network.records import (
    NONE,
    State,
)
from regensim.kernels.network.shifts import count_pool_duty
from regensim.kernels.network.switches import USES


@helper
def has_units(state: State, station: Any) -> bool:
    for link in range(station.first_use, station.first_use + station.uses):
        pool = state.pools[state.pool_links[link]]
        if pool.taken >= pool.size:
            return False
    return True


@helper
def take_units(state: State, station: Any, count: int) -> None:
    """A count of -1 gives them back."""
    for link in range(station.first_use, station.first_use + station.uses):
        state.pools[state.pool_links[link]].taken += count
        if USES.timetable:
            count_pool_duty(state, state.pool_links[link])


@helper
def best_claim(state: State, station: Any) -> Any:
    """The station with the first claim, of those that share a pool with this one and can start; or NONE."""
    best, best_rank, best_ticket = np.uint32(NONE), np.uint32(NONE), 0
    for use in range(station.first_use, station.first_use + station.uses):
        pool = state.pools[state.pool_links[use]]
        for link in range(pool.first_user, pool.first_user + pool.users):
            user = state.stations[state.pool_links[link]]
            if user.waiting > 0 and has_server(state, user) and has_units(state, user):
                head = state.customers[state.lines[first_line(state, user)].head]
                rank = state.nodes[head.node].rank
                if rank < best_rank or (rank == best_rank and head.ticket < best_ticket):
                    best, best_rank, best_ticket = state.pool_links[link], rank, head.ticket
    return best
