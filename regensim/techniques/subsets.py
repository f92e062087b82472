"""The fits of every subset of some controls, each found from a smaller subset's by one elimination."""

import math

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.basics.compiled import helper, summing_loop


def total_errors(matrices: Floats, least_pivot: float) -> Floats:
    """For each subset, the sum over the groups of the standard error times the root of its freedom.

    `matrices` are those of `regression`, with the groups on the last axis.
    """
    candidates = len(matrices) - 2
    fits, totals = np.repeat(matrices[None], candidates + 1, axis=0), np.empty(2**candidates)
    _search(fits, least_pivot, np.empty(candidates, np.int64), np.empty(matrices.shape[1:]), totals)
    return totals


@summing_loop
def _search(fits: Floats, least_pivot: float, chosen: Ints, slopes: Floats, totals: Floats) -> None:
    """Depth first: `fits[size]` has the first `size` of the `chosen` controls eliminated."""
    size = subset = control = 0
    totals[subset] = _total_error(fits[size])
    while size or control < len(chosen):
        if control < len(chosen):
            _eliminate(fits[size], control, least_pivot, slopes, fits[size + 1])
            chosen[size], size, subset = control, size + 1, subset + (1 << control)
            totals[subset] = _total_error(fits[size])
        else:
            control, size = chosen[size - 1], size - 1
            subset -= 1 << control
        control += 1


@helper
def _eliminate(old: Floats, control: int, least_pivot: float, slopes: Floats, new: Floats) -> None:
    """Only the upper triangle beyond the control is needed again."""
    variables, _, groups = old.shape
    for j in range(control + 1, variables):
        for group in range(groups):
            pivot = old[control, control, group]
            slopes[j, group] = old[control, j, group] / pivot if pivot > least_pivot else 0.0
        for i in range(control + 1, j + 1):
            for group in range(groups):
                new[i, j, group] = old[i, j, group] - old[control, i, group] * slopes[j, group]


@helper
def _total_error(fit: Floats) -> float:
    total, squares, leverage = 0.0, fit[-2, -2], fit[-1, -1]
    for group in range(len(squares)):
        total += math.sqrt(max(-squares[group] * leverage[group], 0.0))
    return total
