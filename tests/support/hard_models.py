"""Models that lead a run astray if it believes only what it has seen, with their true values."""

import math
from typing import NamedTuple

import numpy as np

from regensim import Chain, Network, Queue, distribution
from regensim.estimators.precision import Precision
from regensim.network import Arrivals, CustomerClass, Station
from regensim.procedures.request import Request
from regensim.procedures.steady_state import estimate_model
from support.known_models import CONFIDENCE, exponential, queue


class Trap(NamedTuple):
    model: object
    measure: str
    truth: float

    def run(self, seed, precision=None, **options):
        """As a user's model would be run, with no exact value to expose a miss."""
        precision = precision and Precision.parse(precision)
        request = Request(
            measures=[self.measure],
            confidence=CONFIDENCE,
            precision=precision,
            consult_theory=False,
            **options,
        )
        return estimate_model(self.model, request, seed=seed).estimates[0]

    def covered_by(self, estimate):
        return estimate.lower <= self.truth <= estimate.upper


def constant(value):
    return distribution("deterministic", value=value)


def fed(gap, stations, **options):
    return Network(arrivals=[Arrivals(interarrival=exponential(gap), to="a")], stations=stations, **options)


def halves(meeting):
    """Two clusters of two states, of which the second earns 1."""
    steps = np.kron([[1 - meeting, meeting], [meeting, 1 - meeting]], np.full((2, 2), 0.5))
    return Chain.from_matrix(transitions=steps, reward=[0, 0, 1, 1])


def long_trip(chance):
    """The rarer the trip, the longer it is, so that half a customer is away on average."""
    stations = {
        "a": Station(service=exponential(1), next={"slow": chance, "exit": 1 - chance}),
        "slow": Station(service=constant(1 / chance), servers=math.inf),
    }
    return Trap(fed(2, stations), "prob(number > 0)", 1 - 0.5 * math.exp(-0.5))


_LONG_TAIL = distribution("lognormal", mean=1, sd=3)
_RARE_GAP = distribution("hyperexponential", means=[1, 1e4], probabilities=[1 - 1e-5, 1e-5])
_RANKS = {"hi": CustomerClass(share=0.001, priority=1), "lo": CustomerClass(share=0.999, priority=2)}

MANY_SERVERS = Trap(queue(150, _LONG_TAIL, servers=200), "utilization", 0.75)
WIDE_DELAY = Trap(queue(1000, _LONG_TAIL, servers=math.inf), "number", 1000)
OVERLOADED_ROOM = Trap(queue(1.05, constant(1), waiting_room=99), "loss", 0.04762)
RARE_LONG_GAP = Trap(
    Queue(interarrival=_RARE_GAP, service=distribution("erlang", shape=2, mean=0.5)), "number", 0.7955
)
RARE_CLASS = Trap(fed(1.25, {"a": Station(service=exponential(1))}, classes=_RANKS), "p90(hi.wait)", 2.081)
PLAIN_QUEUE = Trap(queue(0.8), "wait", 4)
DISTANT_HALVES = Trap(halves(1e-5), "reward", 0.5)
LINE_OVER_CAPACITY = fed(
    1 / 0.7,
    {
        "a": Station(service=exponential(1), next="b"),
        "b": Station(service=exponential(1), waiting_room=0, when_full="block"),
    },
)
