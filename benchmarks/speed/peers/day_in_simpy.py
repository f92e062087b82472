"""One day of a network of plain stations in SimPy, with running sums in place of records."""

import random
from collections import Counter
from collections.abc import Callable, Generator
from functools import partial
from itertools import accumulate, cycle

import simpy

from regensim import Network
from regensim.models.station import EXIT, branches
from regensim.variates.distributions import Distribution, Exponential, Lognormal

Process = Generator[simpy.Event, None, None]


def _sampler(law: Distribution, rng: random.Random) -> Callable[[], float]:
    if isinstance(law, Exponential):
        return partial(rng.expovariate, 1 / law.mean)
    if isinstance(law, Lognormal):
        return partial(rng.lognormvariate, law.mu, law.sigma)
    # The one other law is a normal, whose cut at 0 lies nine standard deviations out.
    return partial(rng.gauss, law.mean, (law.moment(2) - law.mean**2) ** 0.5)


def one_day(model: Network, horizon: float, seed: int) -> tuple[Counter[str], Counter[str]]:
    """The total wait at each station, and its visits. Everybody is followed to the exit."""
    env, rng = simpy.Environment(), random.Random(seed)
    servers = {name: simpy.Resource(env, station.servers) for name, station in model.stations.items()}
    services = {name: _sampler(station.service, rng) for name, station in model.stations.items()}
    routes = {name: branches(station.next) for name, station in model.stations.items()}
    onward = {name: (list(route), list(accumulate(route.values()))) for name, route in routes.items()}
    waits, visits = Counter[str](), Counter[str]()
    (stream,) = model.arrivals

    def patient(at: str) -> Process:
        while at != EXIT:
            came = env.now
            with servers[at].request() as turn:
                yield turn
                waits[at] += env.now - came
                visits[at] += 1
                yield env.timeout(services[at]())
            targets, shares = onward[at]
            at = rng.choices(targets, cum_weights=shares)[0] if len(targets) > 1 else targets[0]

    def source() -> Process:
        rates, end = stream.arrival_rate.values, 0.0
        for rate in cycle(rates):
            end = min(end + model.period / len(rates), horizon)
            while env.now + (gap := rng.expovariate(rate)) < end:
                yield env.timeout(gap)
                env.process(patient(stream.to))
            if end == horizon:
                return
            yield env.timeout(end - env.now)

    env.process(source())
    env.run()
    return waits, visits
