"""The tables of estimates: of a model, a comparison, a sweep, bins of time or recorded data."""

import math
from collections.abc import Sequence
from dataclasses import replace

from regensim.display.charts import grouped
from regensim.display.notation import NO_BREAK
from regensim.display.numbers import in_words, is_unseen, rounded
from regensim.display.readings import Reading, span_labels
from regensim.display.sentences import method_line, unasked_lines
from regensim.display.sheet import Cell, Column, Footnotes, Row, Sheet, without_repeats
from regensim.estimators.estimate import Estimate, round_to_width


def estimate_sheets(
    readings: Sequence[Reading], headings: Sequence[str] = (), *, in_full: bool = False
) -> list[Sheet]:
    """`headings` name the swept paths.

    Several points or variants get a row each and the measures go across, unless they are wanted `in_full`.
    """
    overall = [reading for reading in readings if not reading.estimate.span]
    if in_full or len({(reading.point, reading.variant) for reading in overall}) < 2:
        parts = grouped(overall, lambda reading: "differences" if reading.is_difference else "estimates")
        sheets = [_measures_down(name, part, headings) for name, part in parts.items()]
    else:
        sheets = [_measures_across("estimates", overall, headings)]
    if bins := [reading for reading in readings if reading.estimate.span]:
        sheets.append(_measures_across("by_time", bins, headings))
    closing = [*unasked_lines(overall), *method_line(overall)]
    return [*sheets[:-1], *(replace(last, remarks=closing) for last in sheets[-1:])]


def _measures_down(name: str, readings: Sequence[Reading], headings: Sequence[str]) -> Sheet:
    by_group = grouped(readings, lambda reading: (reading.point, reading.variant))
    readings = [reading for group in by_group.values() for reading in group]
    estimates, footnotes = [reading.estimate for reading in readings], Footnotes()
    levels = {f"{estimate.confidence * 100:g}% " for estimate in estimates}
    numbers = {
        "estimate": [_value(estimate, footnotes) for estimate in estimates],
        f"{levels.pop() if len(levels) == 1 else ''}interval": list(map(_interval, estimates)),
        "exact": [Cell(rounded(estimate.exact, estimate)) for estimate in estimates],
        "variance reduction": [Cell(_gain(estimate)) for estimate in estimates],
    }
    numbers = {heading: cells for heading, cells in numbers.items() if any(cell.text for cell in cells)}
    stub, groups = _labels(readings, headings)
    columns = [Column((text,), "label") for text in (*stub, "measure")]
    columns += [Column((text,), "number") for text in numbers]
    rows: list[Row] = []
    for reading, labels, *cells in zip(readings, without_repeats(groups), *numbers.values(), strict=True):
        rows.append(Row([*map(Cell, [*labels, reading.heading]), *cells], bool(rows and any(labels[:1]))))
    return Sheet(name=name, title=name.capitalize(), columns=columns, rows=rows, footnotes=footnotes)


def _measures_across(name: str, readings: Sequence[Reading], headings: Sequence[str]) -> Sheet:
    """Any exact values stand in a row beneath the estimates."""
    lines = list(grouped(readings, lambda each: (each.point, each.variant, each.estimate.span)).values())
    measures, footnotes = {reading.heading: reading.measure for reading in readings}, Footnotes()
    stub, labels = _labels([line[0] for line in lines], headings)
    columns = [Column((text,), "label") for text in stub]
    for heading, measure in measures.items():
        unbroken = heading.replace(measure, measure.replace(" ", NO_BREAK), 1)
        columns += [Column((unbroken,), "number"), Column((unbroken,), "error")]
    rows: list[Row] = []
    for own, line in zip(without_repeats(labels), lines, strict=True):
        cells, exact = list(map(Cell, own)), [*[Cell()] * (len(stub) - 1), Cell("exact")]
        for found in map({reading.heading: reading.estimate for reading in line}.get, measures):
            cells += [_value(found, footnotes), _error(found)] if found else [Cell(), Cell()]
            exact += [Cell(rounded(found.exact, found) if found else ""), Cell()]
        rows.append(Row(cells, bool(rows and len(stub) > 1 and own[0])))
        rows += [Row(exact, is_printed=True)] * any(cell.text for cell in exact[len(stub) :])
    title = name.replace("_", " ").capitalize()
    return Sheet(name=name, title=title, columns=columns, rows=rows, footnotes=footnotes)


def _labels(readings: Sequence[Reading], headings: Sequence[str]) -> tuple[list[str], list[list[str]]]:
    """What heads the point, the variant and the time, where there are such, and each reading's own."""
    stub, labels = list(headings), [list(reading.point) for reading in readings]
    more = {"variant": [reading.variant for reading in readings]}
    if spans := [reading.estimate.span for reading in readings if reading.estimate.span]:
        more["time"] = span_labels(spans, readings[0].time_unit)
    for heading, texts in more.items():
        if any(texts):
            stub, labels = [*stub, heading], [[*own, text] for own, text in zip(labels, texts, strict=True)]
    return stub, labels


def _value(estimate: Estimate, footnotes: Footnotes) -> Cell:
    text = rounded(estimate.estimate, estimate) or ("no answer" if estimate.warning else "-")
    return Cell(text, footnotes.mark(estimate.warning), "warning" if estimate.warning else "")


def _interval(estimate: Estimate) -> Cell:
    """Its two ends or, in brief, its longer arm."""
    if math.isnan(estimate.half_width):
        return Cell()
    if words := in_words(estimate):
        return Cell(words)
    ends = f"{rounded(estimate.lower, estimate)} to {rounded(estimate.upper, estimate)}"
    return Cell(ends, brief=_error(estimate).text.replace("± ", "+/-"))


def _error(estimate: Estimate) -> Cell:
    arm = max(estimate.upper - estimate.estimate, estimate.estimate - estimate.lower)
    if math.isnan(arm):
        return Cell()
    if in_words(estimate):
        return Cell("(never seen)" if is_unseen(estimate) else "± 0")
    return Cell(f"± {round_to_width(arm, estimate.half_width)}" if arm < math.inf else "or more")


def _gain(estimate: Estimate) -> str:
    gain = estimate.variance_reduction
    if math.isnan(gain) or math.isclose(gain, 1) or in_words(estimate):
        return ""
    return ">1e6x" if gain > 1e6 else f"{gain:,.{int(gain < 10)}f}x"
