"""The colours of every figure, and the panel that a chart draws on."""

import math
import textwrap
from collections.abc import Sequence
from copy import copy
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, ScalarFormatter

from regensim.basics.arrays import Floats
from regensim.display.escaping import one_line

Look = dict[str, Any]
"""Keyword arguments for matplotlib."""

INK, GREY, WASH = "#1f2328", "#6a737d", "#e8edf2"
BLUE, AMBER, PURPLE, RED = "#1f5f9e", "#c27c00", "#8a5bb0", "#c62828"

EXACT, DOUBTED = "exact", "with a warning"
"""In a legend these follow the curves."""

_COLOURS = (BLUE, "#d1600f", "#1b8a6b", PURPLE, "#4aa3d8", "#b8497e", "#8c7a12", GREY)
_MARKERS = "osD^v"
FEW_CURVES = len(_COLOURS)
_LONGEST_NAME = 100
_FINEST_VIEW = 2e-4
MOST_MARKERS = 40
_THINNEST_BAND = 0.03
"""As a share of the axis. A marker is about this high, and hides a thinner band."""


def label(text: str, width: int = _LONGEST_NAME) -> str:
    """A name fit for a figure: printable, of bounded length, and broken into lines of `width`."""
    text = one_line(text)
    text = text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
    # one_line leaves no control character, so this one can hold an equation together.
    return textwrap.fill(text.replace(" = ", "\0=\0"), width, break_on_hyphens=False).replace("\0", " ")


class Plot:
    """A panel being drawn. The panels of a chart share `looks`, so a curve looks the same in all."""

    def __init__(self, axes: Axes, characters: int, looks: dict[str, int]) -> None:
        self.axes, self.characters, self._looks = axes, characters, looks
        for axis, ticks in ((axes.xaxis, characters // 9), (axes.yaxis, 5)):
            axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
            axis.set_major_formatter(_PlainNumbers())

    def colour(self, curve: str) -> str:
        return _COLOURS[self._looks.setdefault(curve, len(self._looks)) % len(_COLOURS)]

    def marker(self, curve: str) -> str:
        return _MARKERS[self._looks.setdefault(curve, len(self._looks)) % len(_MARKERS)]

    def entry(self, curve: str) -> str:
        """The curve's name in the legend, where matplotlib would hide one that starts with _."""
        text = label(curve, self.characters - 8)
        return f"\u200b{text}" if text.startswith("_") else text

    def name_axes(self, x: str, y: str = "") -> None:
        self.axes.set_xlabel(label(x, self.characters - 8))
        self.axes.set_ylabel(label(y, 36))

    def reference(self, value: float, name: str) -> None:
        """A level to compare with, if it is known."""
        if math.isfinite(value):
            self.axes.axhline(value, color=INK, linewidth=0.9, dashes=(4, 2.5), label=name)

    def band(self, x: Floats, lower: Floats, upper: Floats, colour: str) -> None:
        self.axes.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0)
        if len(x) <= MOST_MARKERS:  # A point between two that have no answer has no band.
            self.axes.vlines(x, lower, upper, color=colour, linewidth=0.8)

    def magnify(self, bands: Sequence[tuple[Floats, Floats, Floats, str]]) -> None:
        """Where the curves hide their bands, show these alone in a strip below, as distances from them."""
        widths = np.concatenate([upper - lower for _, lower, upper, _ in bands])
        widths, (low, high) = widths[np.isfinite(widths)], self.axes.get_ylim()
        if not len(widths) or not 1e-5 < np.median(widths) / (high - low) < _THINNEST_BAND:
            return
        place = self.axes.get_subplotspec()
        assert place is not None
        grid, (upper_row, lower_row), (column,) = place.get_gridspec(), place.rowspan, place.colspan
        self.axes.set_subplotspec(grid[upper_row, column])
        below = self.axes.figure.add_subplot(grid[lower_row, column], sharex=self.axes)
        below.set(xlabel=self.axes.get_xlabel(), ylabel="interval")
        self.axes.set_xlabel("")
        self.axes.tick_params(labelbottom=False)
        below.yaxis.set_major_locator(MaxNLocator(2, symmetric=True))
        below.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:+.2g}" if value else "0"))
        strip = copy(self)
        strip.axes = below
        for band in bands:
            strip.band(*band)

    def shade_warm_up(self, start: float, end: float) -> None:
        if end > start:
            self.axes.axvspan(start, end, color=AMBER, alpha=0.14, linewidth=0, label="warm-up")

    def say(self, message: str) -> None:
        """Words in place of a plot that has nothing to show."""
        self.axes.text(0.5, 0.5, message, color=GREY, ha="center", va="center", transform=self.axes.transAxes)
        self.axes.set(xticks=[], yticks=[])

    def keep_ticks_short(self, which: Literal["x", "y"], *, crowded: bool = False) -> None:
        """Controls can leave an error of mere rounding; do not magnify it. `crowded` asks for few ticks."""
        low, high = getattr(self.axes, f"get_{which}lim")()
        middle = (low + high) / 2
        if high - low < _FINEST_VIEW * abs(middle):
            reach = _FINEST_VIEW * abs(middle) / 2
            self.axes.set(**{f"{which}lim": (middle - reach, middle + reach)})
        if crowded:
            self.axes.locator_params(axis=which, nbins=4)

    def use_log(self, which: Literal["x", "y"]) -> None:
        self.axes.set(**{f"{which}scale": "log"})
        axis: Axis = getattr(self.axes, f"{which}axis")
        low, high = axis.get_view_interval()
        if high > 4 * low:
            axis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5), numticks=6))
        else:
            axis.set_major_locator(MaxNLocator(4))
        axis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
        axis.set_minor_formatter(NullFormatter())


def _short(value: float) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1000 * size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"


class _PlainNumbers(ScalarFormatter):
    """Whole numbers on the ticks: an offset in the corner of a panel is too easily missed."""

    def __init__(self) -> None:
        super().__init__(useOffset=False)
        self.set_powerlimits((-7, 15))

    def __call__(self, x: float, pos: int | None = None) -> str:
        ticks = list(self.axis.get_majorticklocs()) if isinstance(self.axis, Axis) else []
        are_round = all(tick % 100 == 0 for tick in ticks) and 1e4 <= max(ticks, default=0) < 1e9
        is_exact = float(f"{x:g}") == x
        return _short(x) if are_round and is_exact else super().__call__(x, pos)
