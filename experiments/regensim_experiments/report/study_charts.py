"""The figures that studies leave in figure_<kind>.csv.

A kind has its columns of data. Every other column is a label, and each set of labels gets a panel.
The label `figure` holds the number that a paper gives it, and `study` is named only if it must be.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from regensim.display.charts import Chart, Panel, grouped
from regensim.display.notation import NO_BREAK, as_unicode
from regensim.display.plotting import BLUE, GREY, INK, RED, Look, Plot
from regensim_experiments.report.records import Record, column, read_records
from regensim_experiments.sheets.wording import Wording

Labels = tuple[tuple[str, str], ...]


class _Data(NamedTuple):
    numbers: Sequence[str]
    texts: Sequence[str] = ()


_DATA = {
    "running_mean": _Data(("time", "mean", "warm_up"), ("measure",)),
    "densities": _Data(("x", "density"), ("curve",)),
    "intervals": _Data(("experiment", "estimate", "lower", "upper", "truth"), ("estimator",)),
    "histogram": _Data(("value",), ("quantity",)),
    "sections": _Data(("n", "estimate", "std_error", "exact")),
    "bias_curve": _Data(("d", "n", "estimate", "limit")),
}


def study_charts(folder: Path, files: Sequence[str], words: Wording) -> Iterator[Chart]:
    """The charts of those `files` of the folder that hold a figure's data."""
    found = {
        kind: read_records(folder / f"figure_{kind}.csv", **data._asdict())
        for kind, data in _DATA.items()
        if f"figure_{kind}.csv" in files
    }
    found = {
        kind: [_worded(kind, record, words) for record in _without_needless_study(kind, records)]
        for kind, records in found.items()
        if records
    }
    for kind, records in found.items():
        if kind == "intervals":
            yield from _intervals(records)
        elif kind == "sections":
            yield _sections(records, found.get("bias_curve", []))
        elif kind in _PLAIN:
            title, caption, draw, apart = _PLAIN[kind]
            panels = _panels(kind, records, draw, apart)
            yield Chart(name=kind, label=_numbering(records), title=title, caption=caption, panels=panels)


def _labels(kind: str, record: Record) -> Labels:
    data = {"figure", *(name for names in _DATA[kind] for name in names)}
    return tuple((name, value) for name, value in record.items() if value and name not in data)


def _worded(kind: str, record: Record, words: Wording) -> Record:
    """The record with each label as a phrase, like "n = 20", and its other texts in the spec's words."""
    labels = {name: words.phrase([(name, value)]) for name, value in _labels(kind, record)}
    texts = {
        name: words.value(name, record[name]) for name in (*_DATA[kind].texts, "measure") if record.get(name)
    }
    return record | {name: as_unicode(text).replace(NO_BREAK, " ") for name, text in (labels | texts).items()}


def _phrases(labels: Labels) -> str:
    return ", ".join(phrase for _, phrase in labels)


def _without_needless_study(kind: str, records: list[Record]) -> list[Record]:
    blanked = [record | {"study": ""} for record in records]
    counts = [len({_labels(kind, record) for record in each}) for each in (records, blanked)]
    return blanked if counts[0] == counts[1] else records


def _numbering(records: Sequence[Record]) -> str:
    numbers = list(dict.fromkeys(record["figure"] for record in records if record.get("figure")))
    if len(numbers) > 1:
        return f"Figures {', '.join(numbers[:-1])} and {numbers[-1]}"
    return f"Figure {numbers[0]}" if numbers else ""


def _panels(
    kind: str, records: list[Record], draw: Callable[[list[Record], Plot], None], apart: str = ""
) -> list[Panel]:
    """A panel for each set of labels, and within those for each value of the column `apart`."""
    groups = grouped(records, lambda record: (record.get(apart, ""), _labels(kind, record)))
    panels, whole = [], _numbering(records)
    for (value, labels), part in groups.items():
        number = _numbering(part) if _numbering(part) != whole else ""
        title = ", ".join(filter(None, (value, _phrases(labels))))
        panels.append(Panel(". ".join(filter(None, (number, title))), partial(draw, part)))
    return panels


def _draw_running_mean(records: list[Record], plot: Plot) -> None:
    plot.axes.plot(column(records, "time"), column(records, "mean"), color=BLUE)
    plot.shade_warm_up(0, column(records, "warm_up")[0])
    plot.axes.margins(x=0)
    plot.name_axes("time", "running mean")


def _draw_densities(records: list[Record], plot: Plot) -> None:
    for curve, part in grouped(records, lambda record: record["curve"]).items():
        look: Look = {"color": plot.colour(curve), "linewidth": 1.1, "label": plot.entry(curve)}
        plot.axes.plot(column(part, "x"), column(part, "density"), **look)
    plot.axes.set(xlim=(0, None), ylim=(0, None))
    plot.name_axes("time", "density")


def _intervals(records: list[Record]) -> Iterator[Chart]:
    """A chart for each case, with its estimators side by side on one scale."""
    cases = grouped(records, partial(_labels, "intervals"))
    for number, (labels, case) in enumerate(cases.items(), start=1):
        panels = []
        for estimator, part in grouped(case, lambda record: record["estimator"]).items():
            tally = f"{estimator}: {_covers(part).sum()} of {len(part)} cover"
            title = ". ".join(filter(None, (_numbering(part), tally)))
            panels.append(Panel(title, partial(_draw_intervals, part)))
        yield Chart(
            name=f"intervals_{number}",
            label=_numbering(case),
            title="Intervals against the truth",
            caption="Each bar is the confidence interval of one experiment, and its dot the estimate."
            + f" The case: {_phrases(labels)}." * bool(labels),
            panels=panels,
            share_y=True,
        )


def _covers(records: list[Record]) -> np.ndarray:
    truth = column(records, "truth")
    return (column(records, "lower") <= truth) & (truth <= column(records, "upper"))


def _draw_intervals(records: list[Record], plot: Plot) -> None:
    x, estimate, lower, upper, truth = (column(records, name) for name in _DATA["intervals"].numbers)
    covers = _covers(records)
    for chosen, colour, marker, name in ((covers, BLUE, "o", "covers"), (~covers, RED, "D", "misses")):
        if chosen.any():
            plot.axes.vlines(x[chosen], lower[chosen], upper[chosen], color=colour, linewidth=1)
            plot.axes.plot(x[chosen], estimate[chosen], marker, color=colour, markersize=2.6, label=name)
    plot.reference(truth[0], "truth")
    plot.axes.margins(x=0.02)
    plot.axes.grid(False, axis="x")
    plot.name_axes("experiment", records[0].get("measure", ""))


def _draw_histogram(records: list[Record], plot: Plot) -> None:
    values = column(records, "value")
    values = values[np.isfinite(values)]
    plot.name_axes("value", "count")
    if len(values) < 2 or not np.ptp(values) > 1e-9 * np.abs(values).max():
        plot.say("the values do not vary")
        return
    counts, edges = np.histogram(values, bins=min(60, round(len(values) ** 0.5)))
    width, mean, sd = edges[1] - edges[0], values.mean(), values.std(ddof=1)
    bars: Look = {"color": BLUE, "alpha": 0.55, "edgecolor": "white", "linewidth": 0.5}
    plot.axes.bar(edges[:-1], counts, width, align="edge", label=f"{len(values):,} values", **bars)
    x = np.linspace(min(edges[0], mean - 3.5 * sd), max(edges[-1], mean + 3.5 * sd), 120)
    normal = np.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))
    plot.axes.plot(x, normal * len(values) * width, color=INK, linewidth=1, label="normal")
    plot.axes.grid(False, axis="x")


def _sections(records: list[Record], curves: list[Record]) -> Chart:
    fits = grouped(curves, partial(_labels, "bias_curve"))
    caption = "Dots are means over the reruns, with two standard errors either way."
    if fits:
        caption += " A curve is a polynomial of degree d in 1/n; its limit, at the right, is the estimate."
    return Chart(
        name="sections",
        label=_numbering(records),
        title="The estimate against the size of a section",
        caption=caption,
        panels=_panels("sections", records, partial(_draw_sections, fits)),
        share_y=len({record["exact"] for record in records}) == 1,
    )


def _draw_sections(fits: dict[Labels, list[Record]], records: list[Record], plot: Plot) -> None:
    size, estimate, error, exact = (column(records, name) for name in _DATA["sections"].numbers)
    plot.axes.vlines(size, estimate - 2 * error, estimate + 2 * error, color=GREY, linewidth=1, zorder=3)
    plot.axes.plot(size, estimate, "o", color=INK, markersize=3.5, zorder=3, label="sections")
    for degree, curve in grouped(fits.get(_labels("sections", records[0]), []), lambda row: row["d"]).items():
        name, sizes = f"fit, d = {degree:g}", column(curve, "n")
        plot.axes.plot(sizes, column(curve, "estimate"), color=plot.colour(name), label=name)
        plot.axes.plot(1.3 * sizes[-1], column(curve, "limit")[0], ">", color=plot.colour(name))
    plot.reference(exact[0], "exact")
    plot.use_log("x")
    plot.name_axes("busy periods in a section, n", "estimate")


# The kinds that make one chart: its title, its caption, what draws a panel, and a column that parts panels.
_PLAIN = {
    "running_mean": (
        "Running means of one run",
        "Each curve is the average from the start of the run up to that time.",
        _draw_running_mean,
        "measure",
    ),
    "densities": ("Densities of the model's random times", "", _draw_densities, ""),
    "histogram": (
        "Histogram against the normal law",
        "The curve is the normal density with the mean and standard deviation of the values.",
        _draw_histogram,
        "quantity",
    ),
}
