"""Models from 1% to 50% over capacity through breakdowns, pools, restarts, retries or overflow."""

import math
from dataclasses import replace

from random_models import draws
from random_models.draws import OVERLOADED, Problem, Rng, exponential
from random_models.families import breakdowns, pools, preemption
from regensim import Network, Queue, distribution
from regensim.network import Arrivals, Station


def fed(rate: float, **stations: Station) -> Network:
    return Network(arrivals=[Arrivals(interarrival=exponential(1 / rate), to="a")], stations=stations)


def shared_staff(rng: Rng, load: float) -> Network:
    return pools.stages([draws.law(rng, 1), draws.law(rng, 2)], int(rng.integers(1, 5)), load)


def pairs_of_pools(rng: Rng, load: float) -> Network:
    """Each of three stages needs two of three tools, so one works at a time, though no tool is overloaded."""
    tools, following = ["x", "y", "z", "x"], ["b", "c", None]
    stations = {
        name: Station(service=draws.law(rng, 1), uses=tools[index : index + 2], next=following[index])
        for index, name in enumerate("abc")
    }
    arrivals = [Arrivals(interarrival=exponential(3 / load), to="a")]
    return Network(arrivals=arrivals, stations=stations, pools=dict.fromkeys(tools, 1))


def restarts(rng: Rng, load: float) -> Network:
    rate = rng.uniform(0.1, 0.6)
    low = ((load - rate) * rate / math.expm1(rate), distribution("deterministic", value=1))
    return preemption.network("restart", (rate, draws.law(rng, 1)), low)


def endless_retries(rng: Rng, load: float) -> Network:
    desk = Station(service=draws.law(rng, 1), patience=draws.law(rng, 2), on_abandon="orbit")
    return fed(load, a=desk, orbit=Station(service=draws.law(rng, 5), servers=math.inf, next="a"))


def overflow(rng: Rng, load: float) -> Network:
    """One server without a room, offered a load of 1, turns half away."""
    first = Station(service=draws.law(rng, 1), waiting_room=0, overflow="b")
    return fed(1, a=first, b=Station(service=draws.law(rng, 2 * load)))


def batched_copies(rng: Rng, load: float) -> Queue:
    single = Queue(interarrival=exponential(3 / (4 * load)), service=draws.law(rng, 1), batch=3)
    return replace(single, copies=4, dispatch=draws.pick(rng, ["random", "shortest_queue"]))


def draw(rng: Rng) -> Problem:
    builders = [breakdowns.failing_queue, shared_staff, pairs_of_pools, restarts, endless_retries, overflow]
    model = draws.pick(rng, [*builders, batched_copies])(rng, 1 + draws.log_uniform(rng, 0.5, 0.01))
    return Problem(model, draws.pick(rng, ["sojourn", "number", "throughput", "p90(sojourn)"]), OVERLOADED)
