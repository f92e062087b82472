"""The model as boxes and arrows, with each station's load."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from matplotlib.patches import FancyArrowPatch, Rectangle

from regensim.display.charts import Chart, Panel
from regensim.display.escaping import one_line
from regensim.display.plotting import BLUE, GREY, RED, WASH, Look, Plot, label
from regensim_experiments.tasks.portrait import OUTSIDE, Arrow, Box, Portrait

Spot = tuple[int, float]
"""How far along the flow, and how far across it from the middle."""

_MOST_BOXES, _MOST_ALONG, _MOST_ACROSS = 24, 6, 3
"""What fits a page, and a phone, at a size that can be read. Beyond it, bars show the busiest stations."""
_PHONE_CHARACTERS = 60
_ALONG, _ACROSS = 0.33, 0.33
"""Half a box, as shares of the distance between two."""
_CENTRED: Look = {"ha": "center", "va": "center"}
_ARROW: Look = {"arrowstyle": "-|>", "mutation_scale": 9, "color": GREY, "linewidth": 0.8}
_BEHIND_A_LABEL: Look = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}


def diagram(portrait: Portrait) -> Iterator[Chart]:
    if not portrait.stations:
        return
    spots = _lay_out(portrait) if len(portrait.stations) <= _MOST_BOXES else {}
    depths = Counter(depth for depth, _ in spots.values())
    caption = f"Drawn for {portrait.where}. " * bool(portrait.where)
    loaded = sorted((box for box in portrait.stations if box.load), key=lambda box: -(box.load or 0))
    when = ", over a whole period" * bool(portrait.schedules)
    caption += f"A load is the work offered to a station over what its servers can do{when}." * bool(loaded)
    if spots and len(depths) <= _MOST_ALONG and max(depths.values()) <= _MOST_ACROSS:
        height, narrow_height = 0.6 + 1.15 * max(depths.values()), 0.9 + 1.15 * len(depths)
        panel = Panel("", partial(_draw_network, portrait, spots), height, narrow_height)
    elif busiest := loaded[:_MOST_BOXES]:
        title = f"The {len(busiest)} busiest of {len(portrait.stations):,} stations"
        panel = Panel(title, partial(_draw_loads, busiest), 0.8 + 0.22 * len(busiest))
    else:
        return
    across = 1 if len(depths) > 3 else None
    yield Chart(name="model", title="The model", caption=caption, panels=[panel], across=across)


def _lay_out(portrait: Portrait) -> dict[str, Spot]:
    """Each station lies one step beyond the farthest that feeds it, not counting flows that loop back."""
    onward: dict[str, list[str]] = {box.name: [] for box in portrait.stations} | {OUTSIDE: []}
    for arrow in portrait.arrows:
        onward[arrow.source] += [arrow.target] * (arrow.target != OUTSIDE)
    finished: list[str] = []
    seen = set()

    def visit(name: str) -> None:
        if name not in seen:
            seen.add(name)
            for target in reversed(onward[name]):
                visit(target)
            finished.append(name)

    for name in (OUTSIDE, *onward):
        visit(name)
    depths: dict[str, int] = {}
    for name in reversed(finished):
        if name != OUTSIDE:
            depths[name] = max(
                (depth + 1 for source, depth in depths.items() if name in onward[source]), default=0
            )
    spots = {}
    for name, depth in depths.items():
        level = [other for other in depths if depths[other] == depth]
        spots[name] = depth, level.index(name) - (len(level) - 1) / 2
    return spots


def _draw_network(portrait: Portrait, spots: dict[str, Spot], plot: Plot) -> None:
    """The flow runs to the right or, on a phone, down."""
    axes, runs_down = plot.axes, plot.characters < _PHONE_CHARACTERS

    def at(along: float, across: float) -> tuple[float, float]:
        return (across, -along) if runs_down else (along, -across)

    last, widest = (max(each) for each in zip(*spots.values(), strict=True))
    # A small model gets wide margins, so that its boxes stay the size of a large one's.
    margin, reach = (0.8, max(widest + 0.6, 1.1)) if runs_down else (max(0.8, 1.3 - last / 2), widest + 0.6)
    (left, top), (right, bottom) = at(-margin, -reach), at(last + margin, reach)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    size = (0.9, 2 * _ALONG) if runs_down else (2 * _ALONG, 2 * _ACROSS)
    characters = int(plot.characters * size[0] / (right - left))
    boxes = {
        box.name: _draw_box(box, at(*spots[box.name]), size, characters, plot) for box in portrait.stations
    }
    for arrow in portrait.arrows:
        start, end, bend = _route(arrow, spots)
        source, target = (
            boxes.get(name) if arrow.source != arrow.target else None for name in (arrow.source, arrow.target)
        )
        line = FancyArrowPatch(at(*start), at(*end), patchA=source, patchB=target, **_ARROW)
        line.set_connectionstyle("arc3", rad=bend)
        axes.add_patch(line)
        axes.annotate(arrow.label, (0.5, 0.5), xycoords=line, size=7, bbox=_BEHIND_A_LABEL, **_CENTRED)


def _draw_box(
    box: Box, centre: tuple[float, float], size: tuple[float, float], characters: int, plot: Plot
) -> Rectangle:
    (x, y), (width, height), edge = centre, size, RED if (box.load or 0) >= 1 else BLUE
    frame = Rectangle((x - width / 2, y - height / 2), width, height, facecolor=WASH, edgecolor=edge, lw=0.9)
    plot.axes.add_patch(frame)
    name = one_line(box.name)
    name = name if len(name) <= characters + 3 else f"{name[: characters + 2]}\N{HORIZONTAL ELLIPSIS}"
    details = [label(box.servers, characters + 4), *[f"load {box.load or 0:.3g}"] * bool(box.load)]
    plot.axes.text(x, y + 0.28 * height, name, weight="bold", size=8.5, **_CENTRED)
    plot.axes.text(x, y - 0.15 * height, "\n".join(details), size=7.5, **_CENTRED)
    return frame


def _route(arrow: Arrow, spots: dict[str, Spot]) -> tuple[tuple[float, float], tuple[float, float], float]:
    """Its ends, and how far it bends to keep clear of the boxes between them."""
    if arrow.source == OUTSIDE:
        along, across = spots[arrow.target]
        return (along - 0.75, across - 0.5 * bool(along)), (along, across), 0
    along, across = spots[arrow.source]
    if arrow.target == OUTSIDE:
        is_last = all(depth <= along for depth, _ in spots.values())
        return (along, across), (along + (0.75 if is_last else 0.6), across + 0.55 * (not is_last)), 0
    if arrow.target == arrow.source:
        return (along + 0.12, across - _ACROSS), (along - 0.12, across - _ACROSS), 0.9
    steps = spots[arrow.target][0] - along
    return (along, across), spots[arrow.target], 0 if steps == 1 else 0.75 / (abs(steps) + 0.5) ** 0.75


def _draw_loads(boxes: list[Box], plot: Plot) -> None:
    places = range(len(boxes))
    plot.axes.barh(places, [box.load or 0 for box in boxes], color=BLUE, height=0.6)
    plot.axes.set_yticks(places, [label(box.name, 24) for box in boxes])
    plot.axes.invert_yaxis()
    plot.axes.grid(False, axis="y")
    plot.name_axes("load")
