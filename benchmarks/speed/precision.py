"""What an interval of a given width costs, against cimba."""

import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import NormalDist, fmean, median

from regensim import Estimate
from speed.answers import WrongAnswerError, check_answer, crude_variance, reference, timed_estimate
from speed.commands import run_model
from speed.tables import Table, figure, percent, times, verdict
from speed.throughput import checked_mean, simulator, timed_run
from speed.timing import FULL, Scale, length_lasting
from workloads import WORKLOADS

_AHEAD_OF_CIMBA = {"mm1": 1000, "q1": 15, "shop": None}
_NORMAL_QUANTILE = NormalDist().inv_cdf(0.975)

# cimba keeps no compiled code on disk, so each of its processes pays this.
_CIMBA_START = """
import sys, time
from workloads import WORKLOADS
model, started = WORKLOADS[sys.argv[1]].model, time.perf_counter()
from speed.peers import in_cimba
getattr(in_cimba, sys.argv[1])(model, 5000, 0)
print(time.perf_counter() - started)
"""


def _to_precision(key: str, precision: float, seed: int) -> tuple[Estimate, float]:
    found, seconds = timed_estimate(WORKLOADS[key], precision=percent(precision), seed=seed)
    if not found.trusted:
        raise WrongAnswerError(f"regensim on {WORKLOADS[key].title}: {found.warning}")
    check_answer(key, "regensim", found.estimate, found.std_error)
    return found, seconds


def _crude_length(key: str, scale: Scale) -> float:
    """How many observations a plain mean needs. One run's variance is too noisy to extrapolate from."""
    length = max(scale.most_observations // 100, 10**6)
    variance = fmean(
        crude_variance(timed_estimate(WORKLOADS[key], observations=length, controls="none", seed=seed)[0])
        for seed in range(2 * scale.repeats)
    )
    return variance * (_NORMAL_QUANTILE / (scale.precision * reference(key).value)) ** 2


def _against_cimba(key: str, scale: Scale) -> list[str]:
    workload, cimba = WORKLOADS[key], simulator("cimba", key)
    target = _AHEAD_OF_CIMBA[key] if scale.precision == FULL.precision else None
    length, needed = length_lasting(scale.seconds, partial(cimba, seed=0)), _crude_length(key, scale)
    timed_estimate(workload, precision="5%")
    computing, waiting, cimba_runs = [], [], []
    for seed in range(1, scale.repeats + 1):
        computing.append(_to_precision(key, scale.precision, seed)[1])
        cimba_runs.append(timed_run(cimba, length, seed))
        asked = {"measures": workload.measure, "precision": percent(scale.precision)}
        waiting.append(run_model(workload.spec, seed=seed, **asked).seconds)
    checked_mean(key, "cimba", cimba_runs)
    ours, theirs = fmean(computing), needed / median(run.rate for run in cimba_runs)
    start = subprocess.check_output([sys.executable, "-c", _CIMBA_START, key], cwd=Path(__file__).parents[1])
    return [
        f"{workload.title}, {workload.measure}",
        figure(ours),
        figure(theirs),
        times(theirs / ours),
        *([f"{target:,}x", verdict(theirs / ours >= target)] if target else ["", ""]),
        figure(fmean(waiting)),
        figure(theirs + float(start)),
        times((theirs + float(start)) / fmean(waiting)),
    ]


def interval(scale: Scale, keys: Sequence[str]) -> Table:
    return Table(
        f"Time to a {percent(scale.precision)} interval",
        f"Seconds on one core to a 95% interval, with controls on, as the mean over {scale.repeats} seeds. "
        "cimba's time is extrapolated, not run: the observations that a plain mean needs for the same width, "
        "at the rate measured in turns with regensim. Compute time is CPU time, without imports or "
        "compilation. A whole process is the wall time of `regensim run --jobs 1` once compiled; for cimba "
        "it adds the import and the compilation, which cimba repeats in every process.",
        [
            *("workload", "regensim, compute", "cimba, compute", "ratio", "target", "result"),
            *("regensim, process", "cimba, process", "ratio"),
        ],
        [_against_cimba(key, scale) for key in _AHEAD_OF_CIMBA if key in keys],
    )
