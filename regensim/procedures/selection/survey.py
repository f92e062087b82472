"""What one run says of every constraint in every bin, and how many servers that leaves to spare.

Arrays have a row for each constraint and a column for each bin. NaN marks a bin with nothing to judge.
"""

import numpy as np

from regensim.basics.arrays import Bools, Floats, Ints
from regensim.estimators.ratio import critical_value
from regensim.procedures.request import Outcome
from regensim.procedures.selection.bounds import bounds_from
from regensim.procedures.selection.goal import Constraint, Goal

_SATURATED = 200
"""A value this many times beyond its bound says no more about the servers to spare than one further still."""


class Survey:
    """`margin` is the distance to the right side of the bound, and `error` its standard error.

    Where nobody comes, only measures of customers are judged: overtime after closing is no slot's fault.
    """

    def __init__(self, outcome: Outcome, goal: Goal, is_open: Bools) -> None:
        self.outcome, self._constraints = outcome, goal.constraints
        estimates = {(each.measure, each.span): each for each in outcome.estimates}
        spans = list(dict.fromkeys(span for _, span in estimates if span))
        bins = [{name: estimates[name, span] for name in goal.measures} for span in spans]
        self.bounds = np.array(
            [[bounds_from(each.formula.at({}), b) for b in bins] for each in goal.constraints]
        )
        """With a last axis for the value and the two ends of its interval."""
        for row, each in zip(self.bounds, goal.constraints, strict=True):
            if not all(measure.follows_customers for measure in each.formula.measures):
                row[~is_open] = np.nan
        margins = np.array(
            [each.margin(row) for each, row in zip(goal.constraints, self.bounds, strict=True)]
        )
        self.margin, worst = margins[..., 0], margins[..., 1:].min(axis=-1)
        self.error = (self.margin - worst) / critical_value(outcome.estimates[0].confidence)
        self.margin[np.isnan(self.error)] = np.nan
        self.tolerance = np.array([[goal.tolerance.half_width(each.bound)] for each in goal.constraints])

    def straightened(self, margins: Floats) -> Floats:
        """On a scale where each server adds about as much as the last."""
        return np.array([_straighten(*pair) for pair in zip(self._constraints, margins, strict=True)])

    def slopes(self, richer: "Survey", added: Ints) -> Floats:
        """The straightened margin that a server adds. Where noise hides that, as much as it could hide."""
        gain = richer.straightened(richer.margin) - self.straightened(self.margin)
        noise = self.straightened(self.margin + self.error) - self.straightened(self.margin)
        return np.fmax(np.fmax(gain, 2 * noise), 1e-9) / added

    def spare(self, slopes: Floats, guard: Floats | float = 0.0) -> Floats:
        """The servers that could go and leave a margin of `guard`. It is negative where some are lacking."""
        return self.straightened(self.margin - guard) / slopes

    def worth(self, slopes: Floats) -> Floats:
        """The margin that a server adds near the bound."""
        step = np.broadcast_to(self.tolerance / 1000, slopes.shape)
        return slopes * step / self.straightened(step)


def _straighten(constraint: Constraint, margins: Floats) -> Floats:
    """The log of the odds of a share, and the log of any other measure. A sum is left as it is."""
    measure, bound = constraint.formula.lone_measure, constraint.bound
    if measure is None or bound <= 0:
        return margins
    values = bound + constraint.sign * margins
    ratios = np.maximum(values / bound, 1 / _SATURATED)
    if (measure.is_share or measure.quantity == "utilization") and bound < 1:
        ratios /= np.maximum((1 - values) / (1 - bound), 1 / _SATURATED)
    return constraint.sign * np.log(ratios)
