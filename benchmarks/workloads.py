"""The models that the benchmarks share, each as the `model` block of a spec."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from regensim.models.kinds import Model
from regensim_experiments.specs.document import load_document
from regensim_experiments.specs.estimation import EstimationSpec

Spec = dict[str, Any]


def build(spec: Spec) -> Model:
    return load_document({"model": spec}).validate(EstimationSpec).model.build()


def exponential(mean: float) -> Spec:
    return {"dist": "exponential", "mean": mean}


def weibull(shape: float, mean: float) -> Spec:
    return {"dist": "weibull", "shape": shape, "mean": mean}


def mmc(load: float = 0.9, servers: int = 1) -> Spec:
    """The M/M/c queue, with a mean service time of 1."""
    interarrival = exponential(1 / (load * servers))
    return {"kind": "queue", "interarrival": interarrival, "service": exponential(1), "servers": servers}


def tandem(stations: int, service: Spec) -> Spec:
    """Single servers in a line, fed by Poisson arrivals at rate 1."""
    names = [f"s{index}" for index in range(stations)]
    return {
        "kind": "network",
        "arrivals": {"interarrival": exponential(1), "to": names[0]},
        "stations": {
            name: {"service": service, "next": following}
            for name, following in zip(names, [*names[1:], "exit"], strict=True)
        },
    }


def blocking_line(stations: int) -> Spec:
    """Each station after the first has two places to wait, and blocks when they are taken."""
    line = tandem(stations, exponential(0.55))
    for station in list(line["stations"].values())[1:]:
        station |= {"waiting_room": 2, "when_full": "block"}
    return line


def operated_line() -> Spec:
    line = tandem(3, exponential(0.5)) | {"pools": {"operator": 2}}
    for station in line["stations"].values():
        station["uses"] = ["operator"]
    return line


def preemptive_desk() -> Spec:
    desk = tandem(1, exponential(0.8))
    desk["stations"]["s0"]["preemption"] = "resume"
    return desk | {"classes": {"high": {"share": 0.5}, "low": {"share": 0.5, "priority": 1}}}


def mesh(stations: int, load: float = 0.7) -> Spec:
    """A ring of single servers with Weibull times. Customers enter anywhere, and branch or leave at each."""
    names = [f"s{index}" for index in range(stations)]
    return {
        "kind": "network",
        "arrivals": {"interarrival": exponential(5 / stations), "to": dict.fromkeys(names, 1 / stations)},
        "stations": {
            name: {
                "service": weibull(1.5, load),
                "next": {names[(index + 1) % stations]: 0.5, names[(index + 3) % stations]: 0.3, "exit": 0.2},
            }
            for index, name in enumerate(names)
        },
    }


def tangle(stations: int, seed: int, most_servers: int = 1, population: int = 0) -> Spec:
    """Random routes, loads from 0.5 to 0.85, and gamma times with a squared variation from 0.25 to 2.

    Each station leads to the next and to two at random. A fifth leave, unless there is a `population`.
    """
    rng, names = np.random.default_rng([stations, seed]), [f"s{index}" for index in range(stations)]
    routes, entry = np.zeros((stations, stations)), rng.dirichlet(np.ones(stations))
    for index, row in enumerate(routes):
        steps = [1, *rng.choice(np.arange(2, stations), 2, replace=False)]
        row[(index + np.array(steps)) % stations] = rng.dirichlet([2, 2, 2]) * (1 if population else 0.8)
    visits = np.linalg.solve(np.eye(stations) - routes.T * (0.999 if population else 1), entry)
    servers = rng.integers(1, most_servers + 1, stations)
    means = rng.uniform(0.5, 0.85, stations) * servers / visits
    shapes = np.exp(rng.uniform(np.log(0.5), np.log(4), stations))
    arrivals = {"interarrival": exponential(1), "to": dict(zip(names, entry.tolist(), strict=True))}
    return {
        "kind": "network",
        **({"population": {"size": population, "at": "s0"}} if population else {"arrivals": arrivals}),
        "stations": {
            name: {
                "service": {"dist": "gamma", "shape": float(shapes[index]), "mean": float(means[index])},
                "servers": int(servers[index]),
                "next": {names[to]: float(routes[index, to]) for to in np.flatnonzero(routes[index])}
                | ({} if population else {"exit": 0.2}),
            }
            for index, name in enumerate(names)
        },
    }


def irish_q1() -> Spec:
    """Irish's closed network Q1 with service A and routing P1: 25 terminals, a CPU and four disks."""
    fast, slow = ({"service": law, "next": "cpu"} for law in (weibull(5.6476, 1.39), weibull(2.61249, 12.5)))
    routing = {"terminals": 0.2, "disk1": 0.36, "disk2": 0.36, "disk3": 0.04, "disk4": 0.04}
    return {
        "kind": "network",
        "population": {"size": 25, "at": "terminals"},
        "stations": {
            "terminals": {"service": weibull(1.46824, 100), "servers": "infinite", "next": "cpu"},
            "cpu": {"service": exponential(1), "next": routing},
            "disk1": fast,
            "disk2": fast,
            "disk3": slow,
            "disk4": slow,
        },
    }


def job_shop() -> Spec:
    """Kim's job shop: three types of job, each with its route through six groups of machines."""

    def job(share: float, **means: float) -> Spec:
        route = [{"station": name, "service": exponential(mean)} for name, mean in means.items()]
        return {"share": share, "route": route}

    machines = {"cast": 14, "lathe": 5, "plane": 4, "drill": 8, "shape": 16, "polish": 4}
    return {
        "kind": "network",
        "arrivals": {"interarrival": exponential(9.6)},
        "stations": {name: {"servers": count} for name, count in machines.items()},
        "classes": {
            "a": job(0.24, cast=125, plane=35, lathe=20, polish=60),
            "b": job(0.44, shape=105, drill=90, lathe=65),
            "c": job(0.32, cast=235, shape=250, drill=50, plane=30, polish=25),
        },
    }


def dense_chain(states: int = 100) -> Spec:
    """A chain that can jump from any state to any other. The reward is the number of the state."""
    transitions = np.random.default_rng(0).dirichlet(np.ones(states), states)
    return {"kind": "chain", "transitions": transitions.tolist()}


@dataclass(frozen=True)
class Workload:
    """A model with the measure that is asked of it."""

    title: str
    spec: Spec
    measure: str

    @cached_property
    def model(self) -> Model:
        return build(self.spec)


WORKLOADS = {
    "mm1": Workload("M/M/1 at load 0.9", mmc(), "wait"),
    "shop": Workload("Kim's job shop", job_shop(), "sojourn"),
    "q1": Workload("Irish's Q1", irish_q1(), "sojourn"),
    "chain": Workload("Dense 100-state chain", dense_chain(), "reward"),
    "mesh": Workload("50-station network", mesh(50), "sojourn"),
}
LARGE_NETWORKS = {
    "random15": Workload("15 stations at random", tangle(15, 1), "sojourn"),
    "random30": Workload("30 stations at random", tangle(30, 1), "sojourn"),
    "random50": Workload("50 stations at random", tangle(50, 1), "sojourn"),
    "servers": Workload("30 stations at random, 1 to 4 servers", tangle(30, 2, most_servers=4), "sojourn"),
    "closed": Workload("20 stations at random, closed", tangle(20, 2, population=50), "sojourn"),
}

BLOCKING_LINE = Workload("Five stations that block", blocking_line(5), "sojourn")

_FAILURES = {"up": exponential(50), "repair": exponential(2)}
BEHAVIOURS = {
    "patience": Workload("Patience, 10 servers", mmc(1, 10) | {"patience": exponential(2)}, "sojourn"),
    "lcfs": Workload("Last come, first served", mmc(0.8) | {"discipline": "lcfs"}, "sojourn"),
    "sharing": Workload("Processor sharing", mmc(0.8) | {"discipline": "processor_sharing"}, "sojourn"),
    "batch": Workload("Batches of three", mmc(0.8 / 3, 2) | {"batch": 3}, "sojourn"),
    "preemption": Workload("Preemption, two classes", preemptive_desk(), "sojourn"),
    "balancer": Workload(
        "Shortest of 8 queues", mmc(0.8 * 8) | {"copies": 8, "dispatch": "shortest_queue"}, "sojourn"
    ),
    "breakdowns": Workload("Breakdowns", mmc(0.7, 2) | {"breakdowns": _FAILURES}, "sojourn"),
    "pool": Workload("Three stations, two operators", operated_line(), "sojourn"),
}
