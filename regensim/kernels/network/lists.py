"""The containers of the event loop: the calendar, the lines of customers and the errands."""

from typing import Any

import numpy as np

from regensim.kernels.compiled import helper
from regensim.kernels.network.records import NONE, State

# An event's key orders ties: completions before arrivals, then by ticket. Its low bits name the subject.
ARRIVAL = 1 << 62
_SUBJECT_BITS = 22


@helper
def subject_of(key: int) -> Any:
    return np.uint32(key & ((1 << _SUBJECT_BITS) - 1))


@helper
def _earlier(time: float, key: int, event: Any) -> Any:
    return time < event.time or (time == event.time and key < event.key)


@helper
def _put(event: Any, time: float, key: int) -> None:
    # Assigning a whole record would copy it a byte at a time, and stall the next read.
    event.time, event.key = time, key


@helper
def schedule(state: State, time: float, kind: int, subject: int) -> None:
    """Add an event to the binary heap. The first one after an event is taken reuses its place."""
    run, calendar = state.run[0], state.calendar
    run.tickets += 1
    key = kind | (run.tickets << _SUBJECT_BITS) | subject
    if run.vacant_root:
        _fill_root(state, time, key)
        return
    place = np.uint32(run.scheduled)
    run.scheduled += 1
    while place > 0:
        parent = np.uint32((place - 1) >> 1)
        if not _earlier(time, key, calendar[parent]):
            break
        _put(calendar[place], calendar[parent].time, calendar[parent].key)
        place = parent
    _put(calendar[place], time, key)


@helper
def close_root(state: State) -> None:
    """Mend the heap if the last event taken scheduled no other."""
    run = state.run[0]
    if run.vacant_root:
        run.scheduled -= 1
        last = state.calendar[np.uint32(run.scheduled)]
        time, key = last.time, last.key
        last.time = np.inf
        if run.scheduled > 0:
            _fill_root(state, time, key)
        run.vacant_root = False


@helper
def _fill_root(state: State, time: float, key: int) -> None:
    # Places past the end hold an infinite time, so a missing right child needs no test.
    run, calendar = state.run[0], state.calendar
    place, child = np.uint32(0), np.uint32(1)
    while child < run.scheduled:
        left, right = calendar[child], calendar[np.uint32(child + 1)]
        go_right = right.time < left.time
        if right.time == left.time:
            go_right = right.key < left.key
        child = np.uint32(child + go_right)
        if _earlier(time, key, calendar[child]):
            break
        _put(calendar[place], calendar[child].time, calendar[child].key)
        place, child = child, np.uint32(2 * child + 1)
    _put(calendar[place], time, key)
    run.vacant_root = False


@helper
def append(state: State, line_index: int, who: int) -> None:
    line = state.lines[line_index]
    state.customers[who].behind = NONE
    if line.head == NONE:
        line.head = who
    else:
        state.customers[line.tail].behind = who
    line.tail = who


@helper
def take_first(state: State, line_index: int) -> Any:
    """The customer at the head of the line, now out of it, or NONE."""
    line = state.lines[line_index]
    who = line.head
    if who != NONE:
        line.head = state.customers[who].behind
    return who


@helper
def add_errand(state: State, kind: int, subject: int) -> None:
    run = state.run[0]
    errand = state.errands[run.errands]
    errand.kind, errand.subject = kind, subject
    run.errands += 1
