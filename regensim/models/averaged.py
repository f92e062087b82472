"""A network with each schedule replaced by its average, for what the loads over a period can tell."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regensim.errors import InputError
from regensim.models.network import Arrivals, Network
from regensim.models.schedule import Average, Schedule, Scheduled, average, peak


def averaged(network: Network, period: float, *, with_overtime: bool = False) -> Network:
    """`with_overtime`, servers and pools count for the most that finishing their work could add."""
    if not network.schedules:
        return network
    for path, schedule in network.schedules.items():
        if not schedule.mean(period):
            raise InputError(f"{path[-1]} is 0 until the horizon, {period:g}", path)

    def size(level: Scheduled, stations: Sequence[str], shift_end: str) -> Scheduled:
        if not isinstance(level, Schedule):
            return level
        values = level.slots(period)[1]
        leavers = np.maximum(values - np.roll(values, -1), 0).sum()
        overtime = 0.0
        if with_overtime and leavers:
            overtime = leavers * _longest_overtime(network, stations, shift_end) / period
        return Average(min(level.mean(period) + overtime, peak(level)))

    def steady(streams: Sequence[Arrivals]) -> list[Arrivals]:
        return [
            replace(each, arrival_rate=average(each.arrival_rate, period)) if each.arrival_rate else each
            for each in streams
        ]

    stations = network.stations
    return replace(
        network,
        arrivals=steady(network.arrivals),
        classes={name: replace(k, arrivals=steady(k.arrivals)) for name, k in network.classes.items()},
        stations={
            name: replace(each, servers=size(each.servers, [name], each.shift_end or network.shift_end))
            for name, each in stations.items()
        },
        pools={
            pool: size(level, [name for name in stations if pool in stations[name].uses], network.shift_end)
            for pool, level in network.pools.items()
        },
    )


def _longest_overtime(network: Network, stations: Sequence[str], shift_end: str) -> float:
    """A bound on the mean of what is left of a service at a fixed time (Lorden's), E X^2 / E X."""
    laws = [stop.service for stop in network.reached.values() if stop.station in stations]
    bounds = [law.moment(2) / law.mean for law in laws if law.mean and shift_end == "finish"]
    return max(bounds, default=0.0)
