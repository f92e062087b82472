"""How estimates read in a table, on the terminal and in a report alike."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

from regensim.estimators.estimate import Estimate, round_to_width

Cell = Callable[[Estimate], str]


def _rounded(value: float, estimate: Estimate) -> str:
    if math.isnan(value):
        return ""
    # Controls can leave no error to speak of, and 0.9000000 reads worse than 0.9.
    is_sharp = estimate.half_width < 1e-7 * abs(value) and estimate.variance_reduction > 1e6
    return round_to_width(value, 0 if is_sharp else estimate.half_width)


def interval_text(estimate: Estimate) -> str:
    if math.isnan(estimate.half_width):
        return ""
    return f"{_rounded(estimate.lower, estimate)} to {_rounded(estimate.upper, estimate)}"


def margin_text(estimate: Estimate) -> str:
    """The longer arm of the interval, for a terminal with no room for its two ends."""
    arm = max(estimate.upper - estimate.estimate, estimate.estimate - estimate.lower)
    return "" if math.isnan(arm) else f"+/-{round_to_width(arm, arm)}"


def _gain(estimate: Estimate) -> str:
    gain = estimate.variance_reduction
    if math.isnan(gain) or math.isclose(gain, 1):
        return ""
    return ">1e6x" if gain > 1e6 else f"{gain:,.{int(gain < 10)}f}x"


def number_columns(estimates: Sequence[Estimate], interval: Cell = interval_text) -> dict[str, list[str]]:
    """The cells under each heading, without the columns that would be empty."""
    levels = {f"{estimate.confidence * 100:g}% " for estimate in estimates}
    cells: dict[str, Cell] = {
        "estimate": lambda estimate: _rounded(estimate.estimate, estimate) or "no answer",
        f"{levels.pop() if len(levels) == 1 else ''}interval": interval,
        "exact": lambda estimate: _rounded(estimate.exact, estimate),
        "variance reduction": _gain,
    }
    columns = {heading: list(map(cell, estimates)) for heading, cell in cells.items()}
    return {heading: column for heading, column in columns.items() if any(column)}


def method_lines(estimates: Sequence[Estimate]) -> list[str]:
    """Each method with the run lengths it had."""
    lengths: dict[str, list[int]] = {}
    for estimate in estimates:
        if estimate.method:
            lengths.setdefault(estimate.method, []).append(estimate.observations)
    return [
        f"Method: {method}; {' to '.join(f'{n:,}' for n in sorted({min(counts), max(counts)}))} observations."
        for method, counts in lengths.items()
    ]


def sweep_headings(paths: Sequence[str]) -> list[str]:
    """The shortest ends of the swept paths, of two steps at least, that tell them apart."""
    # A position in a list stays with the list's name, since alone it would say nothing.
    steps = [re.split(r"\.(?!\d+\b)", path.removeprefix("model.")) for path in paths]
    for kept in range(2, max(map(len, steps), default=0) + 1):
        if len(set(short := [" ".join(path[-kept:]) for path in steps])) == len(paths):
            return short
    return [" ".join(path) for path in steps]


def spaced(name: str) -> str:
    """The name of a statistic or a label as a heading."""
    return re.sub(r"_pct$", " (%)", name).replace("_", " ")


def equations(labels: Iterable[tuple[str, str]]) -> str:
    return ", ".join(f"{spaced(label)} = {value}" for label, value in labels if value)
