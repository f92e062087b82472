"""Whether a printed number could have come from the experiment as we run it.

An exact cell agrees within one unit of its last digit. A simulated cell is one draw, so it agrees if,
allowing for rounding, it lies in the prediction band of our reruns.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from regensim_experiments.papers.published import Printed, rounding_allowance
from regensim_experiments.papers.result import Verdict
from regensim_experiments.papers.study import Cell

FALSE_ALARM = 0.01
"""The chance that a correct program fails a whole paper."""
FEWEST_RERUNS = 5
"""Below this a band is over 15 standard deviations wide on each side, and agreeing would mean nothing."""


class Judgement(NamedTuple):
    verdict: Verdict = ""
    lower: float = math.nan
    upper: float = math.nan


def miss_per_cell(paper: Iterable[Printed]) -> float:
    """Each judged, simulated cell's share of `FALSE_ALARM`, by Bonferroni's rule, which allows correlation.

    It counts the whole paper, so running some of the tables changes no verdict.
    """
    return FALSE_ALARM / max(1, sum(cell.simulated and not cell.flagged for cell in paper))


def judge(cell: Cell, printed: Printed, miss: float, beside: Mapping[str, float]) -> Judgement:
    """`beside` holds the printed values of the other statistics with the same labels."""
    values = np.asarray(cell.values, dtype=float)
    if values.ndim and len(values) < FEWEST_RERUNS:
        return Judgement()
    if not np.isfinite(values).all():
        return Judgement("fail")
    lower, upper = cell.shape.band(values, miss, beside) if values.ndim else (float(values), float(values))
    if printed.status != "agrees":
        return Judgement(printed.status, lower, upper)
    least, most = printed.within(rounding_allowance(simulated=bool(values.ndim)))
    return Judgement("agrees" if least <= upper and lower <= most else "fail", lower, upper)
