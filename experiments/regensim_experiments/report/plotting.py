"""The look of every figure, and a chart's way to SVG or PNG. Only this module knows matplotlib's state."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, ScalarFormatter

from regensim_experiments.escaping import one_line
from regensim_experiments.report.content import Chart

Look = dict[str, Any]
"""Keyword arguments for matplotlib."""

INK, GREY, WASH = "#1f2328", "#6a737d", "#e8edf2"
BLUE, AMBER, PURPLE, RED = "#1f5f9e", "#c27c00", "#8a5bb0", "#c62828"

EXACT, DOUBTED = "exact", "with a warning"
"""In a legend these follow the curves."""

_COLOURS = (BLUE, "#d1600f", "#1b8a6b", PURPLE, "#4aa3d8", "#b8497e", "#8c7a12", GREY)
_MARKERS = "osD^v"
FEW_CURVES = len(_COLOURS)
MOST_PANELS = 24

_FULL_WIDTH, _LONE_WIDTH, _NARROW_WIDTH = 9.0, 6.4, 3.6
_CHARACTER_WIDTH, _LINE_HEIGHT = 0.07, 0.18
"""Like the widths above, in inches."""
_LONGEST_NAME = 100
_FINEST_VIEW = 2e-4

_STYLE: dict[str, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "regensim",
    "font.family": ["sans-serif", "DejaVu Sans"],
    "font.sans-serif": ["Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 9,
    "text.color": INK,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#eceff2",
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.5,
    "savefig.dpi": 200,
}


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


class Picture(NamedTuple):
    """The size is in CSS pixels. `lacks_glyphs` tells that some character is in none of the fonts."""

    data: bytes
    width: int
    height: int
    lacks_glyphs: bool


def render(chart: Chart, kind: str, *, narrow: bool = False) -> Picture:
    """As svg or png; the same chart gives the same bytes. `narrow` stacks the panels, for a phone."""
    with _house_style() as caught:
        figure = _figure(chart, narrow)
        stream = io.BytesIO()
        figure.savefig(stream, format=kind, metadata={"Date": None} if kind == "svg" else {})
    width, height = (round(96 * inches) for inches in figure.get_size_inches())
    return Picture(stream.getvalue(), width, height, any("Glyph" in str(each.message) for each in caught))


@contextmanager
def _house_style() -> Iterator[list[warnings.WarningMessage]]:
    # From the defaults, since text.usetex in a matplotlibrc would hand names to TeX.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught


def _figure(chart: Chart, narrow: bool) -> Figure:
    panels = chart.panels[:MOST_PANELS]
    across = 1 if narrow else min(chart.across or 2 + (len(panels) == 3), len(panels))
    width = _NARROW_WIDTH if narrow else _LONE_WIDTH if across == 1 != chart.across else _FULL_WIDTH
    characters = int(width / across / _CHARACTER_WIDTH)
    titles = [label(panel.title, characters - 8) for panel in panels]
    lines = [range(start, min(start + across, len(panels))) for start in range(0, len(panels), across)]
    heights = [max(panels[index].height for index in line) for line in lines]
    figure = Figure(layout="constrained")
    figure.get_layout_engine().set(w_pad=0.08, h_pad=0.09, wspace=0.05, hspace=0)  # type: ignore
    grid = figure.add_gridspec(len(lines), across, height_ratios=[height - 0.4 for height in heights])
    looks: dict[str, int] = {}
    for index, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        axes = figure.add_subplot(grid[index], sharey=figure.axes[0] if index and chart.share_y else None)
        axes.set_title(title)
        panel.draw(Plot(axes, characters, looks))
    text_lines = _add_legend(figure, width)
    text_lines += sum(max(len(titles[index].splitlines()) for index in line) for line in lines)
    figure.set_size_inches(width, sum(heights) + _LINE_HEIGHT * text_lines + 0.15)
    return figure


def _add_legend(figure: Figure, width: float) -> int:
    """One legend under all the panels. Returns the lines of text that it takes."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(name, handle)
    if not entries:
        return 0
    entries = dict(sorted(entries.items(), key=lambda entry: entry[0] in (EXACT, DOUBTED)))
    longest = max(len(line) for name in entries for line in name.splitlines())
    fit = max(1, int(width / _CHARACTER_WIDTH) // (longest + 6))
    columns = math.ceil(len(entries) / math.ceil(len(entries) / fit))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
    return math.ceil(sum(len(name.splitlines()) for name in entries) / columns)
