"""What each workload's answer is, so that no simulator is timed on the wrong model."""

import math
from functools import cache
from typing import NamedTuple

import regensim
from speed.timing import cpu_timed
from workloads import BEHAVIOURS, WORKLOADS, Workload

RACED = WORKLOADS | BEHAVIOURS
_REFERENCE_OBSERVATIONS = 10**7
_REFERENCE_SEED = 10**6
_STANDARD_ERRORS = 4.5


class WrongAnswerError(Exception):
    pass


class Reference(NamedTuple):
    value: float
    std_error: float
    crude_variance: float


def timed_estimate(workload: Workload, **options: object) -> tuple[regensim.Estimate, float]:
    """The workload's measure through the public function, and the CPU seconds that it took."""
    estimates, seconds = cpu_timed(regensim.estimate_model, workload.model, workload.measure, **options)
    return estimates[workload.measure], seconds


def crude_variance(uncontrolled: regensim.Estimate) -> float:
    """The variance of a plain mean of n observations, times n."""
    return uncontrolled.std_error**2 * uncontrolled.observations


@cache
def reference(key: str) -> Reference:
    """The exact value, or where theory has none a long run of regensim, which the peers then confirm."""
    long_run, _ = timed_estimate(
        RACED[key], observations=_REFERENCE_OBSERVATIONS, controls="none", seed=_REFERENCE_SEED
    )
    if math.isfinite(long_run.exact):
        return Reference(long_run.exact, 0.0, crude_variance(long_run))
    return Reference(long_run.estimate, long_run.std_error, crude_variance(long_run))


def require_close(what: str, found: float, expected: float, std_error: float) -> None:
    allowed = _STANDARD_ERRORS * std_error + 1e-9 * abs(expected)
    if not abs(found - expected) <= allowed:
        raise WrongAnswerError(f"{what} gave {found:.6g}, not {expected:.6g} +/- {allowed:.2g}")


def check_answer(key: str, simulator: str, found: float, std_error: float) -> None:
    known = reference(key)
    what = f"{simulator} on {RACED[key].title}"
    require_close(what, found, known.value, math.hypot(known.std_error, std_error))
