"""A station's queue, and whom its discipline serves next."""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.draws import draw_time
from regensim.kernels.network.lists import remove, take_first
from regensim.kernels.network.records import (
    FCFS,
    LCFS,
    NONE,
    State,
)
from regensim.kernels.network.switches import USES


@helper
def count_waiting(state: State, station: Any, node: Any, change: int) -> None:
    station.waiting += change
    if USES.controls and state.run[0].controlled:
        state.levels[node.waiting_feature] += change


@helper
def has_server(state: State, station: Any) -> Any:
    taken = station.present - station.waiting
    if USES.breakdowns:
        taken += station.vacant_down
    return taken < station.servers


@helper
def first_line(state: State, station: Any) -> Any:
    """The line of the best priority that somebody waits in. Somebody must."""
    line = station.first_line
    while state.lines[line].head == NONE:
        line = np.uint32(line + 1)
    return line


@helper
def take_next(state: State, station: Any) -> Any:
    """One who was preempted stands at the head, and goes first under any discipline."""
    line = first_line(state, station)
    if USES.order and station.discipline != FCFS and not state.customers[state.lines[line].head].begun:
        who = state.lines[line].tail if station.discipline == LCFS else _anybody(state, station, line)
        remove(state, line, who)
    else:
        who = take_first(state, line)
    count_waiting(state, station, state.nodes[state.customers[who].node], -1)
    return who


@helper
def _anybody(state: State, station: Any, line_index: int) -> Any:
    line = state.lines[line_index]
    who = line.head
    if line.length > 1:
        for _ in range(int(draw_time(state, station.order_source, station.waiting) * line.length)):
            who = state.customers[who].behind
    return who
