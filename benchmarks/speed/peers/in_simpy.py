"""SimPy, with running sums in place of records. `length` is simulated time."""

import random
from collections.abc import Generator
from itertools import accumulate

import simpy

from regensim import Network, Queue
from regensim.models.network import branches
from regensim.variates.distributions import Exponential

Process = Generator[simpy.Event, None, None]


def mm1(model: Queue, length: int, seed: int) -> tuple[int, float]:
    env, expovariate = simpy.Environment(), random.Random(seed).expovariate
    arrivals, customers, total = simpy.Store(env), 0, 0.0

    def source(rate: float) -> Process:
        while True:
            yield env.timeout(expovariate(rate))
            arrivals.put(env.now)

    def server(rate: float) -> Process:
        nonlocal customers, total
        while True:
            arrival = yield arrivals.get()
            customers += 1
            total += env.now - arrival
            yield env.timeout(expovariate(rate))

    env.process(source(1 / model.interarrival.mean))
    env.process(server(1 / model.service.mean))
    env.run(until=length)
    return customers, total / customers


def shop(model: Network, length: int, seed: int) -> tuple[int, float]:
    env, rng = simpy.Environment(), random.Random(seed)
    groups = {name: simpy.Resource(env, station.servers) for name, station in model.stations.items()}
    kinds = model.classes.values()
    routes = [[(groups[step.station], 1 / step.service.mean) for step in kind.route] for kind in kinds]
    shares = list(accumulate(kind.share for kind in kinds))
    completions, departures, total = 0, 0, 0.0

    def job(route: list[tuple[simpy.Resource, float]]) -> Process:
        nonlocal completions, departures, total
        arrival = env.now
        for group, rate in route:
            with group.request() as machine:
                yield machine
                yield env.timeout(rng.expovariate(rate))
            completions += 1
        departures += 1
        total += env.now - arrival

    def source(rate: float) -> Process:
        while True:
            yield env.timeout(rng.expovariate(rate))
            env.process(job(rng.choices(routes, cum_weights=shares)[0]))

    env.process(source(1 / model.arrivals[0].interarrival.mean))
    env.run(until=length)
    return completions, total / departures


def q1(model: Network, length: int, seed: int) -> tuple[int, float]:
    env, rng = simpy.Environment(), random.Random(seed)
    servers = {name: simpy.Resource(env) for name in model.stations}
    laws = {name: station.service for name, station in model.stations.items()}
    weibulls = {
        name: (law.mean, 1) if isinstance(law, Exponential) else (law.scale, law.shape)
        for name, law in laws.items()
    }
    routing = branches(model.stations["cpu"].next)
    targets, shares = list(routing), list(accumulate(routing.values()))
    completions, responses, total = 0, 0, 0.0

    def user() -> Process:
        nonlocal completions, responses, total
        while True:
            yield env.timeout(rng.weibullvariate(*weibulls["terminals"]))
            completions += 1
            started, at = env.now, "cpu"
            while at != "terminals":
                with servers[at].request() as turn:
                    yield turn
                    yield env.timeout(rng.weibullvariate(*weibulls[at]))
                completions += 1
                at = rng.choices(targets, cum_weights=shares)[0] if at == "cpu" else "cpu"
            responses += 1
            total += env.now - started

    for _ in range(model.population.size):
        env.process(user())
    env.run(until=length)
    return completions, total / responses
