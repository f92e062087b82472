"""The lines in which customers wait, and the stack of errands."""

from typing import Any

from regensim.basics.compiled import helper
from regensim.kernels.network.records import NONE, State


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
