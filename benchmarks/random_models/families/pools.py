"""Stages that all need a worker from one pool. With equal exponential times they are one M/M/c queue."""

from random_models import draws
from random_models.draws import Problem, Rng, exponential
from regensim import Network, Queue
from regensim.network import Arrivals, Station
from regensim.variates.distributions import Distribution


def stages(services: list[Distribution], workers: int, load: float) -> Network:
    names = [f"s{index}" for index in range(len(services))]
    stations = {
        name: Station(service=service, servers=workers, uses=["staff"], next=following)
        for name, service, following in zip(names, services, [*names[1:], None], strict=True)
    }
    gap = exponential(sum(service.mean for service in services) / (workers * load))
    return Network(
        arrivals=[Arrivals(interarrival=gap, to="s0")], stations=stations, pools={"staff": workers}
    )


def draw(rng: Rng) -> Problem:
    count, workers, load = int(rng.integers(2, 5)), round(draws.log_uniform(rng, 1, 30, 2)), draws.load(rng)
    if rng.random() < 0.3:
        services = [draws.law(rng, rng.uniform(0.3, 3)) for _ in range(count)]
        return Problem(stages(services, workers, load), "staff.utilization", load)
    alike = Queue(interarrival=exponential(1 / (workers * load)), service=exponential(1), servers=workers)
    return draws.any_statistic(rng, alike, "number")._replace(
        model=stages([exponential(1)] * count, workers, load)
    )
