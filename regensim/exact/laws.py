"""What theory knows of a steady-state quantity: its mean and, sometimes, its distribution."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.variates.distributions import Distribution

Tail = Callable[[float], float]

MOST_PLACES = 2_000_000
"""Beyond this capacity, listing the law of the number present would hold up a run."""
_TIE = 1 + 1e-12
"""Rounding must not push a quantile past an atom that reaches its level exactly."""


def _unknown(_: float) -> float:
    return math.nan


@dataclass(frozen=True)
class Law:
    """`tail(x)` is P(X > x) for x from `lowest`, below which there is no mass. Unknown numbers are NaN."""

    mean: float = math.nan
    tail: Tail = _unknown
    lowest: float = 0.0

    def probability(self, comparison: str, threshold: float) -> float:
        """P(X > threshold), or the same for >=, <, <= or ==."""
        if comparison == "==":
            return float(np.maximum(self.probability(">=", threshold) - self.probability(">", threshold), 0))
        if comparison in (">=", "<"):
            threshold = math.nextafter(threshold, -math.inf)
        above = 1.0 if threshold < self.lowest else float(np.clip(self.tail(threshold), 0, 1))
        return above if comparison.startswith(">") else 1 - above

    def quantile(self, level: float) -> float:
        """The least x with P(X <= x) >= level."""
        target = (1 - level) * _TIE
        if self.tail(self.lowest) <= target:
            return self.lowest
        span = self.mean - self.lowest
        while 0 < span < math.inf and self.tail(self.lowest + span) > target:
            span *= 2
        if not 0 < span < math.inf:
            return math.nan
        return bisect(lambda x: self.tail(x) - target, self.lowest, self.lowest + span) + 0.0


Laws = dict[str, Law]
"""Laws by the name of the quantity: wait, sojourn, number and so on. A quantity left out is unknown."""

ZERO = Law(0.0, lambda _: 0.0)


def bisect(excess: Callable[[float], float], low: float, high: float) -> float:
    """The first float in (low, high] at which `excess` is no longer positive; NaN if it is ever NaN."""
    while low < (middle := (low + high) / 2) < high:
        value = excess(middle)
        if math.isnan(value):
            return math.nan
        low, high = (middle, high) if value > 0 else (low, middle)
    return high


def discrete_law(probabilities: Floats, values: Floats | Ints | None = None) -> Law:
    """The law with these probabilities on `values`, by default 0, 1, 2, ..."""
    points = np.arange(len(probabilities)) if values is None else values
    order = np.argsort(points, kind="stable")
    ordered, beyond = points[order].astype(float), _from_each_on(probabilities[order])
    return Law(
        float(probabilities @ points),
        lambda x: float(beyond[np.searchsorted(ordered, x, side="right")]),
        float(ordered[0]),
    )


def _from_each_on(probabilities: Floats) -> Floats:
    return np.append(np.cumsum(probabilities[::-1])[::-1], 0.0)


def deferred(mean: float, build: Callable[[], Law]) -> Law:
    """A law whose distribution is costly, and is worked out only if it is asked for."""
    built = cache(build)
    return Law(mean, lambda x: built().probability(">", x))


def law_of(distribution: Distribution) -> Law:
    """An input distribution as a law. Its tail comes from inverting the quantile function."""

    def at_most(x: float, u: float) -> float:
        return float(distribution.quantile(np.array([min(u, 1 - 2.0**-53)]))[0] <= x)

    return Law(distribution.mean, lambda x: 1 - bisect(lambda u: at_most(x, u), 2.0**-60, 1.0))


def poisson_terms(mean: float) -> tuple[Ints, Floats]:
    """The counts that hold all but a negligible part of a Poisson law, and their probabilities."""
    reach = 12 * math.sqrt(mean) + 40
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach))
    with np.errstate(divide="ignore"):
        logs = np.concatenate([[0.0], np.cumsum(np.log(mean / counts[1:]))])
    weights = np.exp(logs - logs.max())
    return counts, weights / weights.sum()


def delay_laws(found: Floats, servers: int, mean_service: float) -> Laws:
    """Wait and sojourn at exponential servers, first come first served, given the law of the number found.

    While all are busy, completions come at the ticks of a Poisson clock. A customer waits for one tick
    more than the queue found, and each later tick ends its own service with probability 1 / servers.
    """
    tick = mean_service / servers
    ticks = np.concatenate([[found[:servers].sum()], found[servers:]])
    counts, beyond = np.arange(len(ticks)), _from_each_on(ticks)[1:]
    with np.errstate(divide="ignore"):
        log_stay = math.log(max(1 - 1 / servers, 1e-18))
        log_in_service = np.logaddexp.accumulate(np.log(ticks) - counts * log_stay)

    def tail(time: float, with_service: bool) -> float:
        if time > 100 * tick * (len(ticks) + 10 * servers):
            return 0.0
        elapsed, weights = poisson_terms(time / tick)
        capped = np.minimum(elapsed, len(ticks) - 1)
        in_service = np.exp(log_in_service[capped] + elapsed * log_stay) if with_service else 0.0
        return float(weights @ (beyond[capped] + in_service))

    wait = tick * float(ticks @ counts)
    return {
        "wait": Law(wait, lambda time: tail(time, False)),
        "sojourn": Law(wait + mean_service, lambda time: tail(time, True)),
    }


def count_laws(present: Floats, servers: int) -> Laws:
    """The number present and the number waiting, from the law of the first."""
    waiting = np.maximum(np.arange(len(present)) - servers, 0)
    return {"number": discrete_law(present), "queue_length": discrete_law(present, waiting)}
