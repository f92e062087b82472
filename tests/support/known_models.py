"""Models whose answers theory gives, for measuring how often the intervals cover."""

import math
from typing import NamedTuple

import numpy as np

from regensim import Chain, Network, Queue, distribution
from regensim.estimators.precision import Precision
from regensim.network import Arrivals, CustomerClass, Population, Station, Step
from regensim.procedures.request import Request
from regensim.procedures.steady_state import compare_models, estimate_model

CONFIDENCE = 0.9


def exponential(mean):
    return distribution("exponential", mean=mean)


def queue(rate, service=None, **options):
    return Queue(interarrival=exponential(1 / rate), service=service or exponential(1), **options)


def priorities():
    route = [Step(station="desk", service=exponential(1))]
    return Network(
        arrivals=[Arrivals(interarrival=exponential(1.25))],
        stations={"desk": Station()},
        classes={
            "urgent": CustomerClass(share=0.25, priority=1, route=route),
            "normal": CustomerClass(share=0.75, priority=2, route=route),
        },
    )


def open_network():
    return Network(
        arrivals=[Arrivals(interarrival=exponential(1), to="build")],
        stations={
            "build": Station(service=exponential(1.3), servers=2, next="test"),
            "test": Station(service=exponential(0.6), next={"repair": 0.2, "exit": 0.8}),
            "repair": Station(service=exponential(2.8), next="build"),
        },
    )


def closed_network():
    return Network(
        population=Population(size=20, at="terminals"),
        stations={
            "terminals": Station(service=exponential(60), servers=math.inf, next="cpu"),
            "cpu": Station(service=exponential(1), next={"terminals": 0.25, "disk": 0.6, "tape": 0.15}),
            "disk": Station(service=exponential(1.4), next="cpu"),
            "tape": Station(service=exponential(5), next="cpu"),
        },
    )


def random_chain(size=60):
    weights = np.random.default_rng(0).random((size, size)) ** 8 + 20 * np.eye(size)
    return Chain.from_matrix(transitions=weights / weights.sum(axis=1, keepdims=True))


def birth_death(size=200):
    return Chain.from_matrix(rates=0.85 * np.eye(size, k=1) + np.eye(size, k=-1))


class Case(NamedTuple):
    """A model, or a mapping of two variants whose difference is wanted."""

    title: str
    model: object
    measure: str
    options: tuple = ()

    def run(self, seed):
        precision = Precision.parse("5%")
        request = Request(
            measures=[self.measure], confidence=CONFIDENCE, precision=precision, **dict(self.options)
        )
        run = compare_models if isinstance(self.model, dict) else estimate_model
        estimate = run(self.model, request, seed=seed).estimates[-1]
        assert math.isfinite(estimate.exact)
        return estimate


_REGULAR_ARRIVALS = Queue(interarrival=distribution("deterministic", value=1.3), service=exponential(1))
_TWO_VALUES = distribution("empirical", values=[0.3, 1.1])
_TWO_DESIGNS = {"one": queue(0.8), "two": queue(0.8, exponential(2), servers=2)}

CASES = [
    Case("M/M/1 at load 0.3", queue(0.3), "wait"),
    Case("M/M/1 at load 0.95", queue(0.95), "wait"),
    Case("M/Weibull(0.6)/1 at load 0.8", queue(0.8, distribution("weibull", shape=0.6, mean=1)), "wait"),
    Case("M/lognormal(sd 2)/1 at load 0.6", queue(0.6, distribution("lognormal", mean=1, sd=2)), "wait"),
    Case("D/M/1 at load 0.77", _REGULAR_ARRIVALS, "wait"),
    Case("two-valued service at load 0.35", queue(0.5, _TWO_VALUES), "wait"),
    Case("M/M/50 at load 0.9", queue(45, servers=50), "wait"),
    Case("M/M/3 with room for 4", queue(2, servers=3, waiting_room=4), "loss"),
    Case("two priorities at load 0.8", priorities(), "normal.sojourn"),
    Case("open network with rework", open_network(), "sojourn"),
    Case("closed network of 20 users", closed_network(), "sojourn"),
    Case("sticky 60-state chain", random_chain(), "reward"),
    Case("200-state birth-death process", birth_death(), "reward"),
    Case("M/M/1 at load 0.8, quantile", queue(0.8), "p90(wait)"),
    Case("M/M/1 at load 0.8, tail", queue(0.8), "prob(wait > 15)"),
    Case("two slow servers less one fast", _TWO_DESIGNS, "sojourn"),
    Case("M/M/1 at load 0.8, no controls", queue(0.8), "wait", (("controls", "none"),)),
    Case("M/M/1 at load 0.8, batch means", queue(0.8), "wait", (("method", "batch_means"),)),
    Case("M/M/1 at load 0.8, replications", queue(0.8), "wait", (("method", "replications"),)),
]
