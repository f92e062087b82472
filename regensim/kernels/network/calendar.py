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
# by kind, in the order below, and then by ticket. Its low bits are the slot.
_SLOT_BITS, _KIND_SHIFT = 23, 61
COMPLETION, SERVER_CHANGE, ABANDONMENT, ARRIVAL = (kind << _KIND_SHIFT for kind in range(4))
_TICKETS = (1 << _KIND_SHIFT - _SLOT_BITS) - 1
_NEVER = 2**63 - 1
"""An empty node's tick is this less its index, so that empty nodes do not tie."""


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
    """Its time, its kind, and its slot. It stays until the slot is `vacated`."""
    root = state.calendar[1]
    return (
        np.int64(root.tick).view(np.float64),
        root.key & ARRIVAL,
        np.uint32(root.key & ((1 << _SLOT_BITS) - 1)),
    )


@helper
def schedule(state: State, time: float, kind: int, subject: int) -> Any:
    """Returns the slot. The first event after one is taken reuses that one's, which saves a replay."""
    run = state.run[0]
    slot, run.vacated = run.vacated, NONE
    if slot == NONE:
        run.free_slots -= 1
        slot = state.slots[run.free_slots].free
        if run.free_slots < run.spare_slots:
            run.paused = True
    run.tickets = (run.tickets + 1) & _TICKETS
    state.slots[slot].subject = subject
    _replay(state, slot, np.float64(time).view(np.int64), kind | (run.tickets << _SLOT_BITS) | slot)
    return slot


@helper
def cancel(state: State, slot: int) -> None:
    run = state.run[0]
    _replay(state, slot, _NEVER - len(state.slots) - slot, 0)
    state.slots[run.free_slots].free = slot
    run.free_slots += 1


@helper
def free_vacated(state: State) -> None:
    run = state.run[0]
    if run.vacated != NONE:
        cancel(state, run.vacated)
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
