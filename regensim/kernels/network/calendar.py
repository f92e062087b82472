"""The calendar of events: a tournament among slots, each of which holds one event or none.

Node 1 is the root, node n is fed by 2n and 2n + 1, and the second half are the slots. Changing a slot
replays its matches up to the root. Unlike a heap's, the rivals on that way are known beforehand, so the
processor has no branch to guess and no load to wait for.
"""

from typing import Any

import numpy as np

from regensim.basics.compiled import helper
from regensim.kernels.network.records import EVENT, NONE, SLOT, Records, State

# Events compare by `tick`, the bits of their time, which sort as times do. Their `key` orders ties:
# completions before arrivals, then by ticket. Its low bits are the slot.
COMPLETION, ARRIVAL = 0, 1 << 62
_SLOT_BITS = 23
_NEVER = 2**63 - 1
"""An empty node's tick is this less its index, so that empty nodes do not tie."""
SPARE_SLOTS = 2
"""As many events as one pass of the loop can add."""


def larger_calendar(old: Records, old_slots: Records, size: int) -> tuple[Records, Records]:
    """The tree and its `size` slots, twice the old number unless there were none."""
    tree, slots = np.zeros(2 * size, EVENT), np.zeros(size, SLOT)
    tree["tick"] = _NEVER - np.arange(2 * size)
    for level in range(len(old_slots).bit_length()):
        width = 1 << level
        tree[2 * width : 3 * width] = old[width : 2 * width]
    tree[1 : len(old[:2])] = old[1:2]
    slots["subject"][: len(old_slots)] = old_slots["subject"]
    return tree, slots


@helper
def clear_calendar(state: State) -> None:
    run = state.run[0]
    for node, event in enumerate(state.calendar):
        event.tick = _NEVER - node
    for index, slot in enumerate(state.slots):
        slot.free = index
    run.free_slots, run.vacated, run.tickets = len(state.slots), NONE, 0


@helper
def next_event(state: State) -> tuple[Any, Any, Any]:
    """Its time, whether it is an arrival, and its slot. It stays until the slot is `vacated`."""
    root = state.calendar[1]
    return (
        np.int64(root.tick).view(np.float64),
        root.key >= ARRIVAL,
        np.uint32(root.key & ((1 << _SLOT_BITS) - 1)),
    )


@helper
def schedule(state: State, time: float, kind: int, subject: int) -> None:
    """The first event scheduled after one is taken reuses its slot, which saves a replay."""
    run = state.run[0]
    slot, run.vacated = run.vacated, NONE
    if slot == NONE:
        run.free_slots -= 1
        slot = state.slots[run.free_slots].free
        if run.free_slots < SPARE_SLOTS:
            run.paused = True
    run.tickets += 1
    state.slots[slot].subject = subject
    _replay(state, slot, np.float64(time).view(np.int64), kind | (run.tickets << _SLOT_BITS) | slot)


@helper
def free_vacated(state: State) -> None:
    run = state.run[0]
    if run.vacated != NONE:
        _replay(state, run.vacated, _NEVER - len(state.slots) - run.vacated, 0)
        state.slots[run.free_slots].free = run.vacated
        run.free_slots += 1
        run.vacated = NONE


@helper
def _replay(state: State, slot: int, tick: Any, key: int) -> None:
    tree, one = state.calendar, np.uint64(1)
    node = np.uint64(len(state.slots) + slot)
    while node > one:
        tree[node].tick, tree[node].key = tick, key
        rival = tree[node ^ one]
        rival_tick, rival_key = rival.tick, rival.key
        if rival_tick == tick:
            key = min(key, rival_key)
        else:
            beaten = (rival_tick - tick) >> 63  # All ones or all zeros, to choose without a branch.
            key ^= (key ^ rival_key) & beaten
            tick = min(tick, rival_tick)
        node >>= one
    tree[1].tick, tree[1].key = tick, key
