"""Estimates on the terminal."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len
from rich.table import Table

from regensim.estimators.estimate import Estimate
from regensim_cli.console import new_table, out, text, warn
from regensim_experiments.sheets.estimate_wording import (
    interval_text,
    margin_text,
    method_lines,
    number_columns,
)


class Row(NamedTuple):
    """An estimate, after the cells that name it."""

    labels: Sequence[str]
    estimate: Estimate


def _width(heading: str, cells: Sequence[str]) -> int:
    """A heading may break between words; a cell should not."""
    return max(map(cell_len, [*heading.split(), *cells]))


def estimates_table(headings: Sequence[str], rows: Sequence[Row]) -> Table:
    estimates = [row.estimate for row in rows]
    labels = [[text(row.labels[index]).plain for row in rows] for index in range(len(headings))]
    label_widths = list(map(_width, headings, labels))
    flags = ["!" if estimate.warning else "" for estimate in estimates]
    for interval in (interval_text, margin_text):
        numbers = number_columns(estimates, interval) | ({"": flags} if any(flags) else {})
        widths = [*label_widths, *map(_width, numbers, numbers.values())]
        if sum(widths) + 2 * (len(widths) - 1) <= out.width:
            break
    table = new_table()
    for heading, width in zip(headings, label_widths, strict=True):
        table.add_column(text(heading), overflow="fold", max_width=width)
    # Labels fold before a number does, unless the terminal is too narrow even for the numbers.
    numbers_fit = sum(widths[len(labels) :]) + 2 * len(widths) + 4 * len(labels) <= out.width
    for heading, cells in numbers.items():
        width = _width(heading, cells)
        lines = "\n".join(textwrap.wrap(heading, width))
        table.add_column(lines, justify="right", overflow="fold", no_wrap=numbers_fit)
    for line in zip(*labels, *numbers.values(), strict=True):
        table.add_row(*map(text, line))
    return table


def show_basis(estimates: Sequence[Estimate], lines: Sequence[str]) -> None:
    """What goes under the tables: each method with the run lengths it had, then notes and verdicts."""
    for line in dict.fromkeys([*method_lines(estimates), *lines]):
        out.print(text(line))


def show_warnings(estimates: Sequence[Estimate], where: str = "") -> None:
    """Each distinct warning once, on stderr, with the measures it concerns."""
    concerned: dict[str, list[str]] = {}
    for estimate in estimates:
        if estimate.warning:
            concerned.setdefault(estimate.warning, []).append(estimate.measure)
    for warning, measures in concerned.items():
        warn(": ".join(filter(None, (where, ", ".join(measures), warning))))


def show_estimates(
    estimates: Sequence[Estimate], notes: Sequence[str] = (), verdicts: Sequence[str] = (), title: str = ""
) -> None:
    if title:
        out.print(text(title, "bold"))
    out.print(estimates_table(["measure"], [Row([estimate.measure], estimate) for estimate in estimates]))
    out.print()
    show_basis(estimates, [*notes, *(note for estimate in estimates for note in estimate.notes), *verdicts])
    show_warnings(estimates)
