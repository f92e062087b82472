"""Whether a run to a precision gets there sooner with its controls. One of fixed length always has them."""

from collections.abc import Iterable, Sequence
from statistics import NormalDist

from regensim.procedures.findings import Finding
from regensim.procedures.request import Request
from regensim.procedures.variant import Variant

_SLOWDOWN = 1.5
"""About the time that an observation takes with controls, over that without."""
_OBSERVATIONS_PER_CONTROL = 10_000
"""As many take about as long as one control's rows and fit."""
_UNNOTICED = 10**6
"""Observations that take about a tenth of the program's start-up. A narrower interval is worth that much."""
_FAR_FROM_THE_END = 100.0
"""With more growth to come, one more round costs little, and may show a gain that a short run hides."""


def controls_may_pay(variants: Sequence[Variant], shortest: int, request: Request) -> bool:
    """Unless the pilots foresee a plain run that is noticeably quicker than the `shortest` with controls."""
    if not all(variant.pilot.noise for variant in variants):
        return True
    pairs = (
        pair for each in variants for pair in zip(each.simulator.measures, each.pilot.noise, strict=True)
    )
    plain = _growth((noise for measure, noise in pairs if measure.is_asked), request)
    controls = max(max(variant.simulator.tiers, default=0) for variant in variants)
    controlled = _SLOWDOWN * shortest + _OBSERVATIONS_PER_CONTROL * controls
    return max(plain, shortest) + _UNNOTICED > controlled or plain > request.budget / 2


def controls_still_pay(findings: Sequence[Finding], growth: float, length: int, request: Request) -> bool:
    """Whether the rest of a run, which is to grow by this factor with controls, gains little without."""
    plain = max(_growth(((f.scale, f.reading.spread.crude_std_error) for f in findings), request), growth)
    out_of_reach = plain * length > request.budget / 2
    saved = length * (_SLOWDOWN * (growth - 1) - (plain - 1))
    return out_of_reach or growth > _FAR_FROM_THE_END or saved < _UNNOTICED


def _growth(errors: Iterable[tuple[float, float]], request: Request) -> float:
    """By what factor a run must grow to its precision, from values and their standard errors."""
    if (precision := request.target) is None:
        return float("inf")
    quantile = NormalDist().inv_cdf((1 + request.confidence) / 2)
    widths = [(quantile * error, precision.half_width(value)) for value, error in errors if error]
    ratios = (width / allowed if width >= 0 and allowed > 0 else float("inf") for width, allowed in widths)
    largest = max(ratios, default=0.0)
    return largest * largest
