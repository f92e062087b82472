"""The rules of docs/reference/time.md, added as plainly as possible to those of `slow_network`."""

import itertools
import math
import random
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace

from regensim.errors import InputError
from regensim.models.network import EXIT
from regensim.models.schedule import Schedule
from support.mixed_networks import mixed_network
from support.slow_network import ARRIVAL, COMPLETION, SlowNetwork

CHANGE, PERIOD = -1, 12


def scheduled_network(seed):
    """A mixed network, some of whose rates, servers and pools change at whole times."""
    rng, network = random.Random(-seed), mixed_network(seed)
    while True:
        with suppress(InputError):
            return _with_schedules(network, rng)


def _with_schedules(network, rng):

    def varied(level, values):
        slots = rng.choice([2, 3, 4, 6])
        return (
            rng.sample([values[-1], *rng.choices(values, k=slots - 1)], slots)
            if rng.random() < 0.7
            else level
        )

    def station(rules):
        if rules.breakdowns or rules.servers == math.inf:
            return rules
        servers = varied(rules.servers, [1, 2, 3] if rules.shares else [0, 1, 2, 3])
        return replace(rules, servers=servers, shift_end=rng.choice([None, "finish", "hand_over"]))

    def streams(given):
        rates = [None if each.saturated else varied(None, [0, 0.3, 1.5]) for each in given]
        return [
            type(each)(arrival_rate=rate, to=each.to, batch=each.batch) if rate else each
            for each, rate in zip(given, rates, strict=True)
        ]

    return replace(
        network,
        stations={name: station(rules) for name, rules in network.stations.items()},
        arrivals=streams(network.arrivals),
        classes={
            name: replace(kind, arrivals=streams(kind.arrivals)) for name, kind in network.classes.items()
        },
        pools={name: varied(size, [0, 1, 2, 3]) for name, size in network.pools.items()},
        period=PERIOD,
        shift_end=rng.choice(["finish", "hand_over"]),
    )


def value_at(level, time):
    return (
        level.values[int(time % PERIOD * len(level.values) // PERIOD)]
        if isinstance(level, Schedule)
        else level
    )


class SlowDays(SlowNetwork):
    """One replication, or periods up to `end`. `sums` and `samples` are by name and bin, None for overall."""

    def __init__(self, network, streams, window, end):
        self.window, self.end, self.closed, self.going_out = window, end, False, None
        self.sums, self.samples, self.seats = Counter(), defaultdict(list), {}
        super().__init__(network, streams)
        for time in range(end + 1):
            self.schedule(time, time, CHANGE, self.change)

    def run_out(self):
        while not self.closed or (self.window.follows and self.census()):
            subject = min(self.calendar, key=lambda each: self.calendar[each][:3])
            then, _, _, action = self.calendar.pop(subject)
            self.watch(then - self.now)
            self.now = then
            action()
        for copy in self.every_copy() * (not self.window.repeats):
            for customer in copy.holders * (not copy.rules.shares):
                if customer.visit.state != "done":
                    self.count_wait(customer)

    def every_copy(self):
        return list(itertools.chain(*self.copies.values()))

    def census(self):
        unplaced = sum(not each.visit for copy in self.every_copy() for each in copy.blocked)
        return sum(copy.present for copy in self.every_copy()) + sum(map(len, self.gates.values())) + unplaced

    # The timetable

    def level(self, level):
        """Past the end, the last value above 0."""
        if self.now < self.end or not self.window.follows:
            return value_at(level, self.now)
        return next(size for time in range(self.end - 1, -1, -1) if (size := value_at(level, time)))

    def first_size(self, level):
        return value_at(level, 0)

    def change(self):
        if self.now == self.end:
            self.closed = True
            self.calendar = {key: event for key, event in self.calendar.items() if event[1] != ARRIVAL}
            if not self.window.follows:
                return
        anew = self.now % PERIOD == 0 and self.window.repeats
        copies = [
            copy
            for copy in self.every_copy()
            if isinstance(copy.rules.servers, Schedule)
            and (anew or self.level(copy.rules.servers) != copy.size)
        ]
        pools = [
            name
            for name, level in sorted(self.network.pools.items())
            if self.level(level) != self.pools[name]
        ]
        for copy in copies:
            self.resize(copy, self.level(copy.rules.servers))
        self.pools |= {name: self.level(self.network.pools[name]) for name in pools}
        for copy in copies:
            if (copy.rules.shift_end or self.network.shift_end) == "hand_over" and not copy.rules.shares:
                while len(copy.holders) > copy.size and self.relieve([copy]):
                    pass
        for name in pools * (self.network.shift_end == "hand_over"):
            while self.units_taken(name) > self.pools[name] and self.relieve(self.users(name)):
                pass
        for copy in self.every_copy():
            if copy in copies or set(pools) & set(copy.rules.uses):
                self.serve_waiting(copy)
        for copy in copies:
            while copy.blocked and copy.present < copy.capacity:
                self.move(copy.blocked.pop(0))
            self.feed(copy)

    def resize(self, copy, size):
        sharers = [each for each in copy.holders if copy.rules.shares and each.visit.state == "working"]
        for each in sharers:
            each.visit.left -= (self.now - copy.shared_until) * min(1, copy.size / len(sharers))
        copy.shared_until, copy.size = self.now, size
        if sharers:
            first = min(sharers, key=lambda each: each.visit.left)
            time = first.visit.left * max(1, len(sharers) / size)
            self.schedule(copy, time, COMPLETION, lambda: self.complete(first))

    def relieve(self, copies):
        def order(customer):
            ranks = sorted({kind.priority for kind in self.classes.values()})
            preempts = customer.visit.copy.rules.preemption != "none"
            return ranks.index(self.priority(customer)) * preempts, self.seats[customer]

        holders = (each for copy in copies for each in copy.holders if each.visit.state == "working")
        if working := [each for each in holders if each.visit.since + each.visit.left > self.now]:
            self.evict(max(working, key=order), resumes=True)
        return working

    def gap(self, name, stream):
        """Until as many arrivals are expected as the draw says."""
        owed, time = self.draw(name, stream.interarrival), self.now
        if not isinstance(stream.arrival_rate, Schedule):
            return owed
        while owed > (expected := value_at(stream.arrival_rate, time) * (math.floor(time) + 1 - time)):
            owed, time = owed - expected, math.floor(time) + 1
        return time + owed / value_at(stream.arrival_rate, time) - self.now

    def start(self, customer):
        self.seats[customer] = next(self.tickets)
        super().start(customer)

    def victim(self, customer, copy):
        short = any(self.units_taken(pool) > self.pools[pool] for pool in copy.rules.uses)
        return None if short or len(copy.holders) > copy.size else super().victim(customer, copy)

    def feed(self, copy):
        if not self.closed:
            super().feed(copy)

    def move(self, customer, has_server=True):
        if customer is self.going_out:
            customer.target, self.going_out = EXIT, None
        super().move(customer, has_server)

    # The books

    def bin_of(self, time):
        time = time % PERIOD if self.window.repeats else time
        return [span for span in self.window.bins if span[0] <= time < span[1]]

    def rows_now(self):
        return [None, *spans] if (spans := self.bin_of(self.now)) else []

    def rows_of(self, customer, came):
        return [None] * bool((customer.began or 0) >= self.window.warmup) + self.bin_of(came)

    def add(self, rows, name, top, bottom=1):
        for row in rows:
            self.sums.update({(name, row, "top"): top, (name, row, "bottom"): bottom})

    def watch(self, time):
        rows = self.rows_now()
        for name, copies in self.copies.items():
            busy = duty = waiting = 0
            for copy in copies:
                working = sum(each.visit.state == "working" for each in copy.holders)
                served = min(working, copy.size) if copy.rules.shares else working
                busy, waiting = busy + served, waiting + len(copy.queue) + working - served
                duty += (
                    max(copy.size, len(copy.holders) - working + served) if copy.is_scheduled else copy.size
                )
            self.add(rows, f"{name}.number", time * sum(copy.present for copy in copies), time)
            self.add(rows, f"{name}.queue_length", time * waiting, time)
            self.add(rows, f"{name}.utilization", time * busy, time * (duty if duty < math.inf else 1))
            self.add(rows, f"{name}.throughput", 0, time)
        for name, size in self.pools.items():
            self.add(
                rows,
                f"{name}.utilization",
                time * self.units_taken(name),
                time * max(size, self.units_taken(name)),
            )
        holding = (each for copy in self.every_copy() for each in (*copy.queue, *copy.holders))
        at_home = sum(self.homes.get(each.kind) == each.visit.copy.name for each in holding)
        self.add(rows, "number", time * (self.census() - at_home), time)

    def count_wait(self, customer):
        visit = customer.visit
        rows, name = self.rows_of(customer, visit.joined), visit.copy.name
        waited = visit.spent["waiting"]
        if visit.copy.rules.shares:
            waited = self.now - visit.joined - visit.size
        elif visit.state == "waiting":
            return
        self.add(rows, f"{name}.wait", waited)

    def complete(self, customer):
        name = customer.visit.copy.name
        self.count_wait(customer)
        self.add(self.rows_now(), f"{name}.throughput", 1, 0)
        self.note_if_going_out(customer)
        super().complete(customer)

    def abandon(self, customer):
        self.note_if_going_out(customer)
        super().abandon(customer)

    def note_if_going_out(self, customer):
        if self.closed and self.homes.get(customer.kind) == customer.visit.copy.name:
            self.going_out = customer

    def leave(self, customer):
        visit = customer.visit
        for row in self.rows_of(customer, visit.joined) * (visit.state == "done"):
            self.samples[f"p50({visit.copy.name}.sojourn)", row].append(self.now - visit.joined)
        super().leave(customer)

    def settle(self, customer, fate):
        began = customer.began
        ends = fate != "gate" and customer.target in (EXIT, self.homes.get(customer.kind))
        if (
            ends
            and fate != "lose"
            and customer.was_served
            and began is not None
            and (spans := self.bin_of(began))
        ):
            self.add([None, *spans], "sojourn", self.now - began)
        super().settle(customer, fate)
