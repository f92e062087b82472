"""Classes with their own sources, services and branching at a shared processor: open, closed or mixed."""

import math

from random_models import draws
from random_models.draws import Problem, Rng, exponential, log_uniform, pick
from regensim import Network
from regensim.network import Arrivals, CustomerClass, Population, Station, Visit


def customers(rng: Rng, load: float) -> CustomerClass:
    """A population, or a stream that takes this share of the processor."""
    work, to_disk = log_uniform(rng, 0.3, 3), rng.uniform(0.1, 0.6)
    closed = rng.random() < 0.6
    cpu = Visit(
        service=draws.law(rng, work), next={"disk": to_disk, "think" if closed else "exit": 1 - to_disk}
    )
    demand = work / (1 - to_disk)
    if not closed:
        return CustomerClass(
            arrivals=[Arrivals(interarrival=exponential(demand / load), to="cpu")], stations={"cpu": cpu}
        )
    size = int(rng.integers(1, 12))
    think = Visit(service=draws.law(rng, demand * size * log_uniform(rng, 0.5, 5)), next="cpu")
    return CustomerClass(population=Population(size=size, at="think"), stations={"cpu": cpu, "think": think})


def draw(rng: Rng) -> Problem:
    count, load = int(rng.integers(2, 4)), draws.load(rng)
    classes = {f"c{index}": customers(rng, load / count) for index in range(count)}
    stations = {
        "think": Station(service=exponential(1), servers=math.inf, next="cpu"),
        "cpu": Station(service=exponential(1), discipline="processor_sharing"),
        "disk": Station(service=exponential(0.4), next="cpu"),
    }
    measure = pick(rng, ["c0.sojourn", "c0.cpu.sojourn", "c1.disk.wait", "c1.throughput", "cpu.number"])
    return draws.solved(Network(stations=stations, classes=classes), measure)
