"""Estimates on the terminal."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rich.table import Table

from regensim.estimators.estimate import Estimate, round_to_width
from regensim_cli.console import new_table, out, text, warn


class Row(NamedTuple):
    """An estimate after the cells that say which sweep point it belongs to."""

    point: tuple[str, ...]
    estimate: Estimate


def _rounded(value: float, estimate: Estimate) -> str:
    return "" if math.isnan(value) else round_to_width(value, estimate.half_width)


def _value(estimate: Estimate) -> str:
    return _rounded(estimate.estimate, estimate) or "no answer"


def _interval(estimate: Estimate) -> str:
    if math.isnan(estimate.lower) or math.isnan(estimate.upper):
        return ""
    return f"{_rounded(estimate.lower, estimate)} to {_rounded(estimate.upper, estimate)}"


def _gain(estimate: Estimate) -> str:
    gain = estimate.variance_reduction
    if math.isnan(gain) or gain == 1:
        return ""
    return ">1e6x" if gain > 1e6 else f"{gain:,.{int(gain < 10)}f}x"


def _table(headings: Sequence[str], rows: Sequence[Row]) -> Table:
    estimates = [row.estimate for row in rows]
    levels = {f"{estimate.confidence * 100:g}% " for estimate in estimates}
    columns: dict[str, Callable[[Estimate], str]] = {
        "estimate": _value,
        f"{levels.pop() if len(levels) == 1 else ''}interval": _interval,
        "exact": lambda estimate: _rounded(estimate.exact, estimate),
        "variance\nreduction": _gain,
        "": lambda estimate: "!" if estimate.warning else "",
    }
    columns = {heading: cell for heading, cell in columns.items() if any(map(cell, estimates))}
    table = new_table()
    for heading in (*headings, "measure"):
        table.add_column(text(heading), overflow="fold")
    for heading in columns:
        table.add_column(heading, justify="right", overflow="fold", no_wrap=out.width >= 80)
    previous = rows[0].point
    for point, estimate in rows:
        repeated = point == previous and table.row_count
        cells = [*(("",) * len(point) if repeated else point), estimate.measure]
        table.add_row(*map(text, cells), *(cell(estimate) for cell in columns.values()))
        previous = point
    return table


def _basis(estimates: Sequence[Estimate]) -> list[str]:
    """A line per method, with the run lengths it had."""
    lengths: dict[str, list[int]] = {}
    for estimate in estimates:
        if estimate.method:
            lengths.setdefault(estimate.method, []).append(estimate.observations)
    return [
        f"Method: {method}; {' to '.join(f'{n:,}' for n in sorted({min(counts), max(counts)}))} observations."
        for method, counts in lengths.items()
    ]


def show_rows(headings: Sequence[str], rows: Sequence[Row], lines: Sequence[str]) -> None:
    """The table and the lines under it on stdout."""
    out.print(_table(headings, rows))
    out.print()
    for line in (*_basis([row.estimate for row in rows]), *dict.fromkeys(lines)):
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
    own_notes = [note for estimate in estimates for note in estimate.notes]
    show_rows((), [Row((), estimate) for estimate in estimates], [*notes, *own_notes, *verdicts])
    show_warnings(estimates)
