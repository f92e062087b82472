"""cimba, with a process per server and a store of customers before it. `length` is simulated time.

That is quicker than a process per customer, and `cb.random` is quicker than a `cb.Input`.
"""

from itertools import accumulate

import cimba as cb

from regensim import Network, Queue
from regensim.models.network import branches

_MOST_JOBS = 4096


class Tally(cb.Model):
    observations: cb.Output[float]
    customers: cb.Output[float]
    total: cb.Output[float]

    @cb.on_start
    def clear(self) -> None:
        self.observations = self.customers = self.total = 0.0


def _with(model: cb.Model, **fields: object) -> cb.Model:
    for name, value in fields.items():
        setattr(model, name, value)
    return model


def _run(model: Tally, length: int, seed: int) -> tuple[int, float]:
    # The stores record their history inside the window, which is slow, so the run is all warm-up to cimba.
    window = cb.Window(warmup=length, duration=1e-3)
    sums = cb.Experiment(model, window=window, seed=seed).run(workers=1, on_failure="raise")[model]
    return int(sums.observations[0, 0]), float(sums.total[0, 0] / sums.customers[0, 0])


class SingleServer(Tally):
    gap: cb.Param[float]
    service: cb.Param[float]
    arrivals: cb.Store[float]

    @cb.process
    def source(self) -> None:
        while True:
            cb.hold(cb.random.exponential(self.gap))
            self.arrivals.put(cb.now())

    @cb.process
    def server(self) -> None:
        while True:
            arrival = self.arrivals.get()
            self.total += cb.now() - arrival
            self.customers += 1
            self.observations += 1
            cb.hold(cb.random.exponential(self.service))


def mm1(model: Queue, length: int, seed: int) -> tuple[int, float]:
    return _run(_with(SingleServer(), gap=model.interarrival.mean, service=model.service.mean), length, seed)


class Inbox(cb.Model):
    jobs: cb.Store[int]


class Shop(Tally):
    """A job is an index into two rings. The routes lie end to end, each closed by the group -1."""

    gap: cb.Param[float]
    shares: cb.Array[float]
    first_steps: cb.Array[int]
    step_groups: cb.Array[int]
    step_means: cb.Array[float]
    job_arrivals: cb.Array[float] = cb.Array(_MOST_JOBS)
    job_steps: cb.Array[int] = cb.Array(_MOST_JOBS)
    groups: list[Inbox]
    machines: list["Machine"]

    @cb.process
    def source(self) -> None:
        job = 0
        while True:
            cb.hold(cb.random.exponential(self.gap))
            job, drawn, kind = (job + 1) % _MOST_JOBS, cb.random.uniform(0.0, 1.0), 0
            while drawn > self.shares[kind]:
                kind += 1
            self.job_arrivals[job] = cb.now()
            self.job_steps[job] = self.first_steps[kind]
            self.groups[self.step_groups[self.first_steps[kind]]].jobs.put(job)


class Machine(cb.Model):
    shop: cb.Ref[Shop]
    inbox: cb.Ref[Inbox]

    @cb.process
    def work(self) -> None:
        shop, jobs = self.shop, self.inbox.jobs
        while True:
            job = jobs.get()
            step = shop.job_steps[job]
            cb.hold(cb.random.exponential(shop.step_means[step]))
            shop.observations += 1
            shop.job_steps[job] = step + 1
            if shop.step_groups[step + 1] >= 0:
                shop.groups[shop.step_groups[step + 1]].jobs.put(job)
            else:
                shop.customers += 1
                shop.total += cb.now() - shop.job_arrivals[job]


def shop(model: Network, length: int, seed: int) -> tuple[int, float]:
    floor, names, kinds = Shop(), list(model.stations), model.classes.values()
    first_steps, groups, means = [], [], []
    for kind in kinds:
        first_steps.append(len(groups))
        groups += [*(names.index(step.station) for step in kind.route), -1]
        means += [*(step.service.mean for step in kind.route), 0.0]
    floor.gap = model.arrivals[0].interarrival.mean
    floor.shares = cb.Array(list(accumulate(kind.share for kind in kinds)))
    floor.first_steps, floor.step_groups, floor.step_means = map(cb.Array, (first_steps, groups, means))
    floor.groups = [Inbox() for _ in names]
    floor.machines = [
        _with(Machine(), shop=floor, inbox=inbox)
        for inbox, station in zip(floor.groups, model.stations.values(), strict=True)
        for _ in range(station.servers)
    ]
    return _run(floor, length, seed)


class Device(cb.Model):
    """A request is the time at which it left its terminal."""

    shape: cb.Param[float]
    scale: cb.Param[float]
    requests: cb.Store[float]


class Computer(Tally):
    """The processor's first target is the terminals, whose store holds the replies."""

    service: cb.Param[float]
    shares: cb.Array[float]
    requests: cb.Store[float]
    targets: list[Device]
    users: list["User"]

    @cb.process
    def processor(self) -> None:
        while True:
            started = self.requests.get()
            cb.hold(cb.random.exponential(self.service))
            self.observations += 1
            drawn, target = cb.random.uniform(0.0, 1.0), 0
            while drawn > self.shares[target]:
                target += 1
            if target == 0:
                self.customers += 1
                self.total += cb.now() - started
            self.targets[target].requests.put(started)


class Disk(Device):
    computer: cb.Ref[Computer]

    @cb.process
    def serve(self) -> None:
        while True:
            started = self.requests.get()
            cb.hold(cb.random.weibull(self.shape, self.scale))
            self.computer.observations += 1
            self.computer.requests.put(started)


class User(cb.Model):
    computer: cb.Ref[Computer]

    @cb.process
    def think(self) -> None:
        computer, terminals = self.computer, self.computer.targets[0]
        while True:
            cb.hold(cb.random.weibull(terminals.shape, terminals.scale))
            computer.observations += 1
            computer.requests.put(cb.now())
            terminals.requests.get()


def q1(model: Network, length: int, seed: int) -> tuple[int, float]:
    computer, routing = Computer(), branches(model.stations["cpu"].next)
    names = sorted(routing, key=lambda name: name != model.population.at)
    devices = [Device(), *(_with(Disk(), computer=computer) for _ in names[1:])]
    for device, name in zip(devices, names, strict=True):
        device.shape, device.scale = model.stations[name].service.shape, model.stations[name].service.scale
    computer.service = model.stations["cpu"].service.mean
    computer.shares = cb.Array(list(accumulate(routing[name] for name in names)))
    computer.targets = devices
    computer.users = [_with(User(), computer=computer) for _ in range(model.population.size)]
    return _run(computer, length, seed)
