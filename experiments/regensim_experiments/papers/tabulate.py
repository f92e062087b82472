"""Select a table's cells from what the studies gave, and judge each against its printed twin."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from regensim.errors import InputError, suggest
from regensim_experiments.papers.judging import Judgement, judge, miss_per_cell
from regensim_experiments.papers.published import CellKey, Printed
from regensim_experiments.papers.result import Entry, Look, PaperTable, row_name
from regensim_experiments.papers.shapes import Normal, lacks_moments
from regensim_experiments.papers.spec import TableSpec
from regensim_experiments.papers.study import Cell, label_text

Place = tuple[str, str]
"""Row and column."""

_MEDIAN_ERROR = 0.93
"""The standard error of a normal median, in interquartile ranges over the root of the count."""


def select(layout: TableSpec, cells: Iterable[Cell]) -> dict[Place, Cell]:
    """The cells that the table shows, in its units, and with only the labels that name their rows."""
    labelled = [(cell, {label: label_text(value) for label, value in cell.labels.items()}) for cell in cells]
    _check_labels(layout, [labels for _, labels in labelled])
    sources, chosen = layout.sources, dict[Place, Cell]()
    origins: dict[Place, dict[str, str]] = {}
    for cell, labels in labelled:
        key = {label: labels[label] for label in layout.key_labels if label in labels}
        for column, source in sources.items():
            if source.statistic == cell.statistic and layout.admits(labels):
                if (place := (row_name(key), column)) in chosen:
                    raise InputError(_clash(place, origins[place], labels), ("rows",))
                chosen[place] = replace(cell, values=cell.values * source.times, labels=key)
                origins[place] = labels
    if not chosen:
        raise InputError("no cell has these labels and columns")
    return chosen


def _clash(place: Place, first: dict[str, str], second: dict[str, str]) -> str:
    where = f"two cells fall in row {place[0] or '(no labels)'}, column {place[1]}"
    if differing := [label for label in first | second if first.get(label) != second.get(label)]:
        return f"{where}; add {differing[0]} to rows, across or where"
    return f"{where}; give the studies labels that tell them apart"


def _check_labels(layout: TableSpec, offered: list[dict[str, str]]) -> None:
    known = dict.fromkeys(label for labels in offered for label in labels)
    for key, named in (("rows", layout.rows), ("across", layout.across), ("where", list(layout.where))):
        for label in named:
            if label not in known:
                advice = suggest(label, known) if known else "they have no labels"
                raise InputError(f"no cell has the label {label}; {advice}", (key,))
    for label, wanted in layout.where.items():
        values = dict.fromkeys(labels[label] for labels in offered if label in labels)
        if values.keys().isdisjoint(wanted):
            raise InputError(
                f"no cell has {label} {wanted[0]}; {suggest(wanted[0], values)}", ("where", label)
            )


def tabulate(
    name: str, layout: TableSpec, cells: dict[Place, Cell], paper: Mapping[CellKey, Printed], *, judged: bool
) -> PaperTable:
    printed = {key[1:]: cell for key, cell in paper.items() if key[0] == name and not layout.inputs}
    beside: dict[str, dict[str, float]] = defaultdict(dict)
    for (row, column), twin in printed.items():
        if twin.text and (source := layout.sources.get(column)):
            beside[row][source.statistic] = float(twin.text)
    miss = miss_per_cell(paper.values())
    entries = []
    for place, cell in cells.items():
        entry = _entry(place[1], cell)
        if place in printed:
            outcome = judge(cell, printed[place], miss, beside[place[0]]) if judged else Judgement()
            found = {"printed": printed[place].text, "note": printed[place].note, **outcome._asdict()}
            entry = entry.model_copy(update=found)
        entries.append(entry)
    return PaperTable(
        id=name,
        title=layout.title,
        note=layout.note or "",
        role="inputs" if layout.inputs else "printed" if printed else "added",
        rows=layout.rows,
        across=layout.across,
        columns=layout.columns,
        order=layout.where,
        entries=entries,
        names=layout.names,
        show=_look(layout, entries),
        missing=[" ".join(place) for place in printed if judged and place not in cells],
    )


def _look(layout: TableSpec, entries: list[Entry]) -> Look | None:
    """`show` only rearranges, so that it loses no cell when the table's own layout is changed under it."""
    if (show := layout.show) is None:
        return None
    placed = {*show.groups, *(show.rows or ()), *(show.across or ())}

    def labels(given: list[str] | None, own: list[str]) -> list[str]:
        varying = {label for label in own if len({entry.labels.get(label) for entry in entries}) > 1}
        rest = [label for label in own if label not in placed and (given is None or label in varying)]
        return rest + [label for label in given or () if label in layout.key_labels]

    is_complete = {name for stack in show.columns or () for name in stack} >= layout.sources.keys()
    return Look(
        groups=labels(show.groups, []),
        rows=labels(show.rows, layout.rows),
        across=labels(show.across, layout.across),
        columns=show.columns if show.columns and is_complete else layout.columns,
    )


def _entry(column: str, cell: Cell) -> Entry:
    labels = {label: str(value) for label, value in cell.labels.items()}
    values = np.asarray(cell.values, dtype=float)
    if not values.ndim:
        return Entry(labels=labels, column=column, value=float(values))
    pooled = cell.shape.pooled if isinstance(cell.shape, Normal) else 1
    with np.errstate(invalid="ignore"):
        mean, sd = values.mean(), values.std(ddof=1) / math.sqrt(pooled) if len(values) > 1 else math.nan
    entry = Entry(labels=labels, column=column, value=mean, sd=sd, reruns=len(values), pooled=pooled)
    if not (lacks_moments(cell.shape) and np.isfinite(values).all()):
        return entry
    lower, median, upper = map(float, np.quantile(values, [0.25, 0.5, 0.75]))
    error = _MEDIAN_ERROR * (upper - lower) / math.sqrt(len(values))
    return entry.model_copy(update={"value": median, "mean": entry.value, "median_error": error})
