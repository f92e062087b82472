"""The rules of docs/reference/network-rules.md, written as plainly as possible.

It shares nothing with the compiled loop but the names of the random streams. Each class, and the network
itself, may have one stream of arrivals.
"""

import itertools
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from regensim.models.network import EXIT, CustomerClass, Station, Visit, branches
from regensim.models.schedule import Schedule

COMPLETION, SERVER_CHANGE, ABANDONMENT, ARRIVAL = range(4)


@dataclass(eq=False)
class Server:
    copy: "Copy"
    life: float = 0.0
    failed_at: float | None = None
    customer: "Customer | None" = None


@dataclass(eq=False)
class Copy:
    """`holders` have a server, in the order that they got it; `blocked` are waiting to get in."""

    name: str
    rules: Station
    size: float
    queue: list = field(default_factory=list)
    holders: list = field(default_factory=list)
    blocked: list = field(default_factory=list)
    servers: list = field(default_factory=list)
    shared_until: float = 0.0

    @property
    def present(self):
        return len(self.queue) + len(self.holders)

    @property
    def is_scheduled(self):
        return isinstance(self.rules.servers, Schedule)

    @property
    def capacity(self):
        """A server on overtime still has its place."""
        overtime = self.is_scheduled and not self.rules.shares
        places = max(self.size, len(self.holders) * overtime)
        return math.inf if self.rules.waiting_room is None else places + self.rules.waiting_room


@dataclass(eq=False)
class Visiting:
    """One visit. `state` is waiting, working, stalled or done, and has held `since`."""

    copy: Copy
    joined: float
    ticket: int
    since: float
    state: str = "waiting"
    size: float | None = None
    left: float = 0.0
    delay: float = 0.0
    spent: Counter = field(default_factory=Counter)
    server: Server | None = None


@dataclass(eq=False)
class Customer:
    kind: str
    began: float | None
    target: str
    chosen: Copy | None = None
    step: int = 0
    visit: Visiting | None = None
    holds: frozenset = frozenset()
    has_quit: bool = False
    was_served: bool = True


class SlowNetwork:
    """`totals` are by what and station. `stays` and `trips` list when each ended and how long it took."""

    def __init__(self, network, streams):
        self.network, self.streams, self.now = network, streams, 0.0
        self.classes = dict(sorted(network.classes.items())) or {"": CustomerClass(share=1)}
        populations = {name: kind.population or network.population for name, kind in self.classes.items()}
        self.homes = {name: each.at for name, each in populations.items() if each}
        self.copies = {
            name: [Copy(name, rules, self.first_size(rules.servers)) for _ in range(rules.copies)]
            for name, rules in sorted(network.stations.items())
        }
        self.pools = {name: self.first_size(size) for name, size in network.pools.items()}
        self.calendar, self.tickets = {}, itertools.count()
        self.inside, self.turns, self.gates = Counter(), Counter(), defaultdict(list)
        self.totals, self.stays, self.trips = defaultdict(Counter), defaultdict(list), []
        self.quitters, self.feeds = 0, {}
        for owner, streams in [("", network.arrivals), *((n, k.arrivals) for n, k in self.classes.items())]:
            for stream in streams:
                self.open_stream(owner, stream)
        for copy in itertools.chain(*self.copies.values()):
            copy.servers = [Server(copy) for _ in range(copy.size)] if copy.rules.breakdowns else []
            for server in copy.servers:
                self.renew(server)
        for name, home in self.homes.items():
            for _ in range(populations[name].size):
                self.move(Customer(name, None, home))
        for name in self.feeds:
            self.feed(self.copies[name][0])

    def run(self, completions):
        while self.calendar and self.totals["completed"].total() < completions:
            subject = min(self.calendar, key=lambda each: self.calendar[each][:3])
            self.now, _, _, action = self.calendar.pop(subject)
            action()

    def schedule(self, subject, delay, kind, action):
        self.calendar[subject] = (self.now + delay, kind, next(self.tickets), action)

    def draw(self, stream, law):
        return self.streams.draw(stream, law, 1)[0]

    def first_size(self, level):
        return level

    def gap(self, name, stream):
        return self.draw(name, stream.interarrival)

    def pick(self, stream, options):
        return options[int(self.streams.uniforms(stream, 1)[0] * len(options))]

    def choose(self, stream, chances):
        if len(chances) == 1:
            return next(iter(chances))
        u = self.streams.uniforms(stream, 1)[0]
        return next(
            key for key, top in zip(chances, itertools.accumulate(chances.values()), strict=True) if u < top
        )

    def priority(self, customer):
        return self.classes[customer.kind].priority

    def own(self, customer, station):
        return self.classes[customer.kind].stations.get(station, Visit())

    def time_for(self, what, customer, station):
        """A service time or a patience, or None if it has none."""
        route = self.classes[customer.kind].route
        if what == "service" and route and route[customer.step].service:
            return self.draw(
                f"service/{station}/{customer.kind}/{customer.step}", route[customer.step].service
            )
        if law := getattr(self.own(customer, station), what):
            return self.draw(f"{what}/{station}/{customer.kind}", law)
        law = getattr(self.network.stations[station], what)
        return law and self.draw(f"{what}/{station}", law)

    # Arrivals

    def open_stream(self, owner, stream):
        name, chances = f"arrivals/{owner}" if owner else "arrivals", {}
        shares = {owner: 1} if owner else {n: k.share for n, k in self.classes.items() if k.share > 0}
        for kind, share in shares.items():
            route = self.classes[kind].route
            entries = {route[0].station: 1} if route else branches(stream.to)
            chances |= {(kind, station): share * chance for station, chance in entries.items()}

        def come_in():
            kind, station = self.choose(f"entry/{name}", chances)
            self.move(Customer(kind, self.now, station), has_server=False)

        def arrive():
            sizes = stream.batch if isinstance(stream.batch, dict) else {stream.batch: 1}
            self.schedule(name, self.gap(name, stream), ARRIVAL, arrive)
            for _ in range(self.choose(f"batch/{name}", dict(sorted(sizes.items())))):
                come_in()

        if stream.saturated:
            self.feeds[next(iter(chances))[1]] = come_in
        else:
            self.schedule(name, self.gap(name, stream), ARRIVAL, arrive)

    def feed(self, copy):
        while copy.name in self.feeds and copy.present < copy.size:
            self.feeds[copy.name]()

    # Service

    def become(self, visit, state):
        visit.spent[visit.state] += self.now - visit.since
        visit.state, visit.since = state, self.now

    def can_start(self, copy):
        out_of_order = sum(each.failed_at is not None and not each.customer for each in copy.servers)
        has_server = len(copy.holders) + out_of_order < copy.size
        return has_server and all(self.units_taken(pool) < self.pools[pool] for pool in copy.rules.uses)

    def users(self, pool):
        return [copy for copy in itertools.chain(*self.copies.values()) if pool in copy.rules.uses]

    def units_taken(self, pool):
        return sum(each.visit.state != "done" for copy in self.users(pool) for each in copy.holders)

    def start(self, customer):
        visit, copy = customer.visit, customer.visit.copy
        self.calendar.pop(customer, None)
        copy.holders.append(customer)
        while copy.servers and not visit.server:
            copy.servers.append(server := copy.servers.pop(0))
            if server.failed_at is None and not server.customer:
                visit.server, server.customer = server, customer
        if visit.size is None:
            visit.size = visit.left = self.time_for("service", customer, copy.name)
            visit.delay = self.now - visit.joined
        self.work(customer)

    def work(self, customer):
        visit, server = customer.visit, customer.visit.server
        self.become(visit, "working")
        if server and visit.copy.rules.breakdowns.clock == "busy" and server.life < visit.left:
            self.schedule(customer, server.life, SERVER_CHANGE, lambda: self.fail(server))
        else:
            self.schedule(customer, visit.left, COMPLETION, lambda: self.complete(customer))

    def stop(self, customer, state):
        visit = customer.visit
        self.calendar.pop(customer, None)
        visit.left = visit.since + visit.left - self.now
        if visit.server:
            visit.server.life = max(visit.server.life - (self.now - visit.since), 0)
        self.become(visit, state)

    def release(self, customer):
        visit = customer.visit
        visit.copy.holders.remove(customer)
        if visit.server:
            visit.server.customer = visit.server = None

    def victim(self, customer, copy):
        working = [each for each in copy.holders[::-1] if each.visit.state == "working"]
        worse = [each for each in working if self.priority(each) > self.priority(customer)]
        return max(worse, key=self.priority) if worse and copy.rules.preemption != "none" else None

    def evict(self, customer, resumes=False):
        visit = customer.visit
        self.stop(customer, "waiting")
        self.release(customer)
        visit.copy.queue.insert(0, customer)
        if visit.copy.rules.preemption == "restart" and not resumes:
            visit.left = visit.size

    def best_waiting(self, copy):
        best = min(map(self.priority, copy.queue))
        return [each for each in copy.queue if self.priority(each) == best]

    def serve_waiting(self, origin):
        def claim(copy):
            head = self.best_waiting(copy)[0]
            return self.priority(head), head.visit.ticket

        rivals = [origin, *(copy for pool in origin.rules.uses for copy in self.users(pool))]
        while able := [copy for copy in rivals if copy.queue and self.can_start(copy)]:
            copy = min(able, key=claim)
            line, discipline = self.best_waiting(copy), copy.rules.discipline
            if discipline == "fcfs" or line[0].visit.size is not None or len(line) == 1:
                chosen = line[0]
            else:
                chosen = line[-1] if discipline == "lcfs" else self.pick(f"order/{copy.name}", line)
            copy.queue.remove(chosen)
            self.start(chosen)

    def share(self, copy, joining=None, ending=None):
        """Credit everybody with the service since the last change, make the next, and see who ends first."""
        sharers = [each for each in copy.holders if each.visit.state == "working"]
        for each in sharers:
            each.visit.left -= (self.now - copy.shared_until) * min(1, copy.size / len(sharers))
        copy.shared_until = self.now
        if joining:
            joining.visit.state = "working"
            joining.visit.size = joining.visit.left = self.time_for("service", joining, copy.name)
            copy.holders.append(joining)
            sharers.append(joining)
        else:
            visit = ending.visit
            visit.spent.update(working=visit.size, waiting=self.now - visit.joined - visit.size)
            visit.state, visit.since = "done", self.now
            sharers.remove(ending)
        if sharers:
            first = min(sharers, key=lambda each: each.visit.left)
            time = first.visit.left * max(1, len(sharers) / copy.size)
            self.schedule(copy, time, COMPLETION, lambda: self.complete(first))

    def complete(self, customer):
        visit, route = customer.visit, self.classes[customer.kind].route
        here = visit.copy.name
        self.share(visit.copy, ending=customer) if visit.copy.rules.shares else self.stop(customer, "done")
        for what, amount in {"completed": 1, **visit.spent}.items():
            self.totals[what][here] += amount
        self.totals["timely"][here] += visit.delay <= 1
        if route:
            customer.step += 1
            customer.target = route[customer.step].station if customer.step < len(route) else EXIT
        else:
            chances = branches(self.own(customer, here).next or visit.copy.rules.next)
            customer.target = self.choose(f"routing/{here}/{customer.kind}", chances)
        self.move(customer)

    def abandon(self, customer):
        copy = customer.visit.copy
        self.totals["abandoned"][copy.name] += 1
        self.totals["futile_wait"][copy.name] += self.now - customer.visit.joined
        self.time_for("service", customer, copy.name)
        customer.target, customer.has_quit = copy.rules.on_abandon, True
        self.move(customer, has_server=False)

    # Breakdowns

    def renew(self, server):
        breakdowns = server.copy.rules.breakdowns
        server.life = self.draw(f"up/{server.copy.name}", breakdowns.up)
        if breakdowns.clock == "always":
            self.schedule(server, server.life, SERVER_CHANGE, lambda: self.fail(server))

    def fail(self, server):
        server.failed_at = self.now
        repair = self.draw(f"repair/{server.copy.name}", server.copy.rules.breakdowns.repair)
        self.schedule(server, repair, SERVER_CHANGE, lambda: self.mend(server))
        if server.customer and server.customer.visit.state == "working":
            self.stop(server.customer, "stalled")

    def mend(self, server):
        copy, customer = server.copy, server.customer
        self.totals["downtime"][copy.name] += self.now - server.failed_at
        server.failed_at = None
        self.renew(server)
        if customer and customer.visit.state == "stalled":
            self.work(customer)
            outranked = any(self.priority(each) < self.priority(customer) for each in copy.queue)
            if outranked and copy.rules.preemption != "none":
                self.evict(customer)
        self.serve_waiting(copy)

    # Moves

    def group(self, station):
        return next((n for n, limit in enumerate(self.network.limits) if station in limit.stations), None)

    def dispatch(self, name):
        copies, rule, stream = self.copies[name], self.network.stations[name].dispatch, f"dispatch/{name}"
        if len(copies) == 1 or rule == "round_robin":
            self.turns[name] += 1
            return copies[(self.turns[name] - 1) % len(copies)]
        if rule == "shortest_queue":
            fewest = min(copy.present for copy in copies)
            return self.pick(stream, [copy for copy in copies if copy.present == fewest])
        tried = [self.pick(stream, copies)]
        if rule == "best_of_2":
            tried.append(self.pick(stream, [copy for copy in copies if copy not in tried]))
        return min(tried, key=lambda copy: copy.present)

    def fate(self, customer, has_server):
        if customer.target == EXIT:
            return "exit"
        group = self.group(customer.target)
        if group is not None and group not in customer.holds:
            if self.inside[group] == self.network.limits[group].size:
                return "gate"
            self.inside[group] += 1
            customer.holds |= {group}
        tried = set()
        while True:
            copy = customer.chosen = customer.chosen or self.dispatch(customer.target)
            stays = customer.visit and customer.visit.copy is copy
            if stays or copy.present < copy.capacity or self.victim(customer, copy):
                return "join"
            tried.add(copy.name)
            if copy.rules.overflow in (None, *tried):
                return "block" if copy.rules.when_full == "block" and has_server else "lose"
            self.totals["overflowed"][copy.name] += 1
            customer.target, customer.chosen = copy.rules.overflow, None

    def move(self, customer, has_server=True):
        fate, visit = self.fate(customer, has_server), customer.visit
        origin = visit and visit.copy
        if fate == "block":
            customer.chosen.blocked.append(customer)
        elif origin:
            self.leave(customer)
        if origin:
            self.serve_waiting(origin)
        if fate == "block":
            return
        kept = customer.holds & {self.group(customer.target)} if fate == "join" else frozenset()
        given_up = sorted(
            customer.holds - kept, key=lambda group: group == self.group(origin and origin.name)
        )
        self.inside.subtract(given_up)
        customer.holds = kept
        self.settle(customer, fate)
        if fate == "lose" and given_up and given_up[0] == self.group(customer.target):
            self.open_gate(given_up.pop(0))
        if origin and origin.blocked and origin.present < origin.capacity:
            self.move(origin.blocked.pop(0))
        for group in given_up:
            self.open_gate(group)
        if origin:
            self.feed(origin)

    def open_gate(self, group):
        if self.gates[group] and self.inside[group] < self.network.limits[group].size:
            self.move(self.gates[group].pop(0))

    def leave(self, customer):
        visit, name = customer.visit, customer.visit.copy.name
        customer.was_served = visit.state == "done"
        if customer.was_served:
            self.release(customer)
            self.totals["blocked"][name] += self.now - visit.since
            self.stays[name].append((self.now, self.now - visit.joined))
        else:
            visit.copy.queue.remove(customer)
        customer.visit = None
        if name == self.homes.get(customer.kind):
            customer.began = self.now

    def settle(self, customer, fate):
        target = customer.target
        if fate == "gate":
            self.gates[self.group(target)].append(customer)
            return
        if fate == "lose" or target in (EXIT, self.homes.get(customer.kind)):
            self.quitters += customer.has_quit
            customer.has_quit = False
            if fate != "lose" and customer.was_served and customer.began is not None:
                self.trips.append((self.now, self.now - customer.began))
        if fate == "lose":
            self.totals["lost"][target] += 1
            self.time_for("service", customer, target)
            self.time_for("patience", customer, target)
        elif fate == "join":
            self.join(customer)

    def join(self, customer):
        copy, customer.chosen = customer.chosen, None
        customer.visit = Visiting(copy, self.now, next(self.tickets), self.now)
        if copy.rules.shares:
            self.share(copy, joining=customer)
            return
        if not self.can_start(copy) and (victim := self.victim(customer, copy)):
            self.evict(victim)
        patience = self.time_for("patience", customer, copy.name)
        if self.can_start(copy):
            self.start(customer)
            return
        copy.queue.append(customer)
        if patience is not None:
            self.schedule(customer, patience, ABANDONMENT, lambda: self.abandon(customer))
