"""Internal controls: quantities observed within each regenerative cycle whose mean is known.

Cycles lie along the last axis, as for `ratio`; leading axes are separate experiments. A control is passed
centred, as C - E[C]. Each coefficient is fitted to the cycles that it corrects, which adds a bias of
order 1/n and leaves the standard error a little small in short runs. Source: Iglehart and Lewis,
Regenerative Simulation with Internal Controls (1978).
"""

from collections.abc import Sequence

import numpy as np

from regensim.basics.arrays import Floats
from regensim.estimators.ratio import Ratio, ratio, ratio_residuals, residual_std_error


def early_waits(first: Floats, second: Floats) -> Floats:
    """D(1) to D(4), along a new first axis: stand-ins for a busy period's sum of waits.

    With the period's first two increments X1 and X2 (X2 = 0 if it serves one customer), they are X1+,
    X1+ + X2+, the third customer's wait (X1+ + X2)+, and the sum of the first and third of these.
    """
    second_wait = np.maximum(first, 0)
    third_wait = np.maximum(second_wait + second, 0)
    return np.stack([second_wait, second_wait + np.maximum(second, 0), third_wait, second_wait + third_wait])


def busy_period_controls(first: Floats, second: Floats, lengths: Floats, mean_service: float) -> Floats:
    """C(i) = D(i) - tau E[service] for i = 1 to 4, along a new first axis. They are not yet centred."""
    return early_waits(first, second) - lengths * mean_service


def correction(residuals: Floats, controls: Sequence[Floats]) -> Floats:
    """Each cycle's b . C, where b is the least-squares slope of `residuals` on the centred controls."""
    stacked = np.stack(controls, axis=-2)
    deviations = stacked - stacked.mean(axis=-1, keepdims=True)
    # Controls come in different units, so the rank is decided on their correlations.
    norms = np.linalg.norm(deviations, axis=-1, keepdims=True)
    norms[norms == 0] = 1
    deviations /= norms
    inverse = np.linalg.pinv(deviations @ deviations.mT, rtol=1e-12, hermitian=True)
    slopes = inverse @ (deviations @ residuals[..., None]) / norms
    return (slopes.mT @ stacked)[..., 0, :]


def _ratio_correction(sums: Floats, lengths: Floats, controls: Sequence[Floats]) -> tuple[Floats, Floats]:
    crude = ratio(sums, lengths).value[..., None]
    return crude, correction(sums - crude * lengths, controls)


def controlled_top(sums: Floats, lengths: Floats, *controls: Floats) -> Ratio:
    """mean(Y - b C) / mean(tau), with b = cov(Y - r tau, C) / var(C) and r the crude estimate."""
    return ratio(sums - _ratio_correction(sums, lengths, controls)[1], lengths)


def controlled_bottom(sums: Floats, lengths: Floats, *controls: Floats) -> Ratio:
    """mean(Y) / mean(tau + b C / r), with the same b as on top and, in the limit, the same variance.

    Under heavy load the denominator of a short run can come near zero, and the estimate is then wild.
    """
    crude, shift = _ratio_correction(sums, lengths, controls)
    return ratio(sums, lengths + np.divide(shift, crude, out=np.zeros_like(shift), where=crude != 0))


def controlled_average(sums: Floats, lengths: Floats, *controls: Floats) -> Ratio:
    """The average of one run of fixed length, given as cycles of which the last is unfinished.

    The unfinished cycle counts in the average. The controls correct the finished cycles, which alone give
    the coefficients and the standard error; with fewer than two of them the standard error is NaN.
    """
    if len(sums) < 3:
        return Ratio(sums.sum() / lengths.sum(), np.array(np.nan))
    finished = sums[:-1]
    if controls:
        finished = finished - _ratio_correction(finished, lengths[:-1], [c[:-1] for c in controls])[1]
    _, residuals = ratio_residuals(finished, lengths[:-1])
    return Ratio((finished.sum() + sums[-1]) / lengths.sum(), residual_std_error(residuals))


def correlation(a: Floats, b: Floats) -> Floats:
    """The sample correlation along the last axis; NaN where either side is constant."""
    a, b = a - a.mean(axis=-1, keepdims=True), b - b.mean(axis=-1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.vecdot(a, b) / np.sqrt(np.vecdot(a, a) * np.vecdot(b, b))
