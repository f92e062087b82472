"""Steady-state formulas for one queue."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from regensim.basics.arrays import Floats
from regensim.exact.chains import birth_death_law
from regensim.exact.laws import (
    MOST_PLACES,
    ZERO,
    Law,
    Laws,
    Tail,
    bisect,
    count_laws,
    deferred,
    delay_laws,
    discrete_law,
    law_of,
    poisson_terms,
)
from regensim.exact.scope import keys_given
from regensim.exact.transforms import Transform, invert, is_exponential, real_transform, smooth_transform
from regensim.models.queue import Queue
from regensim.variates.distributions import Deterministic, Distribution


class Demand(NamedTuple):
    """Customers who come to a station at some rate. The lower priority number goes first."""

    rate: float
    service: Distribution
    priority: float = 0


def erlang_b(servers: int, offered: ArrayLike) -> Floats:
    """The share of arrivals lost by M/G/c/c, for each offered load (arrival rate times mean service)."""
    load = np.asarray(offered, dtype=float)
    # The recursion forgets its start within a few standard deviations, so large systems skip ahead.
    first = max(0, int(min(servers, load.min()) - 10 * math.sqrt(servers) - 10))
    lost = np.ones_like(load)
    for count in range(first + 1, servers + 1):
        lost = load * lost / (count + load * lost)
        if count % 64 == 0 and lost.max() < 1e-300:
            return np.zeros_like(load)
    return lost


def erlang_c(servers: int, offered: ArrayLike) -> Floats:
    """The share of arrivals who wait in M/M/c, for each offered load. It is 1 in overload."""
    load = np.minimum(np.asarray(offered, dtype=float), servers)
    lost = erlang_b(servers, load)
    return servers * lost / (servers - load + load * lost)


def priority_waits(demands: Sequence[Demand], servers: int) -> Floats:
    """Cobham's mean wait of each Poisson stream under non-preemptive priorities, in a stable queue.

    With one priority and one server this is the Pollaczek-Khinchine formula. Several servers need one
    exponential service law for all; otherwise the waits are NaN.
    """
    work = np.array([demand.rate * demand.service.mean for demand in demands])
    if servers == 1:
        residual = sum(demand.rate * demand.service.moment(2) for demand in demands) / 2
    elif share_exponential_service(demands):
        residual = float(erlang_c(servers, work.sum())) * demands[0].service.mean / servers
    else:
        residual = math.nan
    _, rank = np.unique([demand.priority for demand in demands], return_inverse=True)
    spare = 1 - np.concatenate([[0.0], np.cumsum(np.bincount(rank, work))]) / servers
    return residual / (spare[rank] * spare[rank + 1])


def share_exponential_service(demands: Sequence[Demand]) -> bool:
    mean = demands[0].service.mean
    return all(is_exponential(law) and math.isclose(law.mean, mean, rel_tol=1e-12) for _, law, _ in demands)


def mean_laws(rate: float, mean_service: float, servers: float, wait: float) -> Laws:
    """What Little's law gives for a stable station that loses nobody, whatever its distributions."""
    return {
        "wait": Law(wait),
        "sojourn": Law(wait + mean_service),
        "queue_length": Law(rate * wait),
        "number": Law(rate * (wait + mean_service)),
        "utilization": Law(rate * mean_service / (1 if servers == math.inf else servers)),
        "throughput": Law(rate),
        "loss": Law(0.0),
    }


def queue_laws(queue: Queue) -> Laws:
    """All that theory gives for a GI/G/c queue served in order; nothing for another, or in overload."""
    if keys_given(queue) - {"interarrival", "service", "servers", "waiting_room"}:
        return {}
    rate, poisson = 1 / queue.interarrival.mean, is_exponential(queue.interarrival)
    if queue.servers == math.inf:
        laws = mean_laws(rate, queue.service.mean, math.inf, 0.0) | _never_waiting(queue)
        if poisson and (offered := rate * queue.service.mean) < MOST_PLACES:
            laws["number"] = deferred(offered, lambda: discrete_law(*poisson_terms(offered)[::-1]))
        return laws
    fixed = isinstance(queue.interarrival, Deterministic) and isinstance(queue.service, Deterministic)
    if fixed and queue.load <= 1 and queue.waiting_room is None:
        return _lossless(queue, 0.0) | _never_waiting(queue)
    if queue.waiting_room is not None:
        return _with_losses(queue, queue.waiting_room)
    if queue.load >= 1:
        return {}
    if poisson and is_exponential(queue.service):
        return _markovian(queue)
    if poisson and queue.servers == 1:
        return _general_service(queue)
    if is_exponential(queue.service) and queue.servers == 1:
        return _general_arrivals(queue)
    return _lossless(queue, math.nan)


def _lossless(queue: Queue, wait: float) -> Laws:
    laws = mean_laws(1 / queue.interarrival.mean, queue.service.mean, queue.servers, wait)
    if queue.servers == 1:
        laws["number"] = Law(laws["number"].mean, lambda count: queue.load if count < 1 else math.nan)
    return laws


def _with_tails(laws: Laws, **tails: Tail) -> Laws:
    return laws | {name: Law(laws[name].mean, tail) for name, tail in tails.items()}


def _never_waiting(queue: Queue) -> Laws:
    return {"wait": ZERO, "queue_length": ZERO, "sojourn": law_of(queue.service)}


def _number_present(queue: Queue, capacity: int) -> Floats:
    busy = np.minimum(np.arange(1.0, capacity + 1), queue.servers)
    return birth_death_law(np.full(capacity, queue.load * queue.servers), busy)


def _with_losses(queue: Queue, waiting_room: int) -> Laws:
    """M/M/c/K, and M/G/c/c, in which only the mean of the service time matters."""
    servers, service = int(queue.servers), queue.service
    laws = {} if waiting_room else _never_waiting(queue)
    solvable = is_exponential(queue.interarrival) and (is_exponential(service) or not waiting_room)
    if not solvable or service.mean == 0 or servers + waiting_room > MOST_PLACES:
        return laws
    present = _number_present(queue, servers + waiting_room)
    admitted = float(present[:-1].sum())
    laws = count_laws(present, servers) | (laws or delay_laws(present[:-1] / admitted, servers, service.mean))
    return laws | {
        "utilization": Law(admitted * queue.load),
        "throughput": Law(admitted / queue.interarrival.mean),
        "loss": Law(float(present[-1])),
    }


def _markovian(queue: Queue) -> Laws:
    """M/M/c. A wait, if there is one, is exponential, and the queue is then geometric."""
    servers, load, service = int(queue.servers), queue.load, queue.service.mean
    delayed, delay = float(erlang_c(servers, load * servers)), service / (servers * (1 - load))
    below = deferred(math.nan, lambda: discrete_law(_number_present(queue, servers - 1)))

    def number(count: float) -> float:
        if count < servers - 1:
            return delayed + (1 - delayed) * below.tail(count)
        return delayed * load ** (math.floor(count) + 1 - servers)

    def sojourn(time: float) -> float:
        gap, slower = abs(1 / delay - 1 / service), max(delay, service)
        overlap = -math.expm1(-gap * time) / gap if gap else time
        return math.exp(-time / service) + delayed * math.exp(-time / slower) * overlap / service

    return _with_tails(
        _lossless(queue, delayed * delay),
        wait=lambda time: delayed * math.exp(-time / delay),
        sojourn=sojourn,
        number=number,
        queue_length=lambda count: number(math.floor(count) + servers),
    )


def _general_service(queue: Queue) -> Laws:
    """M/G/1: the Pollaczek-Khinchine mean and, for smooth service laws, the inverted transform."""
    rate, load = 1 / queue.interarrival.mean, queue.load
    laws = _lossless(queue, float(priority_waits([Demand(rate, queue.service)], 1)[0]))
    service = smooth_transform(queue.service)
    if service is None:
        return _with_tails(laws, wait=lambda time: load if time == 0 else math.nan)

    def wait(s: Floats) -> Floats:
        return (load - rate * service(s)) / (s * (1 - rate * service(s)))

    def sojourn(s: Floats) -> Floats:
        return wait(s) + service(s) * (1 - s * wait(s))

    def tail(transform: Transform, at_zero: float) -> Tail:
        return lambda time: invert(transform, laws["sojourn"].mean, time) if time > 1e-100 else at_zero

    return _with_tails(laws, wait=tail(wait, load), sojourn=tail(sojourn, 1.0))


def _general_arrivals(queue: Queue) -> Laws:
    """GI/M/1. The sojourn is exponential; its rate s solves s = mu (1 - E exp(-s A)), A the interarrival."""
    service, transform = queue.service.mean, real_transform(queue.interarrival)
    decay = bisect(lambda s: transform(s) - service, 0.0, 1 / service)
    if math.isnan(decay):
        return _lossless(queue, math.nan)
    delayed = max(1 - decay * service, 0.0)
    return _with_tails(
        _lossless(queue, delayed / decay),
        wait=lambda time: delayed * math.exp(-decay * time),
        sojourn=lambda time: math.exp(-decay * time),
        number=lambda count: queue.load * delayed ** math.floor(count),
        queue_length=lambda count: queue.load * delayed ** (math.floor(count) + 1),
    )
