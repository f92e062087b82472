"""The parts of the event loop that are compiled only for runs that use them.

A switch that is on only allows its behaviour: any model runs, to the same digits, on a loop with more on.
"""

from collections.abc import Iterable
from typing import NamedTuple


class Switches(NamedTuple):
    controls: bool = False
    stretches: bool = False
    """The pooled controls."""
    watches: bool = False
    rooms: bool = False
    """Waiting rooms that fill, with their loss and blocking, and limits."""
    batch: bool = False
    saturated: bool = False
    extras: bool = False
    """Customers have their full record, and lines are linked both ways. Every switch below needs it."""
    deadlines: bool = False
    patience: bool = False
    overflow: bool = False
    order: bool = False
    sharing: bool = False
    preemption: bool = False
    breakdowns: bool = False
    copies: bool = False
    pools: bool = False
    timetable: bool = False
    """Schedules, a horizon or bins."""


USES = Switches()
"""In compiled code each field is a constant, set from the type of the state: see `basics.specialised`."""
EVERYTHING = frozenset(Switches._fields)

_NEED_EXTRAS = frozenset(Switches._fields[Switches._fields.index("extras") :])
_SWITCH_OF = {
    "waiting_room": "rooms",
    "limits": "rooms",
    "lcfs": "order",
    "random": "order",
    "processor_sharing": "sharing",
    "hand_over": "preemption",
}


def switches_for(needs: Iterable[str]) -> frozenset[str]:
    """The switches for a model's behaviours and for the names of other switches."""
    on = EVERYTHING & {_SWITCH_OF.get(need, need) for need in needs}
    return on | {"extras"} if on & _NEED_EXTRAS else on
