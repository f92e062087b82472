"""The table of estimates: of a model, a comparison, a sweep or recorded data."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from regensim.display.sheet import Cell, Column, Footnotes, Row, Sheet, without_repeats
from regensim.estimators.estimate import Estimate, round_to_width


class Reading(NamedTuple):
    """`point` has a value for each swept path. `variant` is empty unless systems are compared."""

    estimate: Estimate
    measure: str
    point: tuple[str, ...] = ()
    variant: str = ""
    is_difference: bool = False


def estimate_sheets(readings: Sequence[Reading], headings: Sequence[str] = ()) -> list[Sheet]:
    """The estimates, and apart from them any differences. `headings` name the swept paths."""
    levels = [reading for reading in readings if not reading.is_difference]
    differences = [reading for reading in readings if reading.is_difference]
    parts = (("estimates", levels), ("differences", differences))
    return [_sheet(name, part, headings) for name, part in parts if part]


def _sheet(name: str, readings: Sequence[Reading], headings: Sequence[str]) -> Sheet:
    estimates, footnotes = [reading.estimate for reading in readings], Footnotes()
    has_variants = any(reading.variant for reading in readings)
    numbers = _number_columns(estimates, footnotes)
    columns = [Column((text,), "label") for text in (*headings, *["variant"] * has_variants, "measure")]
    columns += [Column((text,), "number") for text in numbers]
    groups = [[*reading.point, *[reading.variant] * has_variants] for reading in readings]
    rows: list[Row] = []
    for reading, labels, *cells in zip(readings, without_repeats(groups), *numbers.values(), strict=True):
        rows.append(Row([*map(Cell, [*labels, reading.measure]), *cells], bool(rows and any(labels[:1]))))
    title, remarks = name.capitalize(), _method_lines(estimates)
    return Sheet(name=name, title=title, columns=columns, rows=rows, remarks=remarks, footnotes=footnotes)


def _number_columns(estimates: Sequence[Estimate], footnotes: Footnotes) -> dict[str, list[Cell]]:
    """The cells under each heading, without the columns that would be empty."""
    levels = {f"{estimate.confidence * 100:g}% " for estimate in estimates}
    columns = {
        "estimate": [_value(estimate, footnotes) for estimate in estimates],
        f"{levels.pop() if len(levels) == 1 else ''}interval": list(map(_interval, estimates)),
        "exact": [Cell(_rounded(estimate.exact, estimate)) for estimate in estimates],
        "variance reduction": [Cell(_gain(estimate)) for estimate in estimates],
    }
    return {heading: cells for heading, cells in columns.items() if any(cell.text for cell in cells)}


def _rounded(value: float, estimate: Estimate) -> str:
    if math.isnan(value):
        return ""
    # Controls can leave no error to speak of, and 0.9000000 reads worse than 0.9.
    is_sharp = estimate.half_width < 1e-7 * abs(value) and estimate.variance_reduction > 1e6
    return round_to_width(value, 0 if is_sharp else estimate.half_width)


def _value(estimate: Estimate, footnotes: Footnotes) -> Cell:
    text = _rounded(estimate.estimate, estimate) or "no answer"
    return Cell(text, footnotes.mark(estimate.warning), "warning" if estimate.warning else "")


def _interval(estimate: Estimate) -> Cell:
    """Its two ends or, in brief, its longer arm."""
    if math.isnan(estimate.half_width):
        return Cell()
    ends = f"{_rounded(estimate.lower, estimate)} to {_rounded(estimate.upper, estimate)}"
    arm = max(estimate.upper - estimate.estimate, estimate.estimate - estimate.lower)
    return Cell(ends, brief="" if math.isnan(arm) else f"+/-{round_to_width(arm, arm)}")


def _gain(estimate: Estimate) -> str:
    gain = estimate.variance_reduction
    if math.isnan(gain) or math.isclose(gain, 1):
        return ""
    return ">1e6x" if gain > 1e6 else f"{gain:,.{int(gain < 10)}f}x"


def _method_lines(estimates: Sequence[Estimate]) -> list[str]:
    """Each method with the run lengths it had."""
    lengths: dict[str, list[int]] = {}
    for estimate in estimates:
        if estimate.method:
            lengths.setdefault(estimate.method, []).append(estimate.observations)
    return [
        f"Method: {method}; {' to '.join(f'{n:,}' for n in sorted({min(counts), max(counts)}))} observations."
        for method, counts in lengths.items()
    ]


def warning_lines(readings: Sequence[Reading]) -> list[str]:
    count = sum(bool(reading.estimate.warning) for reading in readings)
    line = f"Estimates with a warning: {count} of {len(readings)}. See the notes under the table."
    return [line] if count else []
