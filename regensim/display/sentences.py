"""What is said in words beside a table of estimates."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from regensim.display.charts import grouped
from regensim.display.headings import equations
from regensim.display.numbers import in_words, rounded
from regensim.display.readings import Reading, span_labels
from regensim.estimators.estimate import Estimate

_METHODS = {"regenerative": "the regenerative method", "replications": "independent replications"}
_MOST_IN_A_SENTENCE = 3
_SHARE = re.compile(r"prob\(.*|(.*\.)?(loss|abandonment|availability|service_level\(.*)")


def listed(parts: Iterable[str], joiner: str = "and") -> str:
    *most, last = parts
    return f"{', '.join(most)} {joiner} {last}" if most else last


def method_line(readings: Sequence[Reading]) -> list[str]:
    """None if nothing was run."""
    ran = [each.estimate for each in readings if each.estimate.observations and each.estimate.method]
    if not ran:
        return []
    levels = listed(dict.fromkeys(f"{estimate.confidence * 100:g}%" for estimate in ran))
    methods = dict.fromkeys(_METHODS.get(each.method, each.method.replace("_", " ")) for each in ran)
    own = [each.estimate.observations for each in readings if not each.is_difference]
    counts = [count for count in own if count] or [estimate.observations for estimate in ran]
    length = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)}))
    line = f"{levels} intervals by {listed(methods, 'or')}, from {length} observations."
    all_fixed = all(in_words(each) and each.variance_reduction > 1 for each in ran)
    return [line, *["The controls leave no error; `controls: none` gives plain intervals."] * all_fixed]


def unasked_lines(readings: Sequence[Reading]) -> list[str]:
    """Why measures that were not asked for are shown."""
    return list(dict.fromkeys(note for each in readings if not each.is_asked for note in each.estimate.notes))


def loss_lines(readings: Sequence[Reading], headings: Sequence[str]) -> list[str]:
    """The measures that were not asked for, where there is no table to hold them."""
    return [
        ", ".join(
            filter(None, (equations(zip(headings, each.point, strict=True)), each.variant, _statement(each)))
        )
        for each in readings
        if not each.is_asked
    ] + unasked_lines(readings)


def warning_lines(readings: Sequence[Reading]) -> list[str]:
    count = sum(bool(reading.estimate.warning) for reading in readings)
    line = f"Estimates with a warning: {count} of {len(readings)}. See the notes under the table."
    return [line] if count else []


def by_point(points: Sequence[tuple[str, Sequence[str]]]) -> list[str]:
    """The lines of each point of a sweep, after its label. One that every point has is said once."""
    common = [line for line in points[0][1] if all(line in lines for _, lines in points)]
    return common + [f"At {label}: {line}" for label, lines in points for line in lines if line not in common]


def notes_once(runs: Iterable[tuple[str, str, Sequence[str]]]) -> list[str]:
    """Of runs given as a place in a sweep, a method and notes: the notes of the first to use each method."""
    lines: list[str] = []
    for (where, _, notes), *_ in grouped((run for run in runs if run[2]), lambda run: run[1]).values():
        lines += [f"At {where}: {' '.join(notes)}"] if where else notes
    return lines


def answer_lines(readings: Sequence[Reading], headings: Sequence[str] = ()) -> list[str]:
    """The answer of a run or a sweep, for its first few measures. A comparison has verdicts instead."""
    known = [each for each in readings if math.isfinite(each.estimate.estimate) and not each.variant]
    overall = grouped((each for each in known if not each.estimate.span), lambda each: each.measure)
    shown = [
        group for n, group in enumerate(overall.values()) if n < _MOST_IN_A_SENTENCE or not group[0].is_asked
    ]
    if not shown:
        return []
    if len(shown[0]) > 1:
        return [
            _range(group, [equations(zip(headings, e.point, strict=True)) for e in group]) for group in shown
        ]
    level = f"{shown[0][0].estimate.confidence * 100:g}%"
    lines = [f"With {level} confidence, {listed(_statement(group[0]) for group in shown)}."]
    if bins := [each for each in known if each.estimate.span and each.measure == shown[0][0].measure]:
        spans = [each.estimate.span for each in bins if each.estimate.span]
        lines.append(_range(bins, span_labels(spans, bins[0].time_unit)))
    return lines


def _spoken(reading: Reading) -> tuple[Estimate, str]:
    """A share as a percentage, and what follows the number."""
    estimate = reading.estimate
    if not _SHARE.fullmatch(reading.measure):
        return estimate, f" {reading.unit}".rstrip()
    value, lower, upper = (100 * each for each in (estimate.estimate, estimate.lower, estimate.upper))
    return replace(estimate, estimate=value, lower=lower, upper=upper), "%"


def _amount(reading: Reading) -> str:
    estimate, unit = _spoken(reading)
    return rounded(estimate.estimate, estimate) + unit


def _statement(reading: Reading) -> str:
    estimate, _ = _spoken(reading)
    ends = f"{rounded(estimate.lower, estimate)} to {rounded(estimate.upper, estimate)}"
    details = [in_words(estimate) or ends] * (not math.isnan(estimate.half_width))
    details += ["with a warning"] * bool(estimate.warning)
    return f"{reading.measure} is {_amount(reading)} ({', '.join(details) or 'roughly'})"


def _range(readings: Sequence[Reading], places: Sequence[str]) -> str:
    ordered = sorted(zip(readings, places, strict=True), key=lambda pair: pair[0].estimate.estimate)
    low, high = (
        f"{_amount(reading)} at {place}" + " (with a warning)" * bool(reading.estimate.warning)
        for reading, place in (ordered[0], ordered[-1])
    )
    return f"The estimates of {readings[0].measure} run from {low} to {high}."
