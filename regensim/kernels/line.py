"""Replications of a line of single servers, by a recursion on departure times that needs no calendar.

Nobody overtakes, so customer n starts at a station when it has come and customer n - 1 has left. It leaves
when it is served and, if the next station holds c, when customer n - c has left that one.
"""

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.basics.compiled import loop
from regensim.kernels.network.records import NONE, UNLIMITED, Records
from regensim.kernels.network.sums import name_sums, sum_widths
from regensim.kernels.network.wiring import Wiring
from regensim.variates.streams import Streams

_CUSTOMERS_AT_ONCE = 8192
"""More would spare calls from Python, but fall out of the processor's cache."""
_MOST_TIMES = 2**22
"""A replication's times are held in memory, as the event loop's are not."""


def line_order(wiring: Wiring, customers: int) -> list[int]:
    """The stations from first to last. Empty unless the recursion can run this many through the network."""
    stations, forks = wiring.stations, [*wiring.nodes, *wiring.streams]
    if (
        wiring.network.behaviours - {"waiting_room", "blocking"}
        or wiring.network.classes
        or len(wiring.streams) != 1
        or any(fork["branches"] != 1 for fork in forks)
        or (stations["servers"] != 1).any()
        or customers * len(forks) > _MOST_TIMES
    ):
        return []
    order, fork = [], forks[-1]
    while (target := int(wiring.branches["target"][fork["first_branch"]])) != NONE and target not in order:
        order.append(target)
        fork = forks[target]
    fills = stations["capacity"] < UNLIMITED
    loses = fills[order[:1]].any() or (fills & ~stations["blocks"]).any()
    return order if target == NONE and len(order) == len(stations) and not loses else []


def replicate_line(wiring: Wiring, streams: Streams, warm_up: int, counted: int, count: int) -> Floats:
    """The rows that the event loop would give, to rounding, for runs from empty until all have left."""
    customers, rows = warm_up + counted, np.zeros((count, sum(sum_widths(wiring))))
    order = np.array(line_order(wiring, customers))
    sources = [wiring.sources[index] for index in (*wiring.streams["source"], *wiring.nodes["source"][order])]
    capacities = np.append(wiring.stations["capacity"][order[1:]], UNLIMITED)
    sums, step = name_sums(rows, wiring), max(1, _CUSTOMERS_AT_ONCE // customers)
    times = np.empty((len(sources), step * customers))
    # A new path uses up one gap before its first restart.
    streams.fill(sources[0].name, sources[0].law, np.empty(1))
    for first in range(0, count, step):
        run, nodes, classes = (part[first : first + step] for part in (sums.run, sums.nodes, sums.classes))
        for (name, law, _), own in zip(sources, times, strict=True):
            streams.fill(name, law, own[: len(run) * customers])
        _serve(times, order, capacities, warm_up, customers, run, nodes, classes)
    sums.run["observations"] = customers * len(order)
    sums.run["arrivals"] = sums.nodes["completed"] = sums.classes["departed"] = counted
    sums.classes["service"] = sums.nodes["service"].sum(axis=1, keepdims=True)
    return rows


@loop
def _serve(
    times: Floats,
    order: Ints,
    capacities: Ints,
    warm_up: int,
    customers: int,
    runs: Records,
    nodes: Records,
    classes: Records,
) -> None:
    """`times` has the gaps and then each station's services, which are overwritten by its departures."""
    for replication in range(len(runs)):
        first, run = replication * customers, runs[replication, 0]
        arrival = emptied = 0.0
        for n in range(first, first + customers):
            counts = n - first >= warm_up
            arrival += times[0, n]
            run.cycles += arrival >= emptied
            now = arrival
            for place in range(1, len(times)):
                start = max(now, times[place, n - 1]) if n > first else now
                leaves = finish = start + times[place, n]
                ahead = n - capacities[place - 1]
                if ahead >= first:
                    leaves = max(finish, times[place + 1, ahead])
                if counts:
                    node = nodes[replication, order[place - 1]]
                    node.wait += start - now
                    node.service += times[place, n]
                    node.blocked += leaves - finish
                times[place, n] = now = leaves
            if counts:
                run.gaps += times[0, n]
                classes[replication, 0].sojourn += now - arrival
            emptied = now
        run.time = emptied
