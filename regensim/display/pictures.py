"""A chart's way to SVG or PNG. Only this module knows matplotlib's state."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.figure import Figure

from regensim.display.charts import Chart
from regensim.display.plotting import DOUBTED, EXACT, GREY, INK, Plot, label
from regensim.errors import InputError

MOST_PANELS = 24

_FULL_WIDTH, _LONE_WIDTH, _NARROW_WIDTH = 9.0, 6.4, 3.6
_CHARACTER_WIDTH, _LINE_HEIGHT = 0.07, 0.18
"""Like the widths above, in inches."""
_STRIP = 0.22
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


def as_figure(chart: Chart | None) -> Figure:
    """For the user to show, change or save."""
    if chart is None:
        raise InputError("there is no estimate to plot")
    with _house_style():
        return _figure(chart, narrow=False)


class _Figure(Figure):
    """A notebook shows it once, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        with _house_style():
            self.savefig(stream, format="png", dpi=96)
        return stream.getvalue()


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
    heights = [
        max((narrow and panels[index].narrow_height) or panels[index].height for index in line)
        for line in lines
    ]
    figure = _Figure(layout="constrained")
    figure.get_layout_engine().set(w_pad=0.08, h_pad=0.09, wspace=0.05, hspace=0)  # type: ignore
    # A panel spans two rows, and may give up the lower to a strip. In one grid, all their edges line up.
    ratios = [share * (height - 0.4) for height in heights for share in (1 - _STRIP, _STRIP)]
    grid = figure.add_gridspec(len(ratios), across, height_ratios=ratios)
    looks: dict[str, int] = {}
    for index, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        row, column = divmod(index, across)
        place = grid[2 * row : 2 * row + 2, column]
        axes = figure.add_subplot(place, sharey=figure.axes[0] if index and chart.share_y else None)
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
