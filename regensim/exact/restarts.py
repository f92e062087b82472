"""The work that `preemption: restart` wastes. It can overload a station, and it makes light tails heavy."""

import math
from collections import defaultdict

import numpy as np

from regensim.exact.transforms import is_exponential
from regensim.models.layout import Place
from regensim.models.network import Network
from regensim.variates.distributions import Distribution

_FAR = np.array([1e-12, 1e-15])
"""Tail probabilities between which a law's rate of decay is read: about as far as a run can draw."""


def restart_rates(network: Network) -> dict[Place, float]:
    """For the open places where it is sure, a Poisson rate at which a service is at least interrupted.

    That takes a lone server with unlimited room, and streams of a higher priority straight from outside.
    """
    gated = {name for limit in network.limits for name in limit.stations}
    entering: dict[str, dict[float, float]] = {
        name: defaultdict(float)
        for name, station in network.stations.items()
        if station.preemption == "restart" and station.all_servers == 1 and station.waiting_room is None
        if not station.uses and name not in gated
    }
    for _, stream, entries in network.inflows:
        for place, share in entries.items():
            if is_exponential(stream.interarrival) and (name := network.reached[place].station) in entering:
                entering[name][network.kinds[place[0]].priority] += share / stream.interarrival.mean
    return {
        place: sum(rate for rank, rate in entering[stop.station].items() if rank < kind.priority)
        for place, stop in network.reached.items()
        if stop.station in entering and not stop.patience
        if not (kind := network.kinds[place[0]]).population
    }


def restarted_moment(service: Distribution, rate: float, order: int) -> float:
    """A moment of all the work on a job that starts again at this Poisson rate; rounded down if it does.

    A job of size s needs about exp(rate s) tries, so the moment is finite only if the service time's tail
    falls faster than exp(-order rate s).
    """
    if not rate or not order:
        return service.moment(order)
    from scipy.special import gammainc

    near, far = service.quantile(1 - _FAR)
    if order * rate * (far - near) >= 0.999 * math.log(_FAR[0] / _FAR[1]):
        return math.inf
    beyond = np.exp(-(np.linspace(0, math.sqrt(-math.log(_FAR[1])), 20_000) ** 2))
    sizes, weights = service.quantile(1 - beyond), -np.diff(beyond, append=0.0)
    # The work is the size if the first try succeeds, and otherwise a cut try and then the same work again.
    moments = [np.ones_like(sizes)]
    with np.errstate(over="ignore", invalid="ignore"):
        for k in range(1, order + 1):
            cut = sum(
                math.perm(k, j) / rate**j * gammainc(j + 1, rate * sizes) * moments[k - j]
                for j in range(1, k + 1)
            )
            moments.append(sizes**k + np.exp(rate * sizes) * cut)
        return float(np.nan_to_num(weights @ moments[order], nan=math.inf, posinf=math.inf))
