"""Ciw writes a row for each stretch of service. Here a visit's rows are joined into its last."""

import numpy as np

from regensim_experiments.readers.table import Columns, Labels, Table

_VISIT = ("id_number", "node", "arrival_date")
_STRETCH = ("service_start_date", "exit_date")


def join_visits(table: Table, columns: Columns) -> None:
    """Moves the service that a customer had before an interruption from its wait to its service time."""
    if not table.has("record_type"):
        return
    kinds = columns.labels[table.find("record_type")]
    if kinds.among({"renege"}).any():
        columns.notes.append(
            "some customers renege: for their share of all who come, add --column abandonment"
        )
    if not (interrupted := kinds.among({"interrupted service"})).any():
        return
    positions = [table.find(name) for name in (*_VISIT, *_STRETCH)]
    destination = [table.find("destination")] if table.has("destination") else []
    numbers = table.read(positions + destination).numbers
    *keys, start, end = (numbers[position] for position in positions)
    visits = np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()
    served_before = np.bincount(visits, np.where(interrupted, end - start, 0))[visits]
    for name, sign in (("waiting_time", -1), ("service_time", 1)):
        if table.has(name) and (position := table.find(name)) in columns.numbers:
            columns.numbers[position] += sign * served_before
    columns.notes.append("joined each visit's rows: service before an interruption does not count as waiting")
    # One who is sent elsewhere when interrupted has no further row here.
    for position in destination:
        codes = np.where(interrupted & ~np.isnan(numbers[position]), len(kinds.names), kinds.codes)
        columns.labels[table.find("record_type")] = Labels(codes, [*kinds.names, "rerouted"])
