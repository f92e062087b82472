"""Estimates as intervals side by side, or as curves with bands along a swept path."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Literal

import numpy as np

from regensim.basics.arrays import Floats
from regensim.display.charts import Chart, Panel, grouped, plottable
from regensim.display.headings import equations
from regensim.display.plotting import (
    BLUE,
    DOUBTED,
    EXACT,
    FEW_CURVES,
    GREY,
    INK,
    MOST_MARKERS,
    Look,
    Plot,
    label,
)
from regensim.display.readings import Reading

_MOST_INTERVALS = 25
_THEORY: Look = {"color": INK, "linestyle": "", "label": EXACT, "zorder": 4}
_HOLLOW: Look = {"markerfacecolor": "white", "linestyle": "", "zorder": 3}


def estimate_charts(readings: Sequence[Reading], headings: Sequence[str] = ()) -> Iterator[Chart]:
    """A chart of the estimates, and one of any differences. `headings` name the swept paths."""
    readings = [reading for reading in readings if not reading.estimate.span]
    along = _axis(readings, headings)
    levels = {f"{reading.estimate.confidence * 100:g}% " for reading in readings}
    level = levels.pop() if len(levels) == 1 else ""
    shapes = "Bars" if along is None else "Bands"
    caption = f"{shapes} are {level}confidence intervals."
    if along is not None:
        caption += " Each holds for its own point; the lines between points only guide the eye."
        caption += " Where they are too thin to see, a strip shows how far they reach from the estimate."
    for is_difference, part in grouped(readings, lambda reading: reading.is_difference).items():
        if not _any_answer(part):
            continue
        name = "difference_" * is_difference + ("intervals" if along is None else "sweep")
        title = "Differences" if is_difference else "Estimates"
        yield Chart(
            name=name,
            across=2 if along is None and len(part) > 1 else None,
            title=f"{title} and their intervals" if along is None else f"{title} against {headings[along]}",
            caption=caption + " Where one holds zero, the run cannot tell the two apart." * is_difference,
            panels=_interval_panels(part, headings)
            if along is None
            else _curve_panels(part, headings, along),
        )


def _axis(readings: Sequence[Reading], headings: Sequence[str]) -> int | None:
    """The swept path with the most values, if they are all numbers. Seeds lie on no curve."""
    counts = {}
    for index, heading in enumerate(headings):
        values = {reading.point[index] for reading in readings}
        if heading != "seed" and len(values) > 1 and all(map(_is_number, values)):
            counts[index] = len(values)
    return max(counts, key=counts.__getitem__, default=None)


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _any_answer(readings: Sequence[Reading]) -> bool:
    return any(math.isfinite(reading.estimate.estimate) for reading in readings)


def _numbers(readings: Sequence[Reading]) -> Iterator[Floats]:
    for name in ("estimate", "lower", "upper", "exact"):
        yield plottable([getattr(reading.estimate, name) for reading in readings])


def _doubted(readings: Sequence[Reading], plot: Plot) -> np.ndarray:
    """Which estimates carry a warning, and so are drawn hollow."""
    doubted = np.array(
        [bool(each.estimate.warning) and math.isfinite(each.estimate.estimate) for each in readings]
    )
    if doubted.any():
        plot.axes.plot([], [], marker="o", color=GREY, label=DOUBTED, **_HOLLOW)
    return doubted


def _unbounded(
    readings: Sequence[Reading], places: Floats, which: Literal["x", "y"], colour: str, plot: Plot
) -> None:
    """Run an interval that has no upper end out to the edge of the panel."""
    for place, reading in zip(places, readings, strict=True):
        if reading.estimate.upper == math.inf:
            ends = [reading.estimate.lower, getattr(plot.axes, f"get_{which}lim")()[1]]
            line, arrow = ((ends, [place] * 2), ">") if which == "x" else (([place] * 2, ends), "^")
            plot.axes.plot(*line, marker=arrow, markevery=[1], color=colour, zorder=1)


def _interval_panels(readings: Sequence[Reading], headings: Sequence[str]) -> list[Panel]:
    panels = []
    for measure, group in grouped(readings, lambda reading: reading.heading).items():
        for start in range(0, len(group), _MOST_INTERVALS):
            if _any_answer(part := group[start : start + _MOST_INTERVALS]):
                names = [_row_name(reading, headings) for reading in part]
                lines = max(name.count("\n") for name in names)
                height = 0.7 + len(part) * (0.28 + 0.14 * lines)
                panels.append(Panel(measure, partial(_draw_intervals, part, names), height))
    return panels


def _row_name(reading: Reading, headings: Sequence[str]) -> str:
    parts = (equations(zip(headings, reading.point, strict=True)), reading.variant)
    return label(", ".join(filter(None, parts)) + " (no answer)" * (not _any_answer([reading])), 24)


def _draw_intervals(readings: Sequence[Reading], names: list[str], plot: Plot) -> None:
    axes, down = plot.axes, np.arange(len(readings), dtype=float)
    estimate, lower, upper, exact = _numbers(readings)
    axes.spines["left"].set_visible(False)
    axes.hlines(down, lower, upper, color=BLUE, linewidth=1.6)
    axes.plot(np.r_[lower, upper], np.r_[down, down], "|", color=BLUE, markersize=6)
    axes.plot(estimate, down, "o", color=BLUE, markersize=5)
    doubted = _doubted(readings, plot)
    axes.plot(estimate[doubted], down[doubted], marker="o", color=BLUE, markersize=5, **_HOLLOW)
    if np.isfinite(exact).any():
        axes.plot(exact, down + 0.33, marker="^", markersize=4, **_THEORY)
    _unbounded(readings, down, "x", BLUE, plot)
    if readings[0].is_difference:
        axes.axvline(0, color=GREY, linewidth=0.9)
    axes.set_yticks(down, names)
    axes.set_ylim(len(readings) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    plot.keep_ticks_short("x", crowded=any(names))


def _curve_panels(readings: Sequence[Reading], headings: Sequence[str], along: int) -> list[Panel]:
    """Curves are the variants, or else the values of another path if they are few. The rest make panels."""
    others = [index for index in range(len(headings)) if index != along]
    few = [index for index in others if len({each.point[index] for each in readings}) <= FEW_CURVES]
    within = [] if readings[0].variant else few[:1]

    def named(indices: list[int], reading: Reading) -> str:
        return equations((headings[index], reading.point[index]) for index in indices)

    between = [index for index in others if index not in within]
    panels = []
    for names, group in grouped(readings, lambda each: (each.heading, named(between, each))).items():
        if not _any_answer(group):
            continue
        ordered = sorted(group, key=lambda each: float(each.point[along]))
        curves = grouped(ordered, lambda each: each.variant or named(within, each))
        panels.append(
            Panel(", ".join(filter(None, names)), partial(_draw_curves, curves, headings[along], along), 2.8)
        )
    return panels


def _draw_curves(curves: dict[str, list[Reading]], heading: str, along: int, plot: Plot) -> None:
    axes, positions, bands = plot.axes, [], []
    if next(iter(curves.values()))[0].is_difference:
        axes.axhline(0, color=GREY, linewidth=0.9)
        plot.colour("")  # Pass over the baseline's, so that each variant keeps its colour.
    for name, readings in curves.items():
        x = plottable([float(reading.point[along]) for reading in readings])
        estimate, lower, upper, exact = _numbers(readings)
        colour, marker, sparse = plot.colour(name), plot.marker(name), len(x) <= MOST_MARKERS
        plot.band(x, lower, upper, colour)
        bands.append((x, lower - estimate, upper - estimate, colour))
        axes.plot(x, estimate, marker=marker if sparse else "", color=colour, label=plot.entry(name))
        doubted = _doubted(readings, plot)
        axes.plot(x[doubted], estimate[doubted], marker=marker, color=colour, **_HOLLOW)
        if np.isfinite(exact).any():
            style: Look = {"marker": "_", "markersize": 10, "markeredgewidth": 0.8}
            axes.plot(x, exact, **_THEORY | (style if sparse else {"linestyle": ":", "linewidth": 0.9}))
        _unbounded(readings, x, "y", colour, plot)
        positions += x.tolist()
    plot.name_axes(heading)
    plot.keep_ticks_short("y")
    if max(positions) >= 100 * min(positions) > 0 and np.median(positions) < max(positions) / 5:
        plot.use_log("x")
    elif all(position.is_integer() for position in positions):
        axes.locator_params(axis="x", integer=True)
    plot.magnify(bands)
