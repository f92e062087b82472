"""Large models: many stations, many servers, and a sparse chain of 100,000 states."""

import math
from collections.abc import Callable
from statistics import median

import numpy as np

import regensim
from speed.answers import require_close, timed_estimate
from speed.commands import run_model
from speed.tables import Table, figure, percent, times, verdict
from speed.timing import Scale, cpu_timed, scratch
from workloads import Spec, Workload, build, mesh, mmc

_SIZES = (10, 100, 1000)
_LOAD = 0.7
_FAMILIES: dict[str, Callable[[int], Spec]] = {
    "stations in a network": lambda stations: mesh(stations, _LOAD),
    "servers in M/M/c": lambda servers: mmc(_LOAD, servers),
}
_ROOMS, _LOADS = (400, 250), (0.8, 0.7)


def _nanoseconds(workload: Workload, length: int, seed: int) -> float:
    found, seconds = timed_estimate(workload, observations=length, controls="none", seed=seed)
    require_close(workload.title, found.estimate, _LOAD, found.std_error)
    return seconds / found.observations * 1e9


def _growth_row(title: str, scale: Scale) -> list[str]:
    workloads = [Workload(f"{size} {title}", _FAMILIES[title](size), "utilization") for size in _SIZES]
    timed_estimate(workloads[0], observations=10**5, controls="none")
    length = max(scale.most_observations // 50, 4 * 10**6)
    turns = [[_nanoseconds(each, length, seed) for each in workloads] for seed in range(scale.repeats)]
    growth, allowed = median(turn[-1] / turn[0] for turn in turns), math.log(_SIZES[-1], _SIZES[0])
    costs = [figure(median(own)) for own in zip(*turns, strict=True)]
    return [title, *costs, times(growth), f"{allowed:.0f}x or less", verdict(growth <= allowed)]


def event_cost(scale: Scale) -> Table:
    return Table(
        "Cost per event by size",
        f"CPU nanoseconds per service completion at load {_LOAD}, with `controls: none`, setting up "
        "included. The target is the growth of the logarithm of the size.",
        ["number of", *(f"{size:,}" for size in _SIZES), "growth", "target", "result"],
        [_growth_row(title, scale) for title in _FAMILIES],
    )


def _two_queues() -> tuple[Spec, float]:
    """Two independent M/M/1/K queues as one chain in CSV files, and their mean total length by formula."""
    levels = np.indices(_ROOMS).reshape(2, -1)
    states, moves, mean = np.arange(levels.shape[1]), ["from,to,rate"], 0.0
    for level, room, load, stride in zip(levels, _ROOMS, _LOADS, (_ROOMS[1], 1), strict=True):
        moves += [f"{state},{state + stride},{load}" for state in states[level < room - 1]]
        moves += [f"{state},{state - stride},1" for state in states[level > 0]]
        mean += load / (1 - load) - room * load**room / (1 - load**room)
    rewards = ["state,reward", *(f"{state},{total}" for state, total in enumerate(levels.sum(axis=0)))]
    spec: Spec = {"kind": "chain"}
    for key, lines in {"rates": moves, "reward": rewards}.items():
        path = scratch() / f"{key}.csv"
        path.write_text("\n".join(lines))
        spec[key] = {"file": str(path)}
    return spec, mean


def sparse_chain(scale: Scale) -> Table:
    (spec, mean), precision = _two_queues(), percent(scale.precision)
    run_model(spec, precision="10%")  # Compiles.
    chain, reading = cpu_timed(build, spec)
    solved, solving = cpu_timed(regensim.solve_model, chain, "reward")
    exact, process = solved["reward"].estimate, run_model(spec, precision=precision)
    (row,) = process.rows
    require_close("solving the sparse chain", exact, mean, 1e-8)
    require_close("simulating the sparse chain", row["estimate"], mean, row["std_error"])
    return Table(
        f"A sparse chain of {len(chain.states):,} states",
        f"Two queues side by side, given in a spec as a CSV file of {len(chain.targets):,} rates. Both "
        f"answers are checked against the formula for their mean total length, {mean:.6f}. The whole process "
        f"peaks at {figure(process.peak_bytes / 1e6)} MB.",
        ["step", "seconds", "answer"],
        [
            ["read the spec (CPU)", figure(reading), ""],
            ["`solve_model` (CPU)", figure(solving), f"{exact:.6f}"],
            [
                f"`regensim run --jobs 1`: read, solve, and simulate to {precision} (wall)",
                figure(process.seconds),
                f"{row['estimate']:.6f} +/- {(row['upper'] - row['lower']) / 2:.2g}",
            ],
        ],
    )
