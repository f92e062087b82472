"""Product-form networks with several populations, by convolution over every way to split them.

Arrays over that lattice hold logarithms, and only positive terms are added, so nothing cancels.
"""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats, Ints


class Populations(NamedTuple):
    """Each class's rate of trips and mean number at each station, and each station's law of their total."""

    trips: Floats
    numbers: Floats
    marginals: list[Floats]


def solve_populations(demands: Floats, servers: Sequence[float], sizes: Sequence[int]) -> Populations:
    """`demands[i, r]` is the service that class r needs at station i in a trip."""
    counts = np.indices([size + 1 for size in sizes])
    factors = [_log_weights(*station, counts) for station in zip(demands, servers, strict=True)]
    nobody = np.where(counts.any(axis=0), -np.inf, 0.0)
    before = list(accumulate(factors, _log_convolve, initial=nobody))
    after = list(accumulate(factors[:0:-1], _log_convolve, initial=nobody))[::-1]
    constants, everybody = before[-1], np.array(sizes)
    total = constants[tuple(everybody)]
    trips = np.exp([constants[tuple(everybody - one)] - total for one in np.eye(len(sizes), dtype=int)])
    laws = [
        np.exp(own + np.flip(_log_convolve(earlier, later)) - total).ravel()
        for own, earlier, later in zip(factors, before, after, strict=False)
    ]
    flat = counts.reshape(len(sizes), -1)
    marginals = [np.bincount(flat.sum(axis=0), law).astype(float) for law in laws]
    return Populations(trips, np.array(laws) @ flat.T, marginals)


def effort(stations: int, sizes: Sequence[int]) -> float:
    """About how many terms `solve_populations` adds."""
    return 3 * stations * math.prod((size + 1) * (size + 2) // 2 for size in sizes)


def _log_weights(demands: Floats, servers: float, counts: Ints) -> Floats:
    """n! / (the product of min(k, servers) for k to n), times the product of D^m / m! over the classes."""
    steps = np.arange(1, counts.sum(axis=0).max() + 1)

    def running(terms: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.append(0.0, np.cumsum(np.log(terms)))

    by_class = (running(demand / steps)[count] for demand, count in zip(demands, counts, strict=True))
    return reduce(np.add, by_class, running(steps / np.minimum(steps, servers))[counts.sum(axis=0)])


def _log_convolve(first: Floats, second: Floats) -> Floats:
    product = np.full_like(first, -np.inf)
    for shift in np.argwhere(first > -np.inf).tolist():
        upper = product[tuple(slice(start, None) for start in shift)]
        np.logaddexp(upper, first[tuple(shift)] + second[tuple(map(slice, upper.shape))], out=upper)
    return product
