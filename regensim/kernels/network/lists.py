"""The lines in which customers wait, and the stack of errands."""

from typing import Any

from regensim.basics.compiled import helper
from regensim.kernels.network.records import NONE, State
from regensim.kernels.network.switches import USES


@helper
def append(state: State, line_index: int, who: int) -> None:
    line = state.lines[line_index]
    state.customers[who].behind = NONE
    if line.head == NONE:
        line.head = who
    else:
        state.customers[line.tail].behind = who
    if USES.extras:
        state.customers[who].ahead = line.tail
        line.length += 1
    line.tail = who


@helper
def prepend(state: State, line_index: int, who: int) -> None:
    line = state.lines[line_index]
    state.customers[who].behind = line.head
    if line.head == NONE:
        line.tail = who
    else:
        state.customers[line.head].ahead = who
    line.head = who
    line.length += 1


@helper
def remove(state: State, line_index: int, who: int) -> None:
    """The head's `ahead` is never read, so taking the first need not keep it."""
    line, customer = state.lines[line_index], state.customers[who]
    line.length -= 1
    if line.head == who:
        line.head = customer.behind
        return
    state.customers[customer.ahead].behind = customer.behind
    if customer.behind == NONE:
        line.tail = customer.ahead
    else:
        state.customers[customer.behind].ahead = customer.ahead


@helper
def take_first(state: State, line_index: int) -> Any:
    """The customer at the head of the line, now out of it, or NONE."""
    line = state.lines[line_index]
    who = line.head
    if who != NONE:
        line.head = state.customers[who].behind
        if USES.extras:
            line.length -= 1
    return who


@helper
def add_errand(state: State, kind: int, subject: int) -> None:
    run = state.run[0]
    errand = state.errands[run.errands]
    errand.kind, errand.subject = kind, subject
    run.errands += 1
