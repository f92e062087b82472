"""Models from 1% to 50% over capacity: plain queues, blocked lines, and lines behind a limit."""

from random_models import draws
from random_models.draws import OVERLOADED, Problem, Rng, exponential
from random_models.families.blocking import line
from regensim import Network, Queue
from regensim.network import Arrivals, Limit, Station


def draw(rng: Rng) -> Problem:
    load, shape = 1 + draws.log_uniform(rng, 0.5, 0.01), rng.random()
    measure = draws.pick(rng, ["sojourn", "number", "throughput", "p90(sojourn)"])
    if shape < 0.2:
        count = draws.servers(rng)
        queue = Queue(interarrival=exponential(1 / (count * load)), service=draws.law(rng, 1), servers=count)
        return Problem(queue, measure, OVERLOADED)
    if shape < 0.6:
        return Problem(line(rng, load)[0], measure, OVERLOADED)
    # Two equal exponential stations that always hold n between them pass n / (n + 1) per service time.
    size = int(rng.integers(1, 6))
    network = Network(
        arrivals=[Arrivals(interarrival=exponential((size + 1) / size / load), to="a")],
        stations={"a": Station(service=exponential(1), next="b"), "b": Station(service=exponential(1))},
        limits=[Limit(stations=["a", "b"], size=size)],
    )
    return Problem(network, measure, OVERLOADED)
