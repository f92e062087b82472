"""Product-form networks, for many parameter vectors at once.

Stations lie along the last axis of `rates`, `visits` and `mean_service`; leading axes are separate networks
with the same numbers of servers. A delay station has `math.inf` servers and may have any service law. The
others serve first come first served, in exponential times.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from regensim.basics.arrays import Floats
from regensim.exact.queues import erlang_c

_BLOCK_NUMBERS = 2**15
"""Networks are solved in blocks of about this many stations, so that the recursion stays in the cache."""


class StationMeans(NamedTuple):
    """Per station: visits per unit of time, and the mean numbers in service and waiting."""

    throughput: Floats
    busy: Floats
    queue_length: Floats

    @property
    def number(self) -> Floats:
        return self.busy + self.queue_length

    @property
    def wait(self) -> Floats:
        """Per visit; NaN at a station that nobody visits."""
        return self._per_visit(self.queue_length)

    @property
    def sojourn(self) -> Floats:
        return self._per_visit(self.number)

    def _per_visit(self, number: Floats) -> Floats:
        return np.divide(number, self.throughput, out=np.full_like(number, np.nan), where=self.throughput > 0)


def jackson(rates: ArrayLike, mean_service: ArrayLike, servers: Sequence[float]) -> StationMeans:
    """An open network with Poisson arrivals, from its visit rates. An overloaded queue's length is inf."""
    busy = np.multiply(rates, mean_service, dtype=float)
    waiting = np.zeros_like(busy)
    for count in set(servers) - {math.inf}:
        alike = np.equal(servers, count)
        offered = busy[..., alike]
        with np.errstate(divide="ignore"):
            waiting[..., alike] = erlang_c(int(count), offered) * offered / np.maximum(count - offered, 0)
    return StationMeans(np.broadcast_to(np.asarray(rates, dtype=float), busy.shape), busy, waiting)


def mean_value_analysis(
    visits: ArrayLike, mean_service: ArrayLike, servers: Sequence[float], population: int
) -> StationMeans:
    """A closed network with one class, exactly, from its visit ratios on any scale.

    The textbook recursion for several servers subtracts probabilities and fails at large populations.
    Here the generating function of c servers with demand D is factored into that of one server with
    demand D / c and a polynomial with the coefficients (1 - j / c) D^j / j!, j < c. All are positive, so
    nothing cancels. The cost per network is the population times the total number of servers.
    """
    demands = np.multiply(visits, mean_service, dtype=float)
    flat = demands.reshape(-1, len(servers))
    counts = _effective_servers(servers, population)
    cycles, numbers = np.empty(len(flat)), np.empty_like(flat)
    size = max(1, min(_BLOCK_NUMBERS, 2**22 // population) // len(servers))
    for start in range(0, len(flat), size):
        block = slice(start, start + size)
        cycles[block], numbers[block] = _solve_closed(flat[block].T.copy(), counts, population)
    cycles = cycles.reshape(*demands.shape[:-1], 1)
    busy = cycles * demands
    waiting = numbers.reshape(demands.shape) - busy
    waiting[waiting < 1e-11 * busy] = 0  # Below this it is rounding, of either sign.
    return StationMeans(cycles * np.asarray(visits), busy, waiting)


def closed_marginal(demands: Floats, servers: Sequence[float], population: int, station: int) -> Floats:
    """The law of the number at one station of one closed network; `demands` are visits times mean service."""
    others = np.where(np.arange(len(demands)) == station, 0.0, demands)
    if population == 0 or not others.any():
        return np.eye(1, population + 1, population)[0]
    rest = _log_constants(others[:, None], _effective_servers(servers, population), population)[-1][:, 0]
    busy = np.minimum(np.arange(1, population + 1), servers[station])
    with np.errstate(divide="ignore"):
        logs = np.concatenate([[0.0], np.cumsum(np.log(demands[station] / busy))]) + rest[::-1]
    return np.exp(logs - np.logaddexp.reduce(logs))


def _effective_servers(servers: Sequence[float], population: int) -> Floats:
    """A station with a server for everybody is a delay station."""
    return np.where(np.less(servers, population), servers, np.inf)


def _several(servers: Floats) -> list[int]:
    return np.flatnonzero((servers > 1) & np.isfinite(servers)).tolist()


def _solve_closed(demands: Floats, servers: Floats, population: int) -> tuple[Floats, Floats]:
    """Cycles per unit of time and mean numbers present. From here on, networks lie along the last axis."""
    if not _several(servers):
        rates, queues = _single_server_recursion(demands, servers, population)
    else:
        constants = _log_constants(demands, servers, population)
        rates, queues = np.exp(-np.diff(constants[-1], axis=0)), np.zeros_like(demands)
        per_server = demands / servers[:, None]
        for rate in rates:
            queues = rate * per_server * (1 + queues)
        # Walking back, `later` is the product of the polynomials already passed.
        later = np.full_like(constants[-1], -np.inf)
        later[0] = 0
        for station, earlier in zip(_several(servers)[::-1], constants[-2::-1], strict=True):
            polynomial = _log_polynomial(demands[station], int(servers[station]))
            for held in range(1, len(polynomial)):
                ways = earlier[: len(earlier) - held] + later[::-1][held:]
                queues[station] += held * np.exp(ways + polynomial[held] - constants[-1][-1]).sum(axis=0)
            later = _log_convolve(later, polynomial)
    return rates[-1], (queues + rates[-1] * demands * np.isinf(servers)[:, None]).T


def _single_server_recursion(demands: Floats, servers: Floats, population: int) -> tuple[Floats, Floats]:
    """Reiser and Lavenberg's recursion, with c servers replaced by one that is c times as fast."""
    per_server, delay = demands / servers[:, None], demands[np.isinf(servers)].sum(axis=0)
    rates, queues = np.empty((population, demands.shape[1])), np.zeros_like(demands)
    for customers in range(population):
        queues += 1
        queues *= per_server
        rates[customers] = (customers + 1) / (delay + queues.sum(axis=0))
        queues *= rates[customers]
    return rates, queues


def _log_constants(demands: Floats, servers: Floats, population: int) -> list[Floats]:
    """Log normalising constants for 0 to `population` customers, as each polynomial is multiplied in."""
    rates, _ = _single_server_recursion(demands, servers, population)
    stages = [np.vstack([np.zeros(rates.shape[1]), -np.cumsum(np.log(rates), axis=0)])]
    for station in _several(servers):
        stages.append(_log_convolve(stages[-1], _log_polynomial(demands[station], int(servers[station]))))
    return stages


def _log_polynomial(demand: Floats, servers: int) -> Floats:
    powers = np.arange(1, servers)[:, None]
    with np.errstate(divide="ignore"):
        logs = np.cumsum(np.log(demand / powers), axis=0) + np.log1p(-powers / servers)
    return np.vstack([np.zeros_like(demand), logs])


def _log_convolve(series: Floats, polynomial: Floats) -> Floats:
    product = series.copy()
    for power in range(1, len(polynomial)):
        product[power:] = np.logaddexp(product[power:], series[:-power] + polynomial[power])
    return product
