"""Reading variates, and adding up the zero-mean controls that go with each draw.

A centred draw times anything known before the draw has mean zero, and so has the sum of such products
over a run. Features of the state must therefore be read before the draw changes it.
"""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.records import CROWD, FIXED_CONTROLS, GUIDES, NONE, SQUARE, State
from regensim.kernels.network.switches import USES


@helper
def next_variate(state: State, source: Any) -> Any:
    value = state.variates[source.next]
    source.next += 1
    if source.next > source.low:
        state.run[0].paused = True
    return value


@helper
def draw_time(state: State, source_index: int, crowd: int) -> Any:
    """`crowd` is the number of customers that the draw bears on most."""
    source = state.sources[source_index]
    value = next_variate(state, source)
    if USES.controls and source.controls != NONE:
        surprise = value - source.mean
        state.controls[source.controls + SQUARE] += surprise * surprise - source.variance
        weigh(state, source, source.controls, surprise, crowd)
    return value


@helper
def choose_target(state: State, fork: Any) -> Any:
    """The node that a node's or a stream's branches lead to. A single branch takes no random number."""
    chosen = fork.first_branch
    if fork.branches > 1:
        source = state.sources[fork.chooser]
        u = next_variate(state, source)
        piece = np.uint32(GUIDES * chosen + np.int64(u * (GUIDES * fork.branches)))
        chosen = np.uint32(chosen + state.guides[piece])
        while state.branches[chosen].cumulative <= u:
            chosen = np.uint32(chosen + 1)
        state.branch_counts[chosen] += 1
        if USES.controls and source.controls != NONE:
            # Only the branch taken is added to; its expected share is subtracted when the row is read.
            weigh(state, source, state.branches[chosen].controls, 1.0, state.run[0].present)
    return state.branches[chosen].target


@helper
def weigh(state: State, source: Any, first: int, surprise: float, crowd: int) -> None:
    state.controls[first] += surprise
    state.controls[first + CROWD] += surprise * crowd
    if source.features:
        controls, now = state.controls[first + FIXED_CONTROLS :], state.run[0].now
        for k in range(source.features):
            controls[k] += surprise * (state.levels[k] - state.drains[k] * now)
