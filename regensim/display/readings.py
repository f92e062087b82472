"""Estimates with the labels that tables and charts give them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from regensim.basics.units import scale
from regensim.estimators.estimate import Estimate

_MINUTES_IN_A_DAY = 1440


class Reading(NamedTuple):
    """`point` has a value for each swept path. `variant` is empty unless systems are compared."""

    estimate: Estimate
    measure: str
    point: tuple[str, ...] = ()
    variant: str = ""
    is_difference: bool = False
    is_asked: bool = True
    time_unit: str | None = None

    @property
    def unit(self) -> str:
        """In words, like min or per min."""
        return self.estimate.unit.replace("/", "per ")

    @property
    def heading(self) -> str:
        return f"{self.measure} ({self.unit})" if self.unit else self.measure


def readings_of(
    estimates: Sequence[Estimate],
    unasked: Sequence[Estimate] = (),
    *,
    variants: Sequence[str] = (),
    point: tuple[str, ...] = (),
    time_unit: str | None = None,
) -> Iterator[Reading]:
    """A compared row is named VARIANT:MEASURE or VARIANT-BASELINE:MEASURE. Any part may hold a : or a -."""
    starts = [(f"{name}:", name, False) for name in variants]
    starts += [
        (f"{name}-{baseline}:", f"{name} \N{MINUS SIGN} {baseline}", True)
        for index, baseline in enumerate(variants)
        for name in variants[index + 1 :]
    ]
    starts.sort(key=lambda start: -len(start[0]))
    seen = set()
    for index, estimate in enumerate((*estimates, *unasked)):
        fitting = [start for start in starts if estimate.measure.startswith(start[0])] or [("", "", False)]
        # A variant named like a difference comes before that difference.
        start, variant, is_difference = fitting[-((estimate.measure, estimate.span) in seen)]
        seen.add((estimate.measure, estimate.span))
        measure = estimate.measure.removeprefix(start)
        yield Reading(estimate, measure, point, variant, is_difference, index < len(estimates), time_unit)


def span_labels(spans: Sequence[tuple[float, float]], unit: str | None) -> list[str]:
    """As times of day, if the unit is known and they are all whole minutes."""
    minute = float(scale("min", unit, "a time")) if unit else 0.0
    if not minute or any(abs(end / minute - round(end / minute)) > 1e-6 for span in spans for end in span):
        return [f"{start:g} to {end:g} {unit or ''}".strip() for start, end in spans]
    minutes = [(round(start / minute), round(end / minute)) for start, end in spans]
    has_days = max(end for _, end in minutes) > 2 * _MINUTES_IN_A_DAY
    labels = []
    for start, end in minutes:
        day = start // _MINUTES_IN_A_DAY * has_days
        ends = (divmod(each - day * _MINUTES_IN_A_DAY, 60) for each in (start, end))
        labels.append(f"day {day + 1}, " * has_days + "-".join(f"{h:02}:{m:02}" for h, m in ends))
    return labels
