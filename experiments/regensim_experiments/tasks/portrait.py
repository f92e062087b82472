"""What a manifest keeps of the model itself, so that a report can draw it without building it."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from pydantic import BaseModel

from regensim.basics.units import scale
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.layout import Place
from regensim.models.network import Network, as_network
from regensim.models.schedule import Schedule, peak, trough
from regensim.procedures.admission import StationLoad

OUTSIDE = ""
_MOST_STEPS = 2000
"""Of a schedule that repeats through a horizon. More would be finer than a figure can show."""


class Box(BaseModel):
    name: str
    servers: str
    load: float | None


class Arrow(BaseModel):
    source: str
    target: str
    label: str


class Portrait(BaseModel):
    """`where` names the point and the variant, if there are several. A chain has no stations.

    `schedules` has edges and values, by what is scheduled and then by whose it is.
    """

    where: str = ""
    stations: list[Box] = []
    arrows: list[Arrow] = []
    schedules: dict[str, dict[str, tuple[list[float], list[float]]]] = {}


def portray(
    models: Mapping[str, Model], loads: Mapping[str, Sequence[StationLoad]], horizon: float | None
) -> Portrait:
    """The stations of the first variant that has `loads`, and the schedules of all."""
    portrait, first = Portrait(), next(iter(loads), None)
    if first is None or isinstance(model := models[first], Chain):
        return portrait
    network, known = as_network(model), {each.name: each.load for each in loads[first]}
    for name in network.stations:
        load = known.get(name, math.nan)
        portrait.stations.append(
            Box(name=name, servers=_servers(network, name), load=load if load > 0 else None)
        )
    portrait.arrows = list(_arrows(network))
    for variant, each in models.items():
        if not isinstance(each, Chain):
            for title, owner, steps in _schedules(as_network(each), horizon):
                portrait.schedules.setdefault(title, {})[", ".join(filter(None, (variant, owner)))] = steps
    return portrait


def _servers(network: Network, name: str) -> str:
    station = network.stations[name]
    least, most = trough(station.servers), peak(station.servers)
    count = "unlimited" if most == math.inf else f"{least:g} to " * (least < most) + f"{most:g}"
    words = (
        f"{station.copies} \N{MULTIPLICATION SIGN} " * (station.copies > 1)
        + f"{count} server{'s' * (most != 1)}"
    )
    return words + f", room {station.waiting_room}" * (station.waiting_room is not None)


def _arrows(network: Network) -> Iterator[Arrow]:
    """One between two stations. It has a chance only where every class that takes it has the same."""

    def station(place: Place | None) -> str:
        return OUTSIDE if place is None else network.stops[place].station

    labels: dict[tuple[str, str], set[str]] = {}
    for origin, place, chance in network.forks():
        labels.setdefault((station(origin), station(place)), set()).add(f"{100 * chance:.3g}%" * (chance < 1))
    for stop in network.reached.values():
        for cause, place in (("gives up", stop.on_abandon), ("full", stop.overflow)):
            if place is not None:
                labels.setdefault((stop.station, station(place)), set()).add(cause)
    for (source, target), texts in labels.items():
        yield Arrow(source=source, target=target, label=texts.pop() if len(texts) == 1 else "")


def _schedules(
    network: Network, horizon: float | None
) -> Iterator[tuple[str, str, tuple[list[float], list[float]]]]:
    if not (period := network.period or horizon):
        return
    hour = float(scale("h", network.time_unit, "a rate")) if network.time_unit else 1.0
    rates = {path: each for path, each in network.schedules.items() if path[-1] == "arrival_rate"}
    for path, schedule in rates.items():
        edges, values = _steps(schedule, period, horizon or period)
        owner = f"stream {int(path[1]) + 1}" * (len(rates) > 1) if path[0] == "arrivals" else str(path[1])
        title = "arrivals an hour" if network.time_unit else "arrival rate"
        yield title, owner, (edges, [hour * value for value in values])
    for path, schedule in network.schedules.items():
        if path not in rates:
            is_obvious = path[0] == "stations" and len(network.stations) == 1
            yield "on duty", "" if is_obvious else str(path[1]), _steps(schedule, period, horizon or period)


def _steps(schedule: Schedule, period: float, end: float) -> tuple[list[float], list[float]]:
    starts, values = schedule.slots(period)
    repeats = min(math.ceil(end / period), max(_MOST_STEPS // len(starts), 1))
    edges = (starts + period * np.arange(repeats)[:, None]).ravel()
    return [*edges.tolist(), period * repeats], np.tile(values, repeats).tolist()
