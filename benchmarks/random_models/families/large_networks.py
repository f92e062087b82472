"""Product-form networks of 8 to 40 stations, open or closed, whose controls are pooled."""

from dataclasses import replace

from random_models import draws
from random_models.draws import Problem, Rng, exponential, log_uniform, pick
from workloads import build, tangle


def draw(rng: Rng) -> Problem:
    size, closed = round(log_uniform(rng, 8, 40, 2)), rng.random() < 0.4
    population = round(size * log_uniform(rng, 0.5, 4)) * closed
    model = build(tangle(size, int(rng.integers(2**32)), pick(rng, [1, 4]), population))
    stations = {
        name: replace(station, service=exponential(station.service.mean))
        for name, station in model.stations.items()
    }
    model = replace(model, stations=stations)
    if rng.random() < 0.6:
        return draws.solved(model, pick(rng, ["sojourn", "throughput" if closed else "number"]))
    return draws.any_statistic(rng, model, "s3.number")
