"""The state of a running network, as arrays of records that Python and the compiled loop both read.

A *site* is a station of the model, and each of its copies is a *station* here. A *node* is a station as one
class sees it: one step of a route, or one station for a class that follows `next`. A *source* is a stream
of variates. A *line* is a list of customers.
Indices are unsigned, which spares numba its test for a negative one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from regensim.basics.arrays import Floats, Ints

Records = NDArray[Any]

NONE = 2**32 - 1
"""No such index. As a customer's target, the way out."""
UNLIMITED = 2**62
MOST_CUSTOMERS = 2**21


def _padded(record: np.dtype[Any]) -> np.dtype[Any]:
    """With a power of two for its size, a record is found by a shift and not a multiplication."""
    names, size = record.names or (), 1 << (record.itemsize - 1).bit_length()
    layout: Any = {"names": names, "formats": [record[name] for name in names], "itemsize": size}
    return np.dtype(layout, align=True)


def _record(**fields_by_type: str) -> np.dtype[Any]:
    types = {"real": "f8", "count": "i8", "index": "u4", "flag": "?"}
    fields = [(name, types[kind]) for kind, names in fields_by_type.items() for name in names.split()]
    return np.dtype(fields, align=True)


RUN = _record(
    real="now next_change day_began",
    count="completions arrivals tickets joins errands logged present serving down last_arrival first_counted "
    "stretch stretch_end days last_day seatings",
    index="spare anchor free_slots spare_slots vacated cursor page early first_metered site_meters "
    "first_product pool_meters class_meters classes stage_width scanned",
    flag="paused controlled timed metering closed",
)
"""`spare` heads the unused customers. `present` leaves out those at home. An arrival of stream `anchor` to
an empty network with no server `down` regenerates. Arrivals are numbered from 1; those before
`first_counted` add to no sums. A `timed` run is at change `cursor` of its timetable, and is `closed` once
past a horizon. It books on `page`, to which a customer who arrives now will always add `early`.
Its meters are kept only while `metering`."""

SITE = _record(count="present", index="first_station copies dispatch turn source")
STATION = _record(
    count="servers capacity present waiting blocked duty room",
    index="site first_line levels blocked_line group busy_feature work_feature feed overflows "
    "discipline order_source preemption first_server cursor first_use uses vacant_down",
    flag="blocks scheduled",
)
"""It has a line for each of its priority `levels`, and with preemption as many again for those in service.
`blocked` counts its servers that are blocked; `blocked_line` lists who waits to get in. `vacant_down` counts
servers under repair with nobody on them. `feed` is its saturated stream. `overflows` is how many other
stations a customer may try. Its pools are the `uses` entries of `pool_links` from `first_use`.
If its servers are `scheduled`, those on `duty` include overtime, and its capacity is they and its `room`."""

NODE = _record(
    index="station kind line source first_branch branches chooser waiting_feature rank patience "
    "on_abandon overflow",
    flag="home",
)
"""`rank` orders priorities across stations. A trip of a closed class starts and ends at its `home`."""
STREAM = _record(
    real="pace due owed",
    count="pending",
    index="source first_branch branches chooser gap_feature sizes station slot",
)
"""`pending` members of a batch have yet to come in. A saturated stream has a `station` and no `source`.
Its gaps run down at `pace`: the next arrival is `due` in `slot`, or at a pace of 0 some gap is `owed`."""
BRANCH = _record(real="cumulative", index="target controls")
GROUP = _record(count="size inside", index="line")
LINE = _record(index="head tail length")
POOL = _record(count="size taken", index="first_user users", flag="scheduled")
"""Its stations are the `users` entries of `pool_links` from `first_user`."""
SERVER = _record(real="life since", index="station who up repair", flag="ages_idle down interrupted")
"""One that can fail. `life` is the serving time that it has left, unless it `ages_idle`."""
SHARE = _record(real="given lag since", count="sharers", index="first slot")
"""A shared processor. Up to time `since`, one who was always there got `given` and fell `lag` behind."""

SOURCE = _record(real="mean variance", count="ration ration_end", index="next low controls features")
"""Its variates are read from `next` on; past `low` the loop pauses for more. Its controls start at
`controls` and weigh each draw by the first `features` features."""

PUSH = _record(real="factor seen", index="column origin target", flag="stays")
"""Each unit of a raw sum puts `factor` customers at `target`, and keeps as many from what follows `origin`.
It `stays` if it holds them where they are, and takes no step."""
LINK = _record(real="share", index="origin target")
PLACE = _record(real="surplus count withheld service per_work", index="waiting_feature work_feature load")
"""Its `count` is its waiting customers, and `per_work` more for each unit of work in hand at its site."""
LOAD = _record(real="surplus work work_before")

CUSTOMER = _record(
    real="began joined waited started finished served",
    index="node target behind kind",
    flag="admitted outside counted",
)
"""`node` is where it holds a place. `admitted` means that it holds one in its target's group too.
`outside` means that it is on no server, so that it has nowhere to be blocked."""
CUSTOMER_IN_FULL = _record(
    real="began joined waited started finished served delay size due left halted worked stalled",
    count="ticket seated",
    index="node target behind kind ahead slot server page trip_page early meter",
    flag="admitted outside counted begun working dispatched quitting has_quit",
)
"""In this visit it first started after `delay`, on a service of `size`. That is `due` to end, or was
`halted` with some `left`. It has `worked`, and `stalled` on a failed server. `slot` is its pending event.
`seated` orders the starts of service. Its time now counts on `meter`, which is 0 for an unused record."""

EVENT = _record(count="tick key")
SLOT = _record(index="subject free")
"""Slot i's `subject` is a customer, server or stream. The first `free_slots` of `free` list unused slots."""
ERRAND = _record(index="kind subject")
WATCH = _record(index="quantity site kind")
DEADLINE = _record(real="within", index="site kind")
SAMPLE = _record(real="time value weight", index="watch page")
CHANGE = np.dtype([("time", "f8"), ("kind", "u4"), ("subject", "u4"), ("value", "f8")])
METER = _record(real="level since")

RUN_SUMS = _record(real="observations cycles time arrivals gaps")
NODE_SUMS = _record(real="completed wait service blocked gate lost")
CLASS_SUMS = _record(real="departed sojourn service lost")
NODE_SETBACKS = _record(real="abandoned futile_wait overflowed stalled")
CLASS_SETBACKS = _record(real="abandoned walked_out")
"""Trips with an abandonment in them, and those that it ended."""
BEGUN_SUMS = _record(real="begun wait")
"""Services that a horizon cut short."""

# A station just fits in 128 bytes. At 256, a thousand of them crowd the cache and run a third slower.
STATION, NODE, SOURCE, LINE = map(_padded, (STATION, NODE, SOURCE, LINE))

WAIT, SOJOURN, NUMBER, QUEUE_LENGTH = range(4)
"""What a watch samples."""
FILL_STATION, FILL_GROUP, PLACE_CUSTOMER, NEXT_IN_BATCH, FEED_STATION, INSTALL_SERVER = range(6)
"""Kinds of errand: moves that take no time and are made before the next event."""
REACHED, REGENERATED, PAUSED, STALLED = range(4)
"""Why the loop returned."""
FCFS, LCFS, RANDOM_ORDER, SHARING = range(4)
NO_PREEMPTION, RESUME, RESTART = range(3)
RANDOM_COPY, ROUND_ROBIN, SHORTEST_QUEUE, BEST_OF_2 = range(4)
"""Disciplines, preemptions and dispatches, each in the order that the models list them."""

TURN_PAGE, SET_SERVERS, SET_POOL, SET_RATE, END_STAGE, RELIEVE_SERVERS, RELIEVE_POOL = range(7)
START_WAITING, ADMIT, CLOSE, CUT_SHORT, END_DAY, BEGIN_DAY, REPEAT_DAY = range(7, 14)
"""Kinds of change in a timetable, in the order that they are made at one instant."""
WAITING, WORKING, BLOCKED, STALLED_ON_SERVER, AT_GATE, COMPLETED, NODE_METERS = range(7)
DUTY, DOWN, SITE_METERS = range(3)
"""The meters of a node and of a site, and how many each has."""

GUIDES = 16
"""A fork cuts [0, 1) into this many pieces per branch, and lists how many branches each is sure to pass.
More take more of the cache; fewer leave more uniforms to search on from there."""

FIXED_CONTROLS = 3
"""Every source's first controls: its centred draw x, then x^2 - E x^2, then x times the number present."""
SQUARE, CROWD = 1, 2


class PooledTables(NamedTuple):
    """For `stretches`. Each site has two `loads`: the work that is at it, and with the work near it."""

    pushes: Records = np.empty(0, PUSH)
    expected: Records = np.empty(0, LINK)
    onward: Records = np.empty(0, LINK)
    places: Records = np.empty(0, PLACE)
    loads: Records = np.empty(0, LOAD)


class State(NamedTuple):
    uses: Records
    run: Records
    sites: Records
    stations: Records
    nodes: Records
    streams: Records
    branches: Records
    guides: Records
    groups: Records
    lines: Records
    pools: Records
    pool_links: Records
    servers: Records
    shares: Records
    sources: Records
    variates: Floats
    customers: Records
    errands: Records
    calendar: Records
    slots: Records
    watches: Records
    deadlines: Records
    samples: Records
    timetable: Records
    meters: Records
    homes: Ints
    """The node at which each customer of a population begins."""
    levels: Floats
    drains: Floats
    """Feature k of the state at time t is levels[k] - drains[k] * t."""
    pooled: PooledTables
    run_sums: Records
    node_sums: Records
    class_sums: Records
    branch_counts: Floats
    node_setbacks: Records
    class_setbacks: Records
    downtime: Floats
    timely: Floats
    metered: Floats
    begun_sums: Records
    unfinished: Floats
    controls: Floats
