"""Many short runs of a closed network in one compiled call, since Python would cost as much as a run."""

from typing import Any

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.basics.compiled import helper, specialised_loop
from regensim.basics.specialised import by_reference
from regensim.kernels.network import records
from regensim.kernels.network.draws import next_variate
from regensim.kernels.network.events import handle_events, place_afresh
from regensim.kernels.network.records import Records, State

_PLACE, _WARM_UP, _COUNT, _DISCARD = range(4)
PROGRESS = np.dtype([("done", "i8"), ("stage", "i8"), ("discarded", "i8"), ("began", "f8")])
"""Where the loop is to go on after a pause. The counted part of this run `began` at that time."""


@specialised_loop
def run_replications(
    tables: State,
    progress: Records,
    placements: Ints,
    ends: tuple[int, int],
    discards: bool,
    sums: Floats,
    rows: Floats,
) -> int:
    """Fill a row for each placement, with the `sums` between the two `ends`, which count completions.

    If it `discards`, those left waiting use up their service times. Says why it stopped.
    """
    state = by_reference(tables)
    run, at = state.run[0], progress[0]
    while at.done < len(rows):
        if run.paused:
            return records.PAUSED
        if at.stage == _PLACE:
            place_afresh(state, placements[at.done])
            at.stage, at.discarded = _WARM_UP, 0
        elif at.stage == _DISCARD:
            if not (discards and _discard(state, at)):
                at.stage, at.done = _PLACE, at.done + 1
        elif handle_events(state, ends[at.stage - _WARM_UP], np.inf, False) != records.PAUSED:
            totals = state.run_sums[0]
            totals.observations, totals.time = max(run.completions - ends[0], 0), run.now - at.began
            for index in range(len(sums)):
                rows[at.done, index], sums[index] = sums[index], 0.0
            at.stage, at.began = at.stage + 1, run.now
    return records.REACHED


@helper
def _discard(state: State, at: Any) -> bool:
    """Use up one more waiting customer's service time, if any is left. Each node must be a station."""
    passed = 0
    for node in state.nodes:
        passed += state.stations[node.station].waiting
        if at.discarded < passed:
            next_variate(state, state.sources[node.source])
            at.discarded += 1
            return True
    return False
