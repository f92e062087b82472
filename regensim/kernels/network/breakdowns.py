"""Servers that fail and are repaired. Only these have records of their own."""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.calendar import (
    SERVER_CHANGE,
    schedule,
)
from regensim.kernels.network.draws import draw_time
from regensim.kernels.network.pages import add_to_level
from regensim.kernels.network.records import (
    DOWN,
    NONE,
    SITE_METERS,
    State,
)
from regensim.kernels.network.switches import USES


@helper
def renew(state: State, index: int) -> None:
    run, server = state.run[0], state.servers[index]
    server.life = draw_time(state, server.up, run.present)
    if server.ages_idle:
        schedule(state, run.now + server.life, SERVER_CHANGE, index)


@helper
def take_server(state: State, station: Any, who: int) -> None:
    """Free servers are taken in rotation, so that they wear evenly."""
    while True:
        index = np.uint32(station.first_server + station.cursor)
        station.cursor = station.cursor + 1 if station.cursor + 1 < station.servers else 0
        server = state.servers[index]
        if server.who == NONE and not server.down:
            server.who, state.customers[who].server = who, index
            return


@helper
def release_server(state: State, station: Any, customer: Any) -> None:
    if customer.server != NONE:
        server = state.servers[customer.server]
        station.vacant_down += server.down
        server.who = customer.server = NONE


@helper
def fails_within(state: State, customer: Any, time: float) -> Any:
    """Whether this much work will wear out the customer's server."""
    if customer.server == NONE:
        return False
    server = state.servers[customer.server]
    return not server.ages_idle and server.life < time


@helper
def wear(state: State, customer: Any, time: float) -> None:
    if customer.server != NONE:
        server = state.servers[customer.server]
        server.life = max(server.life - time, 0.0)


@helper
def _count_down(state: State, station: Any, change: int) -> None:
    run = state.run[0]
    run.down += change
    if USES.timetable:
        add_to_level(state, np.uint32(run.site_meters + station.site * SITE_METERS + DOWN), change)


@helper
def fail(state: State, index: int) -> Any:
    """Start the repair. Returns the customer whose service it interrupts, or NONE."""
    run, server = state.run[0], state.servers[index]
    station = state.stations[server.station]
    server.down, server.since = True, run.now
    _count_down(state, station, 1)
    station.vacant_down += server.who == NONE
    schedule(state, run.now + draw_time(state, server.repair, station.present), SERVER_CHANGE, index)
    server.interrupted = server.who != NONE and state.customers[server.who].working
    if not server.interrupted:
        return np.uint32(NONE)
    if not server.ages_idle:
        state.customers[server.who].slot = NONE  # Its pending event was this failure.
    return server.who


@helper
def mend(state: State, index: int) -> Any:
    """End the repair. Returns the customer whose service can go on, or NONE."""
    run, server = state.run[0], state.servers[index]
    station = state.stations[server.station]
    server.down = False
    _count_down(state, station, -1)
    station.vacant_down -= server.who == NONE
    state.downtime[station.site] += run.now - server.since
    renew(state, index)
    return server.who if server.interrupted else np.uint32(NONE)
