"""Two to four priorities at one server, each with its own law. A class may be as rare as 1 in 1,000."""

import numpy as np

from random_models import draws
from random_models.draws import Problem, Rng, exponential, pick
from regensim import Network
from regensim.network import Arrivals, CustomerClass, Station, Step


def draw(rng: Rng) -> Problem:
    size = int(rng.integers(2, 5))
    weights = np.array([draws.log_uniform(rng, 1, 0.001, 3) for _ in range(size)])
    shares, means = weights / weights.sum(), rng.uniform(0.3, 3, size)
    classes = {
        f"c{rank}": CustomerClass(
            share=share, priority=rank, route=[Step(station="desk", service=draws.law(rng, mean))]
        )
        for rank, (share, mean) in enumerate(zip(shares.tolist(), means.tolist(), strict=True))
    }
    arrivals = Arrivals(interarrival=exponential(float(shares @ means) / draws.load(rng)))
    model = Network(arrivals=[arrivals], stations={"desk": Station()}, classes=classes)
    return draws.solved(model, f"{pick(rng, list(classes))}.{pick(rng, ['wait', 'sojourn'])}")
