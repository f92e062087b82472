"""Single observations, logged for the measures that need a distribution and not just a sum."""

from typing import Any

from regensim.basics.compiled import helper
from regensim.kernels.network.records import NONE, NUMBER, QUEUE_LENGTH, SOJOURN, WAIT, State


@helper
def _log(state: State, watch: int, value: float, weight: float) -> None:
    run = state.run[0]
    sample = state.samples[run.logged]
    sample.time, sample.value, sample.weight, sample.watch = run.now, value, weight, watch
    run.logged += 1
    if run.logged + 4 * len(state.watches) > len(state.samples):
        run.paused = True


@helper
def log_stay(state: State, station: int, kind: Any, wait: float, sojourn: float) -> None:
    """A finished visit to a station, or with station NONE a finished trip through the network."""
    for index, watch in enumerate(state.watches):
        other_class = watch.kind != NONE and watch.kind != kind
        if watch.quantity <= SOJOURN and watch.station == station and not other_class:
            _log(state, index, wait if watch.quantity == WAIT else sojourn, 1.0)


@helper
def log_levels(state: State, duration: float) -> None:
    """The levels that are about to last for this long."""
    run = state.run[0]
    for index, watch in enumerate(state.watches):
        if watch.quantity < NUMBER:
            continue
        if watch.station != NONE:
            station = state.stations[watch.station]
            number, waiting = station.present, station.waiting
        else:
            number, waiting = run.present, run.present - run.serving
        _log(state, index, waiting if watch.quantity == QUEUE_LENGTH else number, duration)
