"""Two priorities at one server, where the lower resumes or restarts."""

import math

from random_models import draws
from random_models.draws import Problem, Rng, exponential, pick
from regensim import Network, distribution
from regensim.network import Arrivals, CustomerClass, Station, Visit
from regensim.variates.distributions import Distribution


def network(preemption: str, *demands: tuple[float, Distribution]) -> Network:
    """Classes `top` and `low`, from the rate and the service time of each."""
    classes = {
        name: CustomerClass(
            arrivals=[Arrivals(interarrival=exponential(1 / rate), to="desk")],
            priority=rank,
            stations={"desk": Visit(service=service)},
        )
        for rank, (name, (rate, service)) in enumerate(zip(["top", "low"], demands, strict=True))
    }
    return Network(stations={"desk": Station(preemption=preemption)}, classes=classes)


def draw(rng: Rng) -> Problem:
    load, size = draws.load(rng), draws.log_uniform(rng, 0.3, 3)
    rate, urgent = load * rng.uniform(0.1, 0.7), draws.law(rng, 1)
    if rng.random() < 0.6:
        model = network("resume", (rate, urgent), ((load - rate) / size, draws.law(rng, size)))
        return draws.solved(model, pick(rng, ["top.wait", "low.wait", "low.sojourn", "number"]))
    # Gaver (1962): the low class sees a server that fails for the top class's busy periods.
    busy, busy_square = 1 / (1 - rate), urgent.moment(2) / (1 - rate) ** 3
    tries = math.exp(rate * size)
    whole = (tries - 1) * (1 / rate + busy)
    whole_square = (
        2 * whole**2
        + (tries - 1) * (busy_square + 2 * busy / rate + 2 / rate**2)
        - 2 * size * tries * (1 / rate + busy)
    )
    low_rate = (load - rate) / (1 - rate) / whole
    first_start = low_rate * whole_square / (1 - low_rate * whole) + rate * busy_square / (1 + rate * busy)
    model = network("restart", (rate, urgent), (low_rate, distribution("deterministic", value=size)))
    return Problem(model, "low.sojourn", first_start / 2 + whole)
