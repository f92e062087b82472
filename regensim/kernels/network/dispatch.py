"""Choosing among the copies of a station. A class's nodes at the copies are consecutive."""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.draws import next_variate, weigh
from regensim.kernels.network.records import (
    BEST_OF_2,
    NONE,
    ROUND_ROBIN,
    SHORTEST_QUEUE,
    State,
)
from regensim.kernels.network.switches import USES


@helper
def dispatch(state: State, first_node: Any) -> Any:
    """The node at the copy that a customer is sent to."""
    site = state.sites[state.stations[state.nodes[first_node].station].site]
    copies = np.int64(site.copies)
    if copies == 1:
        return first_node
    if site.dispatch == ROUND_ROBIN:
        copy = np.int64(site.turn)
        site.turn = copy + 1 if copy + 1 < copies else 0
        return np.uint32(first_node + copy)
    source = state.sources[site.source]
    u = next_variate(state, source)
    if site.dispatch == SHORTEST_QUEUE:
        return np.uint32(first_node + _shortest(state, site, u))
    copy = rival = np.int64(u * copies)
    if site.dispatch == BEST_OF_2:
        rival = np.int64(next_variate(state, source) * (copies - 1))
        rival += rival >= copy
    here, there = _present(state, site, copy), _present(state, site, rival)
    if USES.controls and source.controls != NONE:
        # Each of the two is any copy with equal chance, so its crowd has a known mean.
        weigh(state, source, source.controls, (here + there) / 2 - site.present / copies, site.present)
    return np.uint32(first_node + (rival if there < here else copy))


@helper
def _present(state: State, site: Any, copy: Any) -> Any:
    return state.stations[np.uint32(site.first_station + copy)].present


@helper
def _shortest(state: State, site: Any, u: float) -> int:
    fewest, ties = _present(state, site, 0), 0
    for copy in range(np.int64(site.copies)):
        present = _present(state, site, copy)
        ties = 1 if present < fewest else ties + (present == fewest)
        fewest = min(fewest, present)
    copy, to_pass = -1, int(u * ties)
    while to_pass >= 0:
        copy += 1
        to_pass -= _present(state, site, copy) == fewest
    return copy
