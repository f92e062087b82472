"""Bins of time as curves with bands, above what changes with the time of day."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.units import scale
from regensim.display.charts import Chart, Panel, grouped, plottable
from regensim.display.headings import equations
from regensim.display.plotting import DOUBTED, FEW_CURVES, GREY, Plot
from regensim.display.readings import Reading

Steps = tuple[Sequence[float], Sequence[float]]
"""Edges, and the value between each and the next."""
Schedules = Mapping[str, Mapping[str, Steps]]
"""For each panel's title, its curves by name."""


def time_charts(
    readings: Sequence[Reading], headings: Sequence[str], schedules: Schedules
) -> Iterator[Chart]:
    """None without bins. Of a long sweep, only as many curves as can be told apart."""
    bins = [each for each in readings if each.estimate.span and not each.is_difference]
    if not bins:
        return

    def name(reading: Reading) -> str:
        return ", ".join(
            filter(None, (equations(zip(headings, reading.point, strict=True)), reading.variant))
        )

    names = list(grouped(bins, name))
    edges = [end for each in bins for end in each.estimate.span or ()]
    axis = _TimeAxis(min(edges), max(edges), bins[0].time_unit)
    panels = [
        Panel(title, partial(_draw_bins, grouped(group, name), axis), 2.6)
        for title, group in grouped(
            (b for b in bins if name(b) in names[:FEW_CURVES]), lambda b: b.heading
        ).items()
    ]
    panels += [Panel(title, partial(_draw_steps, curves, axis), 1.5) for title, curves in schedules.items()]
    caption = f"Each band is a {bins[0].estimate.confidence * 100:g}% confidence interval for its own bin."
    caption += f" These are the first {FEW_CURVES} of {len(names)} curves." * (len(names) > FEW_CURVES)
    yield Chart(name="time_curves", title="Estimates by time", caption=caption, panels=panels, across=1)


class _TimeAxis:
    """In hours, if the unit is known and there are a few of them."""

    def __init__(self, start: float, end: float, unit: str | None) -> None:
        hour = float(scale("h", unit, "a time")) if unit else 0.0
        self.step, self.unit = (hour, "h") if hour and end >= 2 * hour else (1.0, unit)
        self.limits = start / self.step, end / self.step

    def place(self, times: Sequence[float] | Floats) -> Floats:
        return np.asarray(times, dtype=float) / self.step

    def finish(self, plot: Plot) -> None:
        plot.axes.set_xlim(*self.limits)
        if self.unit == "h":
            plot.axes.locator_params(axis="x", steps=[1, 2, 3, 6, 10])
        plot.name_axes(f"time ({self.unit})" if self.unit else "time")


def _draw_bins(curves: Mapping[str, Sequence[Reading]], axis: _TimeAxis, plot: Plot) -> None:
    bands = []
    for name, readings in curves.items():
        estimates = [reading.estimate for reading in readings]
        middles = axis.place([sum(each.span or ()) / 2 for each in estimates])
        value, lower, upper = (
            plottable([getattr(each, field) for each in estimates])
            for field in ("estimate", "lower", "upper")
        )
        colour, doubted = plot.colour(name), np.array([bool(each.warning) for each in estimates])
        plot.band(middles, lower, upper, colour)
        plot.axes.plot(middles, value, marker="o", markersize=2.5, color=colour, label=plot.entry(name))
        if np.isfinite(value[doubted]).any():
            plot.axes.plot(middles[doubted], value[doubted], "o", color=GREY, mfc="white", label=DOUBTED)
        bands.append((middles, lower - value, upper - value, colour))
    axis.finish(plot)
    plot.keep_ticks_short("y")
    plot.magnify(bands)


def _draw_steps(curves: Mapping[str, Steps], axis: _TimeAxis, plot: Plot) -> None:
    for name, (edges, values) in curves.items():
        colour = plot.colour(name) if name else GREY
        plot.axes.stairs(
            values, axis.place(edges), baseline=None, color=colour, label=plot.entry(name), lw=1.3
        )
    plot.axes.set_ylim(bottom=0)
    axis.finish(plot)
