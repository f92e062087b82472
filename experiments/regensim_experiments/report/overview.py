"""One plot of how far every printed cell of a paper lies from our band."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from regensim.basics.arrays import Floats
from regensim.display.charts import Chart, Panel
from regensim.display.plotting import AMBER, BLUE, GREY, PURPLE, RED, WASH, Look, Plot, label
from regensim_experiments.papers.published import Printed, rounding_allowance
from regensim_experiments.papers.result import Entry, PaperTable
from regensim_experiments.papers.tally import outcome

_LOOKS = {
    "agrees": (BLUE, "o"),
    "weak": (GREY, "o"),
    "misprint": (AMBER, "s"),
    "unexplained": (PURPLE, "D"),
    "fail": (RED, "X"),
}
_FARTHEST = 100


def distance(entry: Entry) -> float:
    """The printed number on a scale with our value at 0, and -1 and 1 where it would just stop agreeing.

    A band may be lopsided, so each side has its own unit. NaN if there is no number or no band.
    """
    if not (entry.printed and entry.verdict) or math.isnan(entry.lower):
        return math.nan
    simulated, printed = entry.reruns > 0, float(entry.printed)
    _, rounded_up = Printed(entry.printed, simulated, "agrees").within(
        rounding_allowance(simulated=simulated)
    )
    # Format 1 stored the mean of the reruns even where the band is about their median.
    centre = entry.value if entry.lower <= entry.value <= entry.upper else (entry.lower + entry.upper) / 2
    reach = entry.upper - centre if printed > centre else centre - entry.lower
    return (printed - centre) / (reach + rounded_up - printed)


def overview(tables: Sequence[PaperTable]) -> Chart | None:
    """None if nothing was judged."""
    judged = [table for table in tables if any(math.isfinite(distance(entry)) for entry in table.entries)]
    if not judged:
        return None
    caption = (
        "One mark for each printed number. Our value is at 0, and the shaded band, scaled to ±1, holds all "
        "that would agree with it: the prediction band of our reruns or, for an exact cell, one unit of the "
        "last digit. Beyond the band the scale is logarithmic."
    )
    entries = [entry for table in tables for entry in table.entries]
    if any(entry.verdict in ("misprint", "unexplained") and abs(distance(entry)) <= 1 for entry in entries):
        caption += " A flagged number inside the band is flagged on other evidence: see its footnote."
    if unplaced := sum(bool(entry.verdict) and not math.isfinite(distance(entry)) for entry in entries):
        caption += f" Left out, for want of a number to compare: {unplaced}."
    panel = Panel("", partial(_draw, judged), 0.7 + len(judged) * (0.42 if len(judged) < 8 else 0.25))
    return Chart(
        name="overview", title="The printed numbers against ours", caption=caption, panels=[panel], across=1
    )


def _squeezed(distances: Floats) -> Floats:
    """Linear inside the band; outside, each factor of ten takes half as much room as the band's reach."""
    size = np.minimum(np.abs(distances), _FARTHEST)
    return np.sign(distances) * np.where(size <= 1, size, 1 + np.log10(np.maximum(size, 1)) / 2)


def _draw(tables: Sequence[PaperTable], plot: Plot) -> None:
    axes = plot.axes
    axes.axvspan(-1, 1, color=WASH, linewidth=0, zorder=0)
    axes.axvline(0, color=GREY, linewidth=0.6, zorder=1)
    for verdict, (colour, marker) in _LOOKS.items():
        marks = [
            (distance(entry), line + 0.6 * ((index + 0.5) / len(table.entries) - 0.5))
            for line, table in enumerate(tables)
            for index, entry in enumerate(table.entries)
            if outcome(entry) == verdict and math.isfinite(distance(entry))
        ]
        if marks:
            across, down = np.transpose(marks)
            size = {"agrees": 3.6, "weak": 3.6, "fail": 7}.get(verdict, 4.6)
            style: Look = {"color": colour, "markersize": size, "markeredgewidth": 0, "alpha": 0.8}
            axes.plot(
                _squeezed(across), down, marker, label=verdict.replace("weak", "agrees weakly"), **style
            )
    ticks = np.array([-_FARTHEST, -10, -1, 0, 1, 10, _FARTHEST])
    names = [f"{tick}".replace("-", "\N{MINUS SIGN}") for tick in ticks]
    axes.set_xticks(_squeezed(ticks), [f"≤{names[0]}", *names[1:-1], f"≥{names[-1]}"])
    axes.set_yticks(range(len(tables)), [label(f"Table {table.id}", 16) for table in tables])
    axes.set(xlim=(-2.1, 2.1), ylim=(len(tables) - 0.5, -0.5))
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    plot.name_axes("distance from our value")
