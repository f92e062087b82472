"""Choices whose right answers theory gives. The close ones put a wrong design just outside the tolerance."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from regensim import InputError, Queue, distribution, optimize_model, solve_model

TOLERANCE = 0.02
JUST_OUTSIDE = 1.05 * TOLERANCE


def markov_queue(rate, **fields):
    service = distribution("exponential", mean=1)
    return Queue(interarrival=distribution("exponential", rate=rate), service=service, **fields)


def exact(model, measure):
    return solve_model(model, measure)[measure].estimate


class Problem(NamedTuple):
    """`cost` is the exact objective, to be least. `margin` is the constraint's, relative to its bound."""

    model: Queue
    question: dict
    cost: Callable
    margin: Callable = lambda model: 0.0

    def decide(self, seed, confidence):
        options = {
            "tolerance": f"{TOLERANCE:%}",
            "observations": 1000,
            "seed": seed,
            "confidence": confidence,
        }
        return optimize_model(self.model, **self.question, **options)

    def allowed(self):
        """The values of the designs that the guarantee allows, the truly best first."""
        vary, designs = self.question["vary"], []
        for values in (dict(zip(vary, each, strict=True)) for each in product(*vary.values())):
            model = replace(self.model, **values)
            try:
                designs.append((self.cost(model), self.margin(model), values))
            except InputError:
                continue
        assert all(math.isfinite(cost + margin) for cost, margin, _ in designs)
        best = min(cost for cost, margin, _ in designs if margin >= 0)
        good = [each for each in designs if each[0] <= best + TOLERANCE * abs(best) and each[1] >= -TOLERANCE]
        return [values for _, _, values in sorted(good, key=lambda each: (each[1] < 0, each[0]))]


def fewest_servers(margin_of_four):
    model, measure = markov_queue(2.4), "prob(wait <= 0.25)"
    bound = exact(replace(model, servers=4), measure) / (1 + margin_of_four)
    question = {
        "vary": {"servers": range(1, 9)},
        "minimize": "servers",
        "subject_to": f"{measure} >= {bound}",
    }
    return Problem(model, question, lambda each: each.servers, lambda each: exact(each, measure) / bound - 1)


def servers_against_waiting():
    """Waiting is priced so that four servers cost just over the tolerance more than five."""
    model = markov_queue(2.4)
    four, five = (exact(replace(model, servers=count), "wait") for count in (4, 5))
    price = (5 * (1 + JUST_OUTSIDE) - 4) / (four - five * (1 + JUST_OUTSIDE))
    question = {"vary": {"servers": range(3, 9)}, "minimize": f"servers + {price} * wait"}
    return Problem(model, question, lambda each: each.servers + price * exact(each, "wait"))


def most_profit():
    question = {"vary": {"servers": range(4, 9)}, "maximize": "4 * throughput - servers"}
    return Problem(
        markov_queue(4, waiting_room=0), question, lambda each: each.servers - 4 * exact(each, "throughput")
    )


def shortest_wait_within_a_loss():
    """A smaller room shortens the wait, and the room of two loses just over the tolerance too many."""
    model = markov_queue(0.9)
    bound = exact(replace(model, waiting_room=2), "loss") / (1 + JUST_OUTSIDE)
    question = {"vary": {"waiting_room": range(1, 6)}, "minimize": "wait", "subject_to": f"loss <= {bound}"}
    return Problem(
        model, question, lambda each: exact(each, "wait"), lambda each: 1 - exact(each, "loss") / bound
    )


PROBLEMS = {
    "fewest servers; four just fail": lambda: fewest_servers(-JUST_OUTSIDE),
    "fewest servers; four only just pass": lambda: fewest_servers(1e-4),
    "servers against waiting; a close second": servers_against_waiting,
    "most profit; a flat top": most_profit,
    "shortest wait within a loss; a better one just fails": shortest_wait_within_a_loss,
}
