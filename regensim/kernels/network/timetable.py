"""Everything that happens at a fixed time of day, as one table of changes in order."""

import math
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from regensim.errors import InputError
from regensim.kernels.network import records
from regensim.kernels.network.records import Records
from regensim.models.network import Network
from regensim.models.schedule import Schedule, Scheduled, peak
from regensim.models.window import Window, tidy

Change = tuple[float, int, int, float]
"""A time, a kind, a subject and a value. They are made in the order that they sort in."""

_MOST_STEPS = 250_000
_FEWEST_STAGES, _MOST_STAGED_CONTROLS = 12, 192
"""Controls by stage of the day explain more than totals do, but each needs replications to be fitted on."""


def page_count(window: Window | None) -> int:
    """Sums have a page for each bin, and one for the time outside the window.

    Customers who arrived during a warm-up have all of these again, to themselves.
    """
    return len(window.edges) * (2 if window.warmup else 1) if window else 1


def stage_count(window: Window, sources: int) -> int:
    wanted = max(round(window.length / (window.by or window.length)), _FEWEST_STAGES)
    return max(min(wanted, _MOST_STAGED_CONTROLS // sources), 1)


def timetable(network: Network, window: Window | None, copies: Mapping[str, range], sources: int) -> Records:
    """`copies` are the indices of each station's, by name."""
    changes: set[Change] = set()
    if window:
        changes.update(_of_window(window, stage_count(window, sources)))
        changes.update(_of_rates(network, window), _of_shifts(network, window, copies))
    return np.array(sorted(changes), records.CHANGE)


def _of_rates(network: Network, window: Window) -> Iterator[Change]:
    for index, (_, stream, _) in enumerate(network.inflows):
        if not stream.saturated:
            pace = stream.arrival_rate if isinstance(stream.arrival_rate, Schedule) else 1.0
            steps = _steps(pace, network.period, window) + [(window.length, 0.0)] * (not window.repeats)
            yield from ((time, records.SET_RATE, index, rate) for time, rate in steps)


def _of_shifts(network: Network, window: Window, copies: Mapping[str, range]) -> Iterator[Change]:
    for name, station in network.stations.items():
        hands_over = (station.shift_end or network.shift_end) == "hand_over" and not station.shares
        for (time, servers), copy in product(_shifts(station.servers, network.period, window), copies[name]):
            yield time, records.SET_SERVERS, copy, servers
            yield from [(time, records.RELIEVE_SERVERS, copy, 0)] * hands_over
            yield from ((time, kind, copy, 0) for kind in (records.START_WAITING, records.ADMIT))
    for index, (pool, level) in enumerate(sorted(network.pools.items())):
        users = [
            copy for name, each in network.stations.items() if pool in each.uses for copy in copies[name]
        ]
        for time, size in _shifts(level, network.period, window):
            yield time, records.SET_POOL, index, size
            yield from [(time, records.RELIEVE_POOL, index, 0)] * (network.shift_end == "hand_over")
            yield from ((time, records.START_WAITING, user, 0) for user in users)


def _of_window(window: Window, stages: int) -> Iterator[Change]:
    *starts, end = window.edges
    for stage in range(stages):
        yield end if stage + 1 == stages else tidy((stage + 1) * end / stages), records.END_STAGE, stage, 0
    outside = len(starts)
    if window.warmup:
        yield 0, records.TURN_PAGE, outside, outside + 1
    yield from ((start, records.TURN_PAGE, page, 0) for page, start in enumerate(starts))
    yield end, records.TURN_PAGE, outside, 0
    if window.repeats:
        yield end, records.REPEAT_DAY, 0, 0
        return
    yield end, records.CLOSE, 0, 0
    last = math.inf if window.follows else end
    yield from [(end, records.CUT_SHORT, 0, 0)] * (not window.follows)
    yield from ((last, kind, 0, 0) for kind in (records.END_DAY, records.BEGIN_DAY))


def _steps(level: Scheduled, period: float | None, window: Window) -> list[tuple[float, float]]:
    """The value at time 0, and each new value within the day."""
    if not isinstance(level, Schedule):
        return [(0.0, level)]
    period, end = period or window.length, tidy(window.length)
    slots = list(zip(*(each.tolist() for each in level.slots(period)), strict=True))
    repeats = math.ceil(window.length / period) if len(set(level.values)) > 1 else 1
    if repeats * len(slots) > _MOST_STEPS:
        raise InputError(f"a schedule changes over {_MOST_STEPS:,} times before the horizon", ("horizon",))
    steps = [slots[0]]
    for repeat, (start, value) in product(range(repeats), slots):
        if value != steps[-1][1] and (time := tidy(repeat * period + start)) < end:
            steps.append((time, value))
    return steps


def _shifts(level: Scheduled, period: float | None, window: Window) -> list[tuple[float, float]]:
    """If nobody is on duty at a horizon, the last who were come back for those who are left."""
    if not isinstance(level, Schedule):
        return []
    steps = _steps(level, period, window)
    if window.follows and not steps[-1][1]:
        steps.append((window.length, [peak(level), *(size for _, size in steps if size)][-1]))
    return steps
