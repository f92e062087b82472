"""A paper's table in its own layout, with our value beside the printed one."""

import math
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise, zip_longest

from regensim_experiments.papers.layout import Grid, arrange
from regensim_experiments.papers.result import Entry, PaperTable
from regensim_experiments.sheets.headings import equations, spaced
from regensim_experiments.sheets.sheet import Cell, Column, Footnotes, Row, Sheet, without_repeats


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
        remarks=_remarks(table),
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
    is_stacked = any(len(column.names) > 1 for column in grid.columns)
    by_label = zip(*(line.labels for line in grid.lines), strict=True)
    varying = [n for n, values in enumerate(by_label) if len(set(values)) > 1]
    outermost = varying[:1] if len(varying) > 1 else []
    shown = without_repeats([line.labels for line in grid.lines])
    for line, labels in zip(grid.lines, shown, strict=True):
        opens = line is not grid.lines[0] and (is_stacked or any(labels[n] for n in outermost))
        for level, entries in enumerate(zip_longest(*line.stacks)):
            if any(entries):
                cells = [*map(Cell, labels), *(Cell(spaced(name)) for name in beside[level : level + 1])]
                for entry, has_twin in zip(entries, paired, strict=True):
                    cells += [_ours(entry), _printed(entry, footnotes)] if has_twin else [_ours(entry)]
                yield Row(cells, opens and any(labels))
                labels = [""] * len(labels)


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


def value_text(entry: Entry, value: float | None = None) -> str:
    """Our value, or another on its scale: to the paper's decimals, or one more if it prints few digits."""
    value = entry.value if value is None else value
    if math.isnan(value):
        return "-"
    if entry.printed and abs(value) < 1e9:
        _, digits, exponent = Decimal(entry.printed).as_tuple()
        return f"{value:z.{max(0, -int(exponent)) + (len(digits) < 3)}f}"
    if not entry.reruns or not 1e-4 <= abs(value) < 1e9:
        return f"{value:z.{4 if entry.reruns else 6}g}"
    return f"{value:.{max(0, 3 - math.floor(math.log10(abs(value))))}f}"


def footnote(entry: Entry) -> str:
    """Why the entry does not simply agree; empty if it does, or was not judged."""
    if entry.verdict == "fail":
        if math.isnan(entry.lower):
            return "fail: not every rerun gave a number."
        if not entry.reruns:
            return "fail: more than one unit of the last printed digit from the exact value."
        return (
            f"fail: outside our band, {value_text(entry, entry.lower)} to {value_text(entry, entry.upper)}."
        )
    return "" if entry.verdict in ("", "agrees") else f"{entry.verdict}: {entry.note}"


def _remarks(table: PaperTable) -> list[str]:
    """What stands under a table, besides its footnotes."""
    lines = [table.note] if table.note else []
    counts = sorted({entry.reruns for entry in table.entries} - {0})
    if counts == [1]:
        lines.append("Simulated values come from one run of the experiment.")
    elif counts:
        lines.append(
            f"Simulated values are means over {' or '.join(map(str, counts))} reruns of the experiment."
        )
    if table.missing:
        lines.append(f"{len(table.missing)} printed cells were not computed, like {table.missing[0]}.")
    return lines
