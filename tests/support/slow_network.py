"""The rules of docs/reference/network-rules.md, written as plainly as possible, for one arrival stream.

It shares nothing with the compiled loop but the names of the random streams.
"""

import itertools
from collections import Counter, defaultdict
from dataclasses import dataclass

from regensim.models.network import EXIT, CustomerClass, branches


@dataclass(eq=False)
class Customer:
    kind: str
    began: float | None
    target: str
    step: int = 0
    station: str | None = None
    joined: float = 0.0
    started: float = 0.0
    holds: frozenset = frozenset()


class SlowNetwork:
    def __init__(self, network, streams):
        self.network, self.streams, self.now = network, streams, 0.0
        self.classes = network.classes or {"": CustomerClass(share=1)}
        self.home = network.population.at if network.population else None
        self.calendar, self.tickets = [], itertools.count()
        self.present, self.inside = Counter(), Counter()
        self.queues, self.blocked, self.gates = defaultdict(list), defaultdict(list), defaultdict(list)
        self.completed, self.waited, self.lost, self.sojourns = Counter(), Counter(), Counter(), []
        if network.population:
            for _ in range(network.population.size):
                self.move(Customer("", None, self.home))
        else:
            self.schedule_arrival()

    def run(self, completions):
        while self.calendar and self.completed.total() < completions:
            self.calendar.sort()
            self.now, _, _, customer = self.calendar.pop(0)
            self.complete(customer) if customer else self.arrive()

    def choose(self, stream, chances):
        if len(chances) == 1:
            return next(iter(chances))
        u = self.streams.uniforms(stream, 1)[0]
        return next(
            key for key, top in zip(chances, itertools.accumulate(chances.values()), strict=True) if u < top
        )

    def schedule_arrival(self):
        gap = self.streams.draw("arrivals", self.network.arrivals[0].interarrival, 1)[0]
        self.calendar.append((self.now + gap, 1, next(self.tickets), None))

    def arrive(self):
        chances = {}
        for name, kind in sorted(self.classes.items()):
            entries = {kind.route[0].station: 1} if kind.route else branches(self.network.arrivals[0].to)
            chances |= {(name, station): kind.share * share for station, share in entries.items()}
        name, station = self.choose("entry/arrivals", chances)
        self.schedule_arrival()
        self.move(Customer(name, self.now, station), from_outside=True)

    def service_time(self, customer, station):
        route = self.classes[customer.kind].route
        if route and route[customer.step].service:
            name = f"service/{station}/{customer.kind}/{customer.step}"
            return self.streams.draw(name, route[customer.step].service, 1)[0]
        return self.streams.draw(f"service/{station}", self.network.stations[station].service, 1)[0]

    def start(self, customer):
        customer.started = self.now
        end = self.now + self.service_time(customer, customer.station)
        self.calendar.append((end, 0, next(self.tickets), customer))

    def complete(self, customer):
        here, route = customer.station, self.classes[customer.kind].route
        self.completed[here] += 1
        self.waited[here] += customer.started - customer.joined
        if route:
            customer.step += 1
            customer.target = route[customer.step].station if customer.step < len(route) else EXIT
        else:
            chances = branches(self.network.stations[here].next)
            customer.target = self.choose(f"routing/{here}/{customer.kind}", chances)
        self.move(customer)

    def group(self, station):
        return next((n for n, limit in enumerate(self.network.limits) if station in limit.stations), None)

    def fate(self, customer, from_outside):
        if customer.target == EXIT:
            return "exit"
        group, station = self.group(customer.target), self.network.stations[customer.target]
        if group is not None and group not in customer.holds:
            if self.inside[group] == self.network.limits[group].size:
                return "gate"
            self.inside[group] += 1
            customer.holds |= {group}
        if customer.target == customer.station or self.present[customer.target] < station.capacity:
            return "join"
        return "block" if station.when_full == "block" and not from_outside else "lose"

    def move(self, customer, from_outside=False):
        fate, origin = self.fate(customer, from_outside), customer.station
        if fate == "block":
            self.blocked[customer.target].append(customer)
            return
        if origin:
            self.leave(customer)
        kept = customer.holds & {self.group(customer.target)} if fate == "join" else frozenset()
        given_up = sorted(customer.holds - kept, key=lambda group: group == self.group(origin))
        self.inside.subtract(given_up)
        customer.holds = kept
        self.settle(customer, fate)
        if origin and self.blocked[origin] and self.present[origin] < self.network.stations[origin].capacity:
            self.move(self.blocked[origin].pop(0))
        for group in given_up:
            if self.gates[group] and self.inside[group] < self.network.limits[group].size:
                self.move(self.gates[group].pop(0))

    def leave(self, customer):
        origin, customer.station = customer.station, None
        self.present[origin] -= 1
        if origin == self.home:
            customer.began = self.now
        if queue := self.queues[origin]:
            first = min(queue, key=lambda waiting: self.classes[waiting.kind].priority)
            queue.remove(first)
            self.start(first)

    def settle(self, customer, fate):
        target = customer.target
        if fate == "gate":
            self.gates[self.group(target)].append(customer)
        elif fate == "lose":
            self.lost[target] += 1
            self.service_time(customer, target)
        elif target in (EXIT, self.home) and customer.began is not None:
            self.sojourns.append(self.now - customer.began)
        if fate == "join":
            customer.station, customer.joined = target, self.now
            self.present[target] += 1
            if self.present[target] > self.network.stations[target].servers:
                self.queues[target].append(customer)
            else:
                self.start(customer)
