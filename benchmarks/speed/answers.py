"""What each workload's answer is, so that no simulator is timed on the wrong model."""

import math
from functools import cache
from typing import NamedTuple

import regensim
from workloads import WORKLOADS

_REFERENCE_OBSERVATIONS = 10**7
_REFERENCE_SEED = 10**6
_STANDARD_ERRORS = 4.5


class WrongAnswerError(Exception):
    pass


class Reference(NamedTuple):
    """`crude_variance` is that of a plain mean of n observations, times n."""

    value: float
    std_error: float
    crude_variance: float


@cache
def reference(key: str) -> Reference:
    """The exact value, or where theory has none a long run of regensim, which the peers then confirm."""
    workload = WORKLOADS[key]
    long_run = regensim.estimate_model(
        workload.model,
        workload.measure,
        observations=_REFERENCE_OBSERVATIONS,
        controls="none",
        seed=_REFERENCE_SEED,
    )[workload.measure]
    crude_variance = long_run.std_error**2 * long_run.observations
    if math.isfinite(long_run.exact):
        return Reference(long_run.exact, 0.0, crude_variance)
    return Reference(long_run.estimate, long_run.std_error, crude_variance)


def require_close(what: str, found: float, expected: float, std_error: float) -> None:
    allowed = _STANDARD_ERRORS * std_error + 1e-9 * abs(expected)
    if not abs(found - expected) <= allowed:
        raise WrongAnswerError(f"{what} gave {found:.6g}, not {expected:.6g} +/- {allowed:.2g}")


def check_answer(key: str, simulator: str, found: float, std_error: float) -> None:
    known = reference(key)
    what = f"{simulator} on {WORKLOADS[key].title}"
    require_close(what, found, known.value, math.hypot(known.std_error, std_error))
