"""What a model's description says of any run of it: how long it takes to settle, and to meet what is rare.

A run cannot show what it has not yet met, so these floors come first. They set lengths and feed no estimate.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.diagnosis.spread import SKEWNESS_TO_STOP
from regensim.diagnosis.verdicts import MEMORIES_PER_RUN, Need
from regensim.exact.traffic import Flow, Traffic
from regensim.models.chain import Chain
from regensim.models.measures import OVER_TIME, PER_CUSTOMER, Measure
from regensim.models.network import Network
from regensim.models.window import Window
from regensim.variates.distributions import Distribution

_TOLERATED_BIAS = 0.05
"""What an empty start may leave after the warm-up, in standard deviations of the time still to be served."""
_WARM_UPS_PER_RUN = 16
"""Enough that a run whose budget cuts its warm-up short is warned of."""
_RELAXATIONS_TO_SETTLE = 8
_QUEUE_SKEWNESS = 5.0
"""A queue's mean over n relaxation times has a skewness near 8 / sqrt(n). A floor should err low."""
_FEWEST_REPLICATIONS = 128
"""To stop on. Fewer would not show whether a few bad days hold most of the variance."""
_MOST_CHAIN_WORK = 3e9
"""Operations to spend on a chain's return times, which is about a tenth of a second."""


class Foresight(NamedTuple):
    """In observations: the least warm-up, the least memory, and what each measure needs."""

    warm_up: int
    memory: int
    needs: list[Need]


class _Scale(NamedTuple):
    """A slow or rare part of a model. It lends n observations a skewness of `skewness` / sqrt(n)."""

    what: str
    warm_up: float = 0.0
    memory: float = 0.0
    skewness: float = 0.0

    @property
    def length(self) -> float:
        rare = (self.skewness / SKEWNESS_TO_STOP) ** 2
        return max(rare, MEMORIES_PER_RUN * self.memory, _WARM_UPS_PER_RUN * self.warm_up)


def _foresight(scales: Sequence[Sequence[_Scale]]) -> Foresight:
    """From the scales that bear on each measure."""
    every = [_Scale(""), *(scale for own in scales for scale in own)]
    longest = [max([_Scale(""), *own], key=lambda scale: scale.length) for own in scales]
    return Foresight(
        math.ceil(max(scale.warm_up for scale in every)),
        math.ceil(max(scale.memory for scale in every)),
        [Need(scale.length, scale.what) for scale in longest],
    )


def foresee_days(foresight: Foresight, window: Window, day: int) -> Foresight:
    """A day is the least that a row holds, so it takes enough of them, however many observations each has."""
    days, what = (MEMORIES_PER_RUN, "period") if window.repeats else (_FEWEST_REPLICATIONS, "replication")
    need = Need(days * day, f"a {what} has about {day:,} observation{'s' * (day != 1)}, and many are needed")
    return foresight._replace(needs=[max(each, need) for each in foresight.needs])


def foresee_network(
    network: Network, traffic: Traffic | None, measures: Sequence[Measure], *, endless: bool = True
) -> Foresight:
    """A run that is not `endless` has nothing to settle to or forget, and need only meet what is rare."""
    if traffic is None:
        return _foresight([[] for _ in measures])
    if endless and _is_clockwork(network):
        return Foresight(0, 0, [Need(surprise=False) for _ in measures])
    flows = _served_flows(network, traffic)
    pace = sum(flow.rate for own in flows.values() for flow in own)
    queueing = [name for name in flows if math.isfinite(network.stations[name].servers)]

    def services(what: str, names: Iterable[str], customer_class: str | None = None) -> _Scale:
        own = (
            flow for name in names for flow in flows[name] if customer_class in (None, flow.customer_class)
        )
        return _of_times(what, [(flow.rate, flow.service) for flow in own], pace)

    anywhere = services("the longest service times are rare", flows)
    shared = [services(anywhere.what, queueing), *_other_times(network, traffic, pace)]
    queues = dict(_queues(network, traffic, pace)) if endless else {}
    scales = []
    for measure in measures:
        names = [name for name in flows if measure.station in (None, name)]
        own = services(f"few customers bear on {measure.name}", names, measure.customer_class)
        overall = anywhere
        if measure.statistic != "mean" and measure.quantity in PER_CUSTOMER:
            # A long time that nobody queues behind counts once, like any other.
            tail = min(measure.level, 1 - measure.level) if measure.statistic == "quantile" else 1.0
            visits = sum(
                f.rate for n in names for f in flows[n] if measure.customer_class in (None, f.customer_class)
            )
            own = own._replace(skewness=math.sqrt(pace / visits / tail) if visits else 0.0)
            overall = anywhere._replace(skewness=0.0)
        averages = measure.statistic == "mean" and measure.quantity in (*PER_CUSTOMER, *OVER_TIME)
        waits = [q if averages and name in names else q._replace(skewness=0.0) for name, q in queues.items()]
        scales.append([overall, *shared, own, *waits])
    if not endless:
        scales = [[scale._replace(warm_up=0.0, memory=0.0) for scale in own] for own in scales]
    return _foresight(scales)


def _is_clockwork(network: Network) -> bool:
    """Whether evenly spaced customers, all alike, make one plain stop. If that is stable, none ever waits."""
    if len(network.stops) != 1 or len(network.inflows) != 1 or network.behaviours:
        return False
    random = any(each.law.variance for each in network.laws())
    return not random and not any(0 < chance < 1 for _, _, chance in network.forks())


def _served_flows(network: Network, traffic: Traffic) -> dict[str, list[Flow]]:
    """Each visited station's flows per unit of time, and no more of them than its servers can take."""
    servers = np.array([network.stations[name].all_servers for name in traffic.stations], dtype=float)
    with np.errstate(divide="ignore"):
        most = servers / traffic.work
    trips = 1.0
    if not network.inflows and len(network.populations) == 1:
        (population,) = network.populations.values()
        trips = min(population.size / traffic.work.sum(), most.min())
    return {
        name: [flow._replace(rate=flow.rate * min(trips, limit)) for flow in flows]
        for name, flows, limit in zip(traffic.stations, traffic.flows, most.tolist(), strict=True)
        if flows
    }


def _other_times(network: Network, traffic: Traffic, pace: float) -> Iterator[_Scale]:
    """Every law but the services. One with a role unknown here is a clock, drawn as often as it runs out."""
    clocks: dict[str, list[Distribution]] = defaultdict(list)
    for role, law, station, _ in network.laws():
        if role == "interarrival":
            yield _of_times("the longest gaps between arrivals are rare", [(1 / law.mean, law)], pace)
        elif role == "batch":
            yield _Scale("the largest batches are rare", skewness=law.moment(3) / law.moment(2) ** 1.5)
        elif role == "patience":
            # Only those whom the servers cannot take are sure to wait as long as they will.
            index = traffic.stations.index(station)
            spare = network.stations[station].all_servers / max(traffic.work[index], 1e-300)
            if spare < 1 and network.inflows and network.stations[station].waiting_room is None:
                waits = _of_times("the queue fills slowly", [(traffic.rates[index] * (1 - spare), law)], pace)
                yield waits._replace(memory=0.0, skewness=0.0)
        elif role != "service":
            clocks[station].append(law)
    for station, laws in clocks.items():
        rate = (network.stations[station].all_servers if station else 1) / sum(law.mean for law in laws)
        yield _of_times("breakdowns are rare", [(rate, law) for law in laws], pace)


def _of_times(what: str, draws: Sequence[tuple[float, Distribution]], pace: float) -> _Scale:
    """Times drawn at these rates, while `pace` observations are made per unit of time.

    Pooled, so that a branch counts by what it adds to the variance of the total time: much if it is rare
    and long, nothing if it is rare and short. With k_j the sum of rate * E X^j, that total has the skewness
    k_3 / k_2^1.5 per unit of time. A run that starts empty and drops time w lacks rate * E X (X - w)+ of it.
    """
    outlines = [(rate, *_outline(law)) for rate, law in draws]
    times = np.concatenate([[0.0], *(values for _, values, _ in outlines)])
    rates = np.concatenate([[0.0], *(rate * chances for rate, _, chances in outlines)])
    if not (unit := times.max()) or not rates @ times:
        return _Scale(what)
    order = np.argsort(times)
    times, rates, pace = times[order] / unit, rates[order] * unit, pace * unit
    first, second = (np.cumsum((rates * times**power)[::-1])[::-1] for power in (1, 2))
    third = rates @ times**3
    lacking = second - times * first
    warm_up = np.interp(-_TOLERATED_BIAS * math.sqrt(third), -lacking, times)
    memory = third / (6 * second[0])  # Half the correlation time of the number in progress.
    return _Scale(what, pace * warm_up, pace * memory, math.sqrt(pace) * third / second[0] ** 1.5)


@lru_cache(maxsize=256)
def _outline(law: Distribution) -> tuple[Floats, Floats]:
    """Values and their chances, far into the tail; less far if the third moment would grow without end."""
    decades = 13 if math.isfinite(law.moment(3)) else 6
    tails = np.logspace(0, -decades, 12 * decades + 1)
    values = law.quantile(1 - np.sqrt(tails[1:] * tails[:-1]))
    return values[np.isfinite(values)], -np.diff(tails)[np.isfinite(values)]


def _queues(network: Network, traffic: Traffic, pace: float) -> Iterator[tuple[str, _Scale]]:
    """How slowly each queue forgets, as a Brownian motion with its drift and variance, held within its room.

    Where customers may be lost on the way, or wait for another's server, a load is only a bound. It then
    tells how long a room may take to fill, and nothing of an unlimited queue.
    """
    if network.populations or "saturated" in network.behaviours:
        return
    gaps = max(held.law.variance / held.law.mean**2 for held in network.laws() if held.role == "interarrival")
    thinned = network.behaviours & {"patience", "waiting_room", "overflow"}
    for name, flows, rate, work in zip(
        traffic.stations, traffic.flows, traffic.rates, traffic.work, strict=True
    ):
        station = network.stations[name]
        load, room = work / station.all_servers, station.waiting_room
        if not load or room == 0 or "patience" in thinned or (room is None and (thinned or load >= 1)):
            continue
        services = sum(flow.rate * flow.service.moment(2) for flow in flows) * rate / work**2 - 1
        if not 1e-9 < (variance := load * gaps + min(load, 1) * services) < math.inf:
            continue
        visits = 1 / ((1 - load) ** 2 / variance + (variance * (math.pi / room) ** 2 if room else 0))
        filling = min(room / (load - 1), room**2 / variance) if room and load > 1 else 0.0
        per_visit = pace * station.copies * max(load, 1) / rate
        memory = visits * per_visit
        warm_up = _RELAXATIONS_TO_SETTLE * memory + 2 * filling * per_visit
        skewness = 0.0 if room else _QUEUE_SKEWNESS * math.sqrt(memory)
        yield name, _Scale(f"a queue at load {load:.3g} changes slowly", warm_up, memory, skewness)


def foresee_chain(chain: Chain, start: int, measures: Sequence[Measure]) -> Foresight:
    """From the moments of the steps between visits to `start`, which hold every rare and long excursion."""
    from scipy import sparse
    from scipy.sparse.csgraph import reverse_cuthill_mckee
    from scipy.sparse.linalg import splu

    size, steps = len(chain.states), sparse.csr_matrix(chain.matrix)
    order = reverse_cuthill_mckee(steps)
    steps, start = steps[order][:, order].tocoo(), int(np.argmax(order == start))
    if size * float(np.abs(steps.row - steps.col).max()) ** 2 > _MOST_CHAIN_WORK:
        return _foresight([[] for _ in measures])
    away = steps @ sparse.diags((np.arange(size) != start).astype(float))
    try:
        solve = splu((sparse.identity(size) - away).tocsc(), permc_spec="NATURAL").solve
        # The rising moments, E T, E T (T + 1) / 2 and E T (T + 1) (T + 2) / 6, from each state.
        moments = [rising := solve(np.ones(size)), rising := solve(rising), solve(rising)]
        first, second, third = (float(each[start]) for each in moments)
    except RuntimeError:
        first = second = third = math.nan
    if not 0 < min(first, second, third) <= third < math.inf:  # Some way back is lost in rounding.
        first, second, third = 1.0, 1e15, 1e30
    memory, skewness = third / (2 * second), 6 * third * math.sqrt(first) / (2 * second) ** 1.5
    scale = _Scale(
        "the chain's longest excursions are rare", _RELAXATIONS_TO_SETTLE * memory, memory, skewness
    )
    return _foresight([[scale] for _ in measures])
