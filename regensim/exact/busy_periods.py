"""What theory knows of a busy period of M/G/1 and GI/M/1: all that the internal controls' means need.

X1 and X2 are a period's first two increments (a service time less the next gap) and tau its number of
customers. Source: the appendix of Iglehart and Lewis (1978), carried through to all four controls.
"""

import math
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import InputError
from regensim.exact.laws import law_of
from regensim.exact.queues import queue_laws
from regensim.exact.transforms import is_exponential, real_transform
from regensim.models.queue import Queue
from regensim.variates.distributions import Distribution


class BusyPeriodTheory(NamedTuple):
    """`delayed` is P(wait > 0), the root delta of GI/M/1. `early_waits` holds E[D(1)] to E[D(4)]."""

    delayed: float
    serves_one: float
    serves_two: float
    early_waits: Floats

    @property
    def mean_length(self) -> float:
        return 1 / (1 - self.delayed)


def busy_period_theory(queue: Queue) -> BusyPeriodTheory:
    """For a stable single-server queue. Laws with no transform in closed form are integrated numerically."""
    service, gap = queue.service.mean, queue.interarrival.mean
    if is_exponential(queue.interarrival):
        transform, weighted = _laplace(queue.service, 1 / gap)
        longer = 1 - transform  # P(X1 > 0)
        first = service - longer * gap  # E[X1+]
        third = first + longer * (service - gap) + transform * weighted  # E[(X1 + X2)+; X1 > 0]
        serves_two = transform * weighted / gap
    elif is_exponential(queue.service):
        longer, weighted = _laplace(queue.interarrival, 1 / service)
        first = longer * service
        third = longer * (2 * first + weighted)
        serves_two = longer * (1 - longer - weighted / service)
    else:
        raise InputError("a busy period's mean length is known only if arrivals or service are exponential")
    delayed = queue_laws(queue)["wait"].probability(">", 0)
    if not math.isfinite(delayed + third):
        raise InputError("the Laplace transform of this distribution cannot be integrated accurately")
    early_waits = np.array([first, first * (1 + longer), third, first + third])
    return BusyPeriodTheory(delayed, 1 - longer, serves_two, early_waits)


def control_means(queue: Queue) -> Floats:
    """E[C(1)] to E[C(4)], where C(i) = D(i) - tau E[service]."""
    theory = busy_period_theory(queue)
    return theory.early_waits - theory.mean_length * queue.service.mean


def daley_root(queue: Queue) -> float:
    """Daley's approximation to delta in GI/M/1, from two moments of the gaps. It is exact for M/M/1."""
    gaps, load = queue.interarrival, queue.load
    inverse = gaps.mean**2 / gaps.moment(2)
    simultaneous = 1 - law_of(gaps).probability(">", 0)
    return simultaneous * (1 - load) ** 2 + 2 * (1 - inverse) * load + (2 * inverse - 1) * load**2


def _laplace(law: Distribution, s: float) -> tuple[float, float]:
    """E[exp(-s X)], and E[X exp(-s X)] as minus its slope, by a difference that is good to about 1e-12."""
    tail, step = real_transform(law), s / 1000
    far_left, left, centre, right, far_right = (1 - x * float(tail(x)) for x in s + step * np.arange(-2, 3))
    return float(centre), float(8 * (left - right) - (far_left - far_right)) / (12 * step)
