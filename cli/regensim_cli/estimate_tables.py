"""Estimates on the terminal."""

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rich.cells import cell_len
from rich.table import Table

from regensim.estimators.estimate import Estimate, round_to_width
from regensim_cli.console import new_table, out, text, warn

Cell = Callable[[Estimate], str]


class Row(NamedTuple):
    """An estimate, after the cells that name it."""

    labels: Sequence[str]
    estimate: Estimate


def _rounded(value: float, estimate: Estimate) -> str:
    if math.isnan(value):
        return ""
    # Controls can leave no error to speak of, and 0.9000000 reads worse than 0.9.
    is_sharp = estimate.half_width < 1e-7 * abs(value)
    return round_to_width(value, 0 if is_sharp else estimate.half_width)


def _interval(estimate: Estimate) -> str:
    if math.isnan(estimate.half_width):
        return ""
    return f"{_rounded(estimate.lower, estimate)} to {_rounded(estimate.upper, estimate)}"


def _margin(estimate: Estimate) -> str:
    """The longer arm of the interval, for a terminal with no room for its two ends."""
    arm = max(estimate.upper - estimate.estimate, estimate.estimate - estimate.lower)
    return "" if math.isnan(arm) else f"+/-{round_to_width(arm, arm)}"


def _gain(estimate: Estimate) -> str:
    gain = estimate.variance_reduction
    if math.isnan(gain) or gain == 1:
        return ""
    return ">1e6x" if gain > 1e6 else f"{gain:,.{int(gain < 10)}f}x"


def _number_columns(estimates: Sequence[Estimate], interval: Cell) -> dict[str, list[str]]:
    """The cells under each heading, without the columns that would be empty."""
    levels = {f"{estimate.confidence * 100:g}% " for estimate in estimates}
    cells: dict[str, Cell] = {
        "estimate": lambda estimate: _rounded(estimate.estimate, estimate) or "no answer",
        f"{levels.pop() if len(levels) == 1 else ''}interval": interval,
        "exact": lambda estimate: _rounded(estimate.exact, estimate),
        "variance reduction": _gain,
        "": lambda estimate: "!" if estimate.warning else "",
    }
    columns = {heading: list(map(cell, estimates)) for heading, cell in cells.items()}
    return {heading: column for heading, column in columns.items() if any(column)}


def _width(heading: str, cells: Sequence[str]) -> int:
    """A heading may break between words; a cell should not."""
    return max(map(cell_len, [*heading.split(), *cells]))


def estimates_table(headings: Sequence[str], rows: Sequence[Row]) -> Table:
    estimates = [row.estimate for row in rows]
    labels = [[text(row.labels[index]).plain for row in rows] for index in range(len(headings))]
    label_widths = list(map(_width, headings, labels))
    for interval in (_interval, _margin):
        numbers = _number_columns(estimates, interval)
        widths = [*label_widths, *map(_width, numbers, numbers.values())]
        if sum(widths) + 2 * (len(widths) - 1) <= out.width:
            break
    table = new_table()
    for heading, width in zip(headings, label_widths, strict=True):
        table.add_column(text(heading), overflow="fold", max_width=width)
    for heading, cells in numbers.items():
        # Labels fold before a number does, unless the terminal is too narrow even for the numbers.
        width = _width(heading, cells)
        lines = "\n".join(textwrap.wrap(heading, width))
        table.add_column(lines, justify="right", overflow="fold", no_wrap=out.width >= 72)
    for cells in zip(*labels, *numbers.values(), strict=True):
        table.add_row(*map(text, cells))
    return table


def show_basis(estimates: Sequence[Estimate], lines: Sequence[str]) -> None:
    """What goes under the tables: each method with the run lengths it had, then notes and verdicts."""
    lengths: dict[str, list[int]] = {}
    for estimate in estimates:
        if estimate.method:
            lengths.setdefault(estimate.method, []).append(estimate.observations)
    for method, counts in lengths.items():
        span = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)}))
        out.print(f"Method: {method}; {span} observations.")
    for line in dict.fromkeys(lines):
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
