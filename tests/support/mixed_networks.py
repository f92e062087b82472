"""Random networks that mix every behaviour of a station."""

import math
import random

from regensim.errors import InputError
from regensim.models.network import (
    Arrivals,
    Breakdowns,
    CustomerClass,
    Limit,
    Network,
    Population,
    Station,
    Step,
    Visit,
)
from regensim.variates.distributions import Deterministic, Exponential, Uniform, Weibull

_SMOOTH = [Exponential(0.7), Uniform(0.2, 1.6), Weibull(2, 1), Exponential(2)]
_WHOLE = [Deterministic(1), Deterministic(1), Deterministic(2), Deterministic(3)]


def mixed_network(seed):
    """Candidates are drawn until one is not refused."""
    rng = random.Random(seed)
    while True:
        try:
            return _Candidate(rng).network()
        except InputError:
            continue


class _Candidate:
    """Whole-number times make ties. Sharing divides times, so that rounding would decide those."""

    def __init__(self, rng):
        self.rng, self.pick = rng, rng.choice
        self.names = list("abcd"[: rng.randint(1, 4)])
        self.laws = self.pick([_SMOOTH, _WHOLE, _SMOOTH + _WHOLE])
        self.pools = {name: rng.randint(1, 3) for name in "pq"[: self.pick([0, 0, 1, 2])]}

    def maybe(self, chance, value, otherwise=None):
        return value if self.rng.random() < chance else otherwise

    def law(self):
        return self.pick(self.laws)

    def routing(self, always):
        targets = sorted({always, *self.rng.choices(self.names, k=self.rng.randint(0, 2))})
        return dict.fromkeys(targets, 1 / len(targets))

    def station(self, onward):
        room = self.pick([None, None, 0, 1, 3])
        keys = {
            "service": self.law() if self.laws is _SMOOTH else self.maybe(0.1, Deterministic(0), self.law()),
            "servers": self.pick([1, 1, 2, 3, 1 if room is not None else math.inf]),
            "waiting_room": room,
            "next": self.routing(onward),
            "copies": self.pick([1, 1, 1, 2, 3]),
            "dispatch": self.pick(["random", "round_robin", "shortest_queue", "best_of_2"]),
        }
        if room is not None:
            keys |= self.pick([{}, {"when_full": "block"}, {"overflow": self.pick(self.names)}])
        if self.laws is _SMOOTH and self.rng.random() < 0.4:
            return Station(**keys, discipline="processor_sharing")
        if self.rng.random() < 0.4:
            keys |= {"patience": self.law(), "on_abandon": self.maybe(0.5, self.pick(self.names), "exit")}
        failing = Breakdowns(up=self.law(), repair=self.law(), clock=self.pick(["busy", "always"]))
        return Station(
            **keys,
            discipline=self.pick(["fcfs", "fcfs", "lcfs", "random"]),
            preemption=self.pick(["none", "resume", "restart"]),
            breakdowns=self.maybe(0.35, failing),
            uses=[pool for pool in self.pools if self.rng.random() < 0.6],
        )

    def stream(self, routed=False):
        if self.rng.random() < 0.15:
            return Arrivals(to=None if routed else self.pick(self.names), saturated=True)
        batch = self.pick([1, 1, 2, {1: 0.5, 3: 0.5}])
        return Arrivals(interarrival=self.law(), to=None if routed else self.routing("a"), batch=batch)

    def customer_class(self):
        priority, sort = self.rng.randint(0, 2), self.pick(["share", "share", "open", "routed", "closed"])
        visits = {
            name: Visit(service=self.maybe(0.4, self.law()), patience=self.maybe(0.15, self.law()))
            for name in self.names
        }
        if sort == "closed":
            ring = zip(self.names, [*self.names[1:], "a"], strict=True)
            visits = {name: Visit(service=self.law(), next=self.routing(onward)) for name, onward in ring}
            source = {"population": Population(size=self.rng.randint(1, 4), at=self.pick(self.names))}
        elif sort == "routed":
            route = [Step(station=self.pick(self.names), service=self.maybe(0.5, self.law())) for _ in "123"]
            source = {"arrivals": [self.stream(routed=True)], "route": route}
        else:
            source = {"share": 1} if sort == "share" else {"arrivals": [self.stream()]}
        return {"priority": priority, "stations": visits, **source}

    def network(self):
        onward = [*self.names[1:], "exit"]
        classes = [self.customer_class() for _ in range(self.pick([0, 2, 3, 3]))]
        sharing = [each for each in classes if "share" in each]
        for each in sharing:
            each["share"] = 1 / len(sharing)
        limited = self.rng.sample(self.names, self.rng.randint(1, len(self.names)))
        return Network(
            stations={name: self.station(to) for name, to in zip(self.names, onward, strict=True)},
            arrivals=[self.stream()] if sharing or not classes else [],
            classes={f"class{index}": CustomerClass(**each) for index, each in enumerate(classes)},
            limits=self.maybe(0.3, [Limit(stations=limited, size=self.rng.randint(1, 5))], []),
            pools=self.pools,
        )
