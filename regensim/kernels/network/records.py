"""The state of a running network, as arrays of records that Python and the compiled loop both read.

A *node* is a station as one class sees it: one step of a route, or one station for a class that follows
`next`. A *source* is a stream of variates. A *line* is a first-in, first-out list of customers.
Indices are unsigned, which spares numba its test for a negative one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from regensim.basics.arrays import Floats

Records = NDArray[Any]

NONE = 2**32 - 1
"""No such index. As a customer's target, the way out."""
UNLIMITED = 2**62
MOST_CUSTOMERS = 2**21


def _record(**fields_by_type: str) -> np.dtype[Any]:
    types = {"real": "f8", "count": "i8", "index": "u4", "flag": "?"}
    fields = [(name, types[kind]) for kind, names in fields_by_type.items() for name in names.split()]
    return np.dtype(fields, align=True)


RUN = _record(
    real="now",
    count="completions arrivals tickets errands logged present serving last_arrival first_counted",
    index="spare home anchor free_slots vacated",
    flag="paused restricted controlled",
)
"""`spare` heads the unused customers. `home` is a closed network's `at`. An arrival of stream `anchor` to
an empty network regenerates. Arrivals are numbered from 1; those before `first_counted` add to no sums."""

STATION = _record(
    count="servers capacity present waiting blocked",
    index="first_line blocked_line group busy_feature work_feature",
    flag="blocks",
)
"""`blocked` counts this station's servers that are blocked; `blocked_line` lists who waits to get in."""

NODE = _record(index="station kind line source first_branch branches chooser waiting_feature")
STREAM = _record(index="source first_branch branches chooser gap_feature")
BRANCH = _record(real="cumulative", index="target controls")
GROUP = _record(count="size inside", index="line")
LINE = _record(index="head tail")

SOURCE = _record(real="mean variance", index="next low controls first_feature features")
"""Its variates are read from `next` on; past `low` the loop pauses for more. Its controls start at
`controls` and weigh each draw by `features` consecutive features."""

CUSTOMER = _record(
    real="began joined started finished served",
    index="node target behind kind",
    flag="admitted outside counted",
)
"""`node` is where it holds a place. `admitted` means that it holds one in its target's group too.
`outside` means that it has only just arrived, so that it has nowhere to be blocked."""

EVENT = _record(count="tick key")
SLOT = _record(index="subject free")
"""Slot i's `subject` is a customer or a stream. The first `free_slots` of `free` list the unused slots."""
ERRAND = _record(index="kind subject")
WATCH = _record(index="quantity station kind")
SAMPLE = _record(real="time value weight", index="watch")

RUN_SUMS = _record(real="observations cycles time arrivals gaps")
NODE_SUMS = _record(real="completed wait service blocked gate lost")
CLASS_SUMS = _record(real="departed sojourn service lost")

WAIT, SOJOURN, NUMBER, QUEUE_LENGTH = range(4)
"""What a watch samples."""
FILL_STATION, FILL_GROUP, PLACE_CUSTOMER = range(3)
"""Kinds of errand: moves that take no time and are made before the next event."""
REACHED, REGENERATED, PAUSED, STALLED = range(4)
"""Why the loop returned."""

FIXED_CONTROLS = 3
"""Every source's first controls: its centred draw x, then x^2 - E x^2, then x times the number present."""


class State(NamedTuple):
    run: Records
    stations: Records
    nodes: Records
    streams: Records
    branches: Records
    groups: Records
    lines: Records
    sources: Records
    variates: Floats
    customers: Records
    errands: Records
    calendar: Records
    slots: Records
    watches: Records
    samples: Records
    levels: Floats
    drains: Floats
    """Feature k of the state at time t is levels[k] - drains[k] * t."""
    run_sums: Records
    node_sums: Records
    class_sums: Records
    branch_counts: Floats
    controls: Floats
