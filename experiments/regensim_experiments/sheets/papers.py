"""A paper's table in its own layout, with our value beside the printed one."""

import math
from collections.abc import Iterator
from itertools import pairwise

from regensim_experiments.papers.layout import Grid, arrange, changed_labels
from regensim_experiments.papers.result import Entry, PaperTable
from regensim_experiments.sheets.estimate_wording import equations, spaced
from regensim_experiments.sheets.paper_wording import footnote, remarks, value_text
from regensim_experiments.sheets.sheet import Cell, Column, Footnotes, Row, Sheet


def paper_sheet(table: PaperTable, *, is_addition: bool) -> Sheet:
    grid = arrange(table)
    stacks = [column.names for column in grid.columns]
    # Statistics that every column has are named once: over the table if there is one, or else beside it.
    common = stacks[0] if len(stacks) > 1 and all(stack == stacks[0] for stack in stacks) else []
    beside = common if len(common) > 1 else []
    paired = [
        any(_is_printed(entry) for line in grid.lines for entry in line.stacks[index])
        for index in range(len(stacks))
    ]
    columns = list(_value_columns(table, grid, common, paired))
    stub = [*table.rows, *[""] * bool(beside)]
    above = ("",) * (len(columns[0].path) - 1)
    footnotes = Footnotes()
    return Sheet(
        name=f"table_{table.id}",
        label="Added table" if is_addition else f"Table {table.id}" * any(map(str.isdigit, table.id)),
        title=table.title,
        columns=[*(Column((*above, spaced(name)), "label") for name in stub), *columns],
        rows=list(_rows(grid, beside, paired, footnotes)),
        remarks=remarks(table),
        footnotes=footnotes,
    )


def _is_printed(entry: Entry | None) -> bool:
    return entry is not None and bool(entry.printed or entry.verdict or entry.note)


def _value_columns(table: PaperTable, grid: Grid, common: list[str], paired: list[bool]) -> Iterator[Column]:
    across = [label for label in table.across if any(label in column.labels for column in grid.columns)]
    for column, has_twin in zip(grid.columns, paired, strict=True):
        path = tuple(equations([(label, column.labels.get(label, ""))]) for label in across)
        if not common:
            path = (*path, _stack_heading(column.names))
        elif len(common) == 1:
            path = (spaced(common[0]), *path)
        yield Column((*path, "ours") if any(paired) else path, "number")
        if has_twin:
            yield Column((*path, "printed"), "printed")


def _stack_heading(names: list[str]) -> str:
    """A line for each statistic. Under `mean`, `mean_half_width` is just the half width."""
    below = (name.removeprefix(f"{above}_") for above, name in pairwise(names))
    return "\n".join(map(spaced, [names[0], *below]))


def _rows(grid: Grid, beside: list[str], paired: list[bool], footnotes: Footnotes) -> Iterator[Row]:
    """A row for each level of each line's stacks. Rules part the stacks, or else the outermost groups."""
    depth = max(len(column.names) for column in grid.columns)
    varying = [
        n
        for n, values in enumerate(zip(*(line.labels for line in grid.lines), strict=True))
        if len(set(values)) > 1
    ]
    outermost = varying[:1] if len(varying) > 1 else []
    above: list[str] = []
    for line in grid.lines:
        for level in range(depth):
            entries = [stack[level] if level < len(stack) else None for stack in line.stacks]
            if not any(entries):
                continue
            labels = changed_labels(line.labels, above)
            cells = [*map(Cell, labels), *(Cell(spaced(name)) for name in beside[level : level + 1])]
            for entry, has_twin in zip(entries, paired, strict=True):
                cells += [_ours(entry), _printed(entry, footnotes)] if has_twin else [_ours(entry)]
            opens = any(labels) if depth > 1 else any(labels[n] for n in outermost)
            yield Row(cells, opens and bool(above))
            above = line.labels


def _ours(entry: Entry | None) -> Cell:
    if entry is None:
        return Cell()
    detail = f"standard error {entry.std_error:.2g}" if entry.std_error > 0 else ""
    return Cell(value_text(entry), detail=detail)


def _printed(entry: Entry | None, footnotes: Footnotes) -> Cell:
    if entry is None or not _is_printed(entry):
        return Cell()
    note = footnote(entry) or ("" if entry.printed else entry.note)
    detail: str = entry.verdict
    if entry.reruns and not math.isnan(entry.lower):
        detail += f"; our band is {value_text(entry, entry.lower)} to {value_text(entry, entry.upper)}"
    return Cell(entry.printed or "-", footnotes.mark(note), entry.verdict, detail)
