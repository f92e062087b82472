"""Chains built from a few parameters: the finite queue, machine repair and (s, S) inventory.

Each lists a state's outcomes in one fixed order of events, so that two members of a family that are
driven by the same uniforms tend to see the same event.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from regensim.basics.arrays import Floats, Ints
from regensim.basics.validation import non_negative, normalised, positive, whole
from regensim.errors import InputError
from regensim.models.chain import Chain

MOST_STATES = 200_000
MOST_STOCK_LEVELS = 2000
"""Every level can lead to every lower one, so the outcomes grow with the square of this."""
_MOST_FACILITIES = 8


def finite_queue(*, arrival_rate: float, service_rate: float, servers: int = 1, capacity: int) -> Chain:
    """The number present in an M/M/c queue that holds `capacity` customers, those in service included."""
    positive("arrival_rate", arrival_rate)
    positive("service_rate", service_rate)
    whole("servers", servers, 1)
    present = np.arange(whole("capacity", capacity, servers, MOST_STATES) + 1)
    departures, arrivals = np.minimum(present, servers) * service_rate, (present < capacity) * arrival_rate
    return _from_events(present.tolist(), [present - 1, present + 1], [departures, arrivals], present)


@dataclass(frozen=True, kw_only=True)
class Facility:
    """A repair shop that takes a `share` of the failures. `repair_rate` is that of one repairman."""

    repair_rate: float
    repairmen: int = 1
    share: float = 1.0

    def __post_init__(self) -> None:
        positive("repair_rate", self.repair_rate)
        whole("repairmen", self.repairmen, 1)
        positive("share", self.share)


def repairman(
    *, machines: int, spares: int = 0, failure_rate: float, facilities: Sequence[Facility]
) -> Chain:
    """Up to `machines` units work, and only those can fail. The reward is the number of failed units.

    A state counts the units at each of the parallel facilities, and is named like 9-0 if there are two.
    A uniform selects repairs before failures, and the last facility before the first.
    """
    units = whole("machines", machines, 1) + whole("spares", spares, 0)
    positive("failure_rate", failure_rate)
    counts = _placements(units, len(facilities))
    shares = normalised(
        [facility.share for facility in facilities], "the facilities' shares", ("facilities",)
    )
    failed = counts.sum(axis=1)
    failures = np.minimum(machines, units - failed) * failure_rate
    strides = (units + 1) ** np.arange(len(facilities))[::-1]
    codes = counts @ strides
    repairs = [
        np.minimum(held, shop.repairmen) * shop.repair_rate
        for held, shop in zip(counts.T, facilities, strict=True)
    ]
    targets = [np.searchsorted(codes, codes + step) for step in (*-strides[::-1], *strides[::-1])]
    rates = [*repairs[::-1], *(share * failures for share in shares[::-1])]
    return _from_events(["-".join(map(str, row)) for row in counts.tolist()], targets, rates, failed)


def _placements(units: int, facilities: int) -> Ints:
    """Every way to have at most `units` at the facilities, in lexicographic order."""
    if not 1 <= facilities <= _MOST_FACILITIES:
        raise InputError(f"list from 1 to {_MOST_FACILITIES} facilities, not {facilities}", ("facilities",))
    if (size := math.comb(units + facilities, facilities)) > MOST_STATES:
        raise InputError(
            f"{units:,} units give {size:,} states, and {MOST_STATES:,} is the most; "
            "describe the system as a closed network instead",
            ("machines",),
        )
    dividers = np.array(list(combinations(range(units + facilities), facilities)))
    return np.diff(dividers, prepend=-1) - 1


def _from_events(
    states: Sequence[object], targets: Sequence[Ints], rates: Sequence[ArrayLike], reward: Ints
) -> Chain:
    """A continuous-time chain from each event's target and rate in every state. A rate of 0 drops it."""
    sources = np.tile(np.arange(len(states)), len(targets))
    return Chain.from_outcomes(
        states,
        sources,
        np.concatenate(targets),
        np.concatenate(rates),
        continuous=True,
        reward=reward.tolist(),
    )


def geometric_demand(mean: float) -> Floats:
    """P(D = d) for the demands d = 0, 1, ... that `inventory` can tell apart."""
    ratio = positive("mean", mean) / (1 + mean)
    return ratio ** np.arange(MOST_STOCK_LEVELS) / (1 + mean)


def poisson_demand(mean: float) -> Floats:
    """P(D = d) for the demands d = 0, 1, ... that `inventory` can tell apart."""
    factors = np.log(positive("mean", mean) / np.arange(1, MOST_STOCK_LEVELS))
    return np.exp(np.concatenate([[0.0], np.cumsum(factors)]) - mean)


def inventory(*, reorder_below: int, order_up_to: int, demand: Floats) -> Chain:
    """The stock at the start of each period under an (s, S) policy with instant delivery.

    A period's demand is d with probability `demand[d]`; what is missing from 1 goes to larger demands. If
    it would leave less than `reorder_below`, the next period starts with `order_up_to`. Levels run from
    there downwards, without those that no demands lead to. A uniform selects the demand, smallest first.
    """
    lowest = whole("reorder_below", reorder_below, -(10**7))
    count = whole("order_up_to", order_up_to, lowest, lowest + MOST_STOCK_LEVELS - 1) - lowest + 1
    chances = np.pad([non_negative("demand", chance) for chance in demand[:count]], (0, count))[:count]
    if chances[0] >= 1:
        raise InputError("the demand is always 0, so the stock never moves", ("demand",))
    sources, targets = np.triu_indices(count)
    beyond = 1 - np.cumsum(chances)[::-1]
    chain = Chain.from_outcomes(
        range(order_up_to, lowest - 1, -1),
        np.concatenate([sources, np.arange(count)]),
        np.concatenate([targets, np.zeros(count, dtype=int)]),
        np.concatenate([chances[targets - sources], np.where(beyond > 1e-14, beyond, 0)]),
    )
    return chain.restricted(chain.recurrent_classes()[0])
