"""Single observations, logged for the measures that need a distribution and not just a sum."""

import math
from typing import Any

from regensim.basics.compiled import helper
from regensim.kernels.network.records import NONE, NUMBER, QUEUE_LENGTH, SOJOURN, WAIT, State
from regensim.kernels.network.switches import USES


@helper
def _log(state: State, page: int, watch: int, value: float, weight: float) -> None:
    run = state.run[0]
    sample = state.samples[run.logged]
    sample.time, sample.value, sample.weight, sample.watch = run.now, value, weight, watch
    if USES.timetable:
        sample.page = page
    run.logged += 1
    if run.logged + 4 * len(state.watches) > len(state.samples):
        run.paused = True


@helper
def log_stay(state: State, page: int, site: int, kind: Any, wait: float, sojourn: float) -> None:
    """A finished visit to a site, or with site NONE a finished trip through the network.

    The sojourn is NaN if only the wait is over.
    """
    for index, watch in enumerate(state.watches):
        other_class = watch.kind != NONE and watch.kind != kind
        if USES.timetable and watch.quantity == SOJOURN and math.isnan(sojourn):
            continue
        if watch.quantity <= SOJOURN and watch.site == site and not other_class:
            _log(state, page, index, wait if watch.quantity == WAIT else sojourn, 1.0)


@helper
def count_timely(state: State, page: int, site: int, kind: Any, delay: float) -> None:
    """A finished visit whose service first began after this delay."""
    for index, deadline in enumerate(state.deadlines):
        other_class = deadline.kind != NONE and deadline.kind != kind
        if deadline.site == site and not other_class:
            state.timely[page * len(state.deadlines) + index] += delay <= deadline.within


@helper
def log_levels(state: State, duration: float) -> None:
    """The levels that are about to last for this long."""
    run = state.run[0]
    for index, watch in enumerate(state.watches):
        if watch.quantity < NUMBER:
            continue
        if watch.site == NONE:
            number, waiting = run.present, run.present - run.serving
        elif USES.copies:
            site, number, waiting = state.sites[watch.site], 0, 0
            for copy in range(site.first_station, site.first_station + site.copies):
                number += state.stations[copy].present
                waiting += state.stations[copy].waiting
        else:
            number, waiting = state.stations[watch.site].present, state.stations[watch.site].waiting
        _log(state, run.page, index, waiting if watch.quantity == QUEUE_LENGTH else number, duration)
