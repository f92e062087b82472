"""Observations per CPU second, side by side with the peers and plain C."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib import import_module
from statistics import median
from typing import NamedTuple

import regensim
from regensim.estimators.estimate import round_to_width
from speed.answers import RACED, check_answer, reference
from speed.tables import Table, figure, times, verdict
from speed.timing import Scale, cpu_timed, length_lasting
from workloads import BEHAVIOURS

Simulate = Callable[[int, int], tuple[int, float]]
"""From a length and a seed to the number of observations and their mean."""

PEERS = {"C": "in_c", "cimba": "in_cimba", "QuantEcon": "in_quantecon", "SimPy": "in_simpy", "Ciw": "in_ciw"}
_TARGETS = {
    "mm1": {"C": 0.55, "cimba": 10, "SimPy": None, "Ciw": None},
    "shop": {"C": 0.55, "cimba": 3, "SimPy": None, "Ciw": None},
    "q1": {"C": 0.55, "cimba": 3, "SimPy": None, "Ciw": None},
    "chain": {"QuantEcon": 2},
    **{key: {"Ciw": 100} for key in BEHAVIOURS},
    "breakdowns": {},  # Ciw has neither.
    "pool": {},
}


class Run(NamedTuple):
    observations: int
    mean: float
    seconds: float

    @property
    def rate(self) -> float:
        return self.observations / self.seconds


def _in_regensim(key: str, length: int, seed: int) -> tuple[int, float]:
    model, measure = RACED[key].model, RACED[key].measure
    found = regensim.estimate_model(model, measure, observations=length, controls="none", seed=seed)[measure]
    return found.observations, found.estimate


def simulator(name: str, key: str) -> Simulate:
    if name == "regensim":
        return partial(_in_regensim, key)
    return partial(getattr(import_module(f"speed.peers.{PEERS[name]}"), key), RACED[key].model)


def timed_run(simulate: Simulate, length: int, seed: int) -> Run:
    result, seconds = cpu_timed(simulate, length, seed)
    return Run(*result, seconds)


def checked_mean(key: str, name: str, runs: Sequence[Run]) -> str:
    """The runs' pooled mean with its standard error, once it has passed for the right answer."""
    observations = sum(run.observations for run in runs)
    mean = sum(run.mean * run.observations for run in runs) / observations
    std_error = math.sqrt(reference(key).crude_variance / observations)
    check_answer(key, name, mean, std_error)
    return f"{round_to_width(mean, std_error)} ({round_to_width(std_error, std_error)})"


def _race(key: str, names: Sequence[str], scale: Scale) -> dict[str, list[Run]]:
    """The simulators take turns, so that a slow spell of the machine falls on all of them."""
    simulators = {name: simulator(name, key) for name in names}
    lengths = {name: length_lasting(scale.seconds, partial(simulators[name], seed=0)) for name in names}
    runs: dict[str, list[Run]] = {name: [] for name in names}
    for seed in range(1, scale.repeats + 1):
        for name in names:
            runs[name].append(timed_run(simulators[name], lengths[name], seed))
    return runs


def _rows(key: str, peers: Sequence[str], scale: Scale) -> Iterator[list[str]]:
    targets = {name: target for name, target in _TARGETS[key].items() if name in peers}
    runs = _race(key, ["regensim", *targets], scale)
    for name, own in runs.items():
        ratios = [ours.rate / theirs.rate for ours, theirs in zip(runs["regensim"], own, strict=True)]
        ratio, target = median(ratios), targets.get(name)
        yield [
            RACED[key].title if name == "regensim" else "",
            name,
            checked_mean(key, name, own),
            figure(median(run.rate for run in own) / 1e6),
            "" if name == "regensim" else f"{times(ratio)} ({figure(min(ratios))} to {figure(max(ratios))})",
            *([f"{target}x", verdict(ratio >= target)] if target else ["", ""]),
        ]


def throughput(scale: Scale, keys: Sequence[str], peers: Sequence[str]) -> Table:
    return Table(
        "Throughput",
        "Millions of observations per CPU second: customers for a queue, service completions for a network, "
        "steps for a chain. regensim runs through `estimate_model` with `controls: none`, pilot and interval "
        f"included. The simulators take turns, {scale.repeats} runs of about {scale.seconds} s each, with "
        "compilation left out. Each ratio is the median over the turns, with its range. Every answer is "
        "checked against the exact value, or against a long run where theory has none.",
        ["workload", "simulator", "answer (s.e.)", "million/s", "regensim's ratio", "target", "result"],
        [row for key in keys if key in _TARGETS for row in _rows(key, peers, scale)],
    )
