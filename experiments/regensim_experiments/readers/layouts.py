"""What the columns mean in the files that Ciw, simmer and JMT write."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim_experiments.readers.ciw import join_visits
from regensim_experiments.readers.table import Columns, Table, plain_name


class Derived(NamedTuple):
    """A measure that the file does not hold, computed from columns that it does."""

    inputs: tuple[str, ...]
    compute: Callable[..., Floats]


class Share(NamedTuple):
    """The share of rows whose outcome is `of`, `among` those with these outcomes."""

    of: str
    among: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Layout:
    """A file that has every column in `signature` gets these defaults, for the columns that it has.

    `clock` dates the rows, which are sorted by it, and `time` also weighs them. `place` splits the rows by
    station. `completed` is a column, and its values in the rows that count. `limits` maps columns that are
    easily taken for measures to the measure meant, and `empty_when_zero` maps a wait to the column whose
    zero shows an empty station. `shares` are measures of the `completed` column. `amend` corrects or
    remarks on the columns once they are read.
    """

    title: str = ""
    signature: tuple[str, ...] = ()
    measures: tuple[str, ...] = ()
    derived: Mapping[str, Derived] = field(default_factory=dict)
    clock: str | None = None
    time: str | None = None
    weight: str | None = None
    replication: str | None = None
    place: str | None = None
    completed: tuple[str, tuple[str, ...]] | None = None
    limits: Mapping[str, str] = field(default_factory=dict)
    empty_when_zero: Mapping[str, str] = field(default_factory=dict)
    shares: Mapping[str, Share] = field(default_factory=dict)
    amend: Callable[[Table, Columns], None] | None = None


def _simmer_wait(end: Floats, start: Floats, activity: Floats) -> Floats:
    """Rounding leaves a zero wait slightly off zero, and the negative waits show by how much."""
    wait = end - start - activity
    rounding = -wait[(wait < 0) & (wait > -0.01 * activity)].min(initial=0)
    wait[np.abs(wait) <= np.maximum(1.5 * rounding, 1e-13 * np.abs(end))] = 0
    return wait


def _note_unserved(table: Table, columns: Columns) -> None:
    """This layout does not say who finished, so one who gave up looks like one served in no time."""
    activity = columns.numbers.get(table.find("activity_time"))
    if activity is not None and (count := np.count_nonzero(activity == 0)):
        columns.notes.append(
            f"{count:,} rows have no activity_time, as if they left unserved; they are counted"
        )


_SIMMER_ARRIVALS = Layout(
    title="simmer arrivals",
    signature=("name", "start_time", "end_time", "activity_time", "finished"),
    measures=("wait",),
    derived={
        "wait": Derived(("end_time", "start_time", "activity_time"), _simmer_wait),
        "sojourn": Derived(("end_time", "start_time"), np.subtract),
    },
    clock="start_time",
    replication="replication",
    place="resource",
    completed=("finished", ("true", "t", "1", "wahr", "vrai")),
)

LAYOUTS = (
    Layout(
        title="Ciw records",
        signature=("id_number", "node", "arrival_date", "waiting_time"),
        measures=("waiting_time",),
        derived={"sojourn": Derived(("exit_date", "arrival_date"), np.subtract)},
        clock="arrival_date",
        place="node",
        completed=("record_type", ("service",)),
        empty_when_zero={plain_name("waiting_time"): "queue_size_at_arrival"},
        shares={"abandonment": Share("renege", ("service", "renege", "baulk", "rejection", "rerouted"))},
        amend=join_visits,
    ),
    _SIMMER_ARRIVALS,
    replace(
        _SIMMER_ARRIVALS,
        title="simmer arrivals per resource",
        signature=("name", "start_time", "end_time", "activity_time", "resource"),
        amend=_note_unserved,
    ),
    Layout(
        title="simmer resources",
        signature=("resource", "time", "server", "queue", "capacity", "queue_size"),
        measures=("server", "queue", "system"),
        derived={"system": Derived(("server", "queue"), np.add)},
        clock="time",
        time="time",
        replication="replication",
        place="resource",
        limits={"queue_size": "queue", "limit": "system"},
    ),
    Layout(
        title="a JMT measure log",
        signature=("timestamp", "sample", "weight"),
        measures=("sample",),
        clock="timestamp",
        weight="weight",
    ),
)


def recognise(table: Table) -> Layout:
    """The layout that the header shows, or one with no defaults."""
    return next((layout for layout in LAYOUTS if table.has(*layout.signature)), Layout())
