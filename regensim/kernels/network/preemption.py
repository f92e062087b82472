"""Who is put off a server for a better priority."""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.records import (
    NO_PREEMPTION,
    NONE,
    State,
)
from regensim.kernels.network.shifts import has_overtime
from regensim.kernels.network.switches import USES


@helper
def serving_line(station: Any, node: Any) -> Any:
    """Those of the node's priority who have a service in hand here, in the order that they got a server."""
    return np.uint32(node.line + station.levels)


@helper
def find_victim(state: State, station: Any, node: Any) -> Any:
    """Whom a customer at this node may preempt, or NONE. One on a failed server is passed over."""
    if USES.timetable and has_overtime(state, station):
        return np.uint32(NONE)
    if station.preemption != NO_PREEMPTION:
        worst = np.int64(station.first_line) + 2 * np.int64(station.levels) - 1
        for index in range(worst, np.int64(serving_line(station, node)), -1):
            line = state.lines[index]
            who = line.tail
            for _ in range(line.length):
                if state.customers[who].working:
                    return who
                who = state.customers[who].ahead
    return np.uint32(NONE)
