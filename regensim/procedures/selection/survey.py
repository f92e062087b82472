"""What one run says of every constraint in every bin, and how many servers that leaves to spare.

Arrays have a row for each constraint and a column for each bin. NaN marks a bin with nothing to judge.
"""

import numpy as np

from regensim.basics.arrays import Bools, Floats, Ints
from regensim.estimators.ratio import critical_value
from regensim.procedures.request import Outcome
from regensim.procedures.selection.bounds import bounds_from
from regensim.procedures.selection.goal import Goal

_SATURATED = 1 / 200
"""Of the way from the best or the worst value to the bound. Any nearer tells no more."""


class Survey:
    """`margin` is the distance to the right side of the bound, and `error` its standard error.

    Where nobody comes, only measures of customers are judged: overtime after closing is no slot's fault.
    """

    def __init__(self, outcome: Outcome, goal: Goal, is_open: Bools) -> None:
        self.outcome, constraints = outcome, goal.constraints
        estimates = {(each.measure, each.span): each for each in outcome.estimates}
        spans = dict.fromkeys(span for _, span in estimates if span)
        bins = [{name: estimates[name, span] for name in goal.measures} for span in spans]
        self.doubt = next((each for own in bins for each in own.values() if not each.trusted), None)
        self.bounds = np.array([[bounds_from(each.formula.at({}), b) for b in bins] for each in constraints])
        """With a last axis for the value and the two ends of its interval."""
        for row, each in zip(self.bounds, constraints, strict=True):
            if not all(measure.follows_customers for measure in each.formula.measures):
                row[~is_open] = np.nan
        margins = np.array([each.margin(row) for each, row in zip(constraints, self.bounds, strict=True)])
        self.margin, worst = margins[..., 0], margins[..., 1:].min(axis=-1)
        self.error = (self.margin - worst) / critical_value(outcome.estimates[0].confidence)
        self.margin[np.isnan(self.error)] = np.nan
        self.tolerance = np.array([[goal.allowance(each)] for each in constraints])


class Gauge:
    """Turns margins into servers. `plenty` is a run with servers to spare, and so with the best margins.

    Each server takes about the same factor off what is lost to waiting, or off the odds of a share. So on
    the log of that, margins are nearly straight in the level.
    """

    def __init__(self, plenty: Survey, goal: Goal) -> None:
        best = np.nan_to_num(plenty.margin + 3 * plenty.error, nan=0, posinf=0)
        self._best = np.maximum(np.where(best > 0, best, best.max(axis=1, keepdims=True)), plenty.tolerance)
        worst = [[-min(map(each.margin, each.formula.at({}).limits))] for each in goal.constraints]
        self._worst = np.maximum(worst, plenty.tolerance)
        self._slopes = np.ones_like(best)

    def calibrate(self, survey: Survey, richer: Survey, added: Ints) -> None:
        """From runs that differ by the servers `added`. A gain is at least what noise could hide."""
        own = self._straightened(survey.margin)
        gain, noise = (
            self._straightened(each) - own for each in (richer.margin, survey.margin - survey.error)
        )
        self._slopes = np.fmax(np.fmax(gain, -2 * noise), 1e-9) / added

    def spare(self, margins: Floats) -> Floats:
        """The servers that could go. It is negative where some are lacking."""
        return self._straightened(margins) / self._slopes

    @property
    def worth(self) -> Floats:
        """The margin that a server adds near the bound."""
        return self._slopes / (1 / self._best + 1 / self._worst)

    def _straightened(self, margins: Floats) -> Floats:
        margins = np.maximum(margins, -1e12 * self._best)  # A quantile's interval may have no end.
        kept, lost = (np.maximum(1 + margins / end, _SATURATED) for end in (self._worst, -self._best))
        return np.log(kept / lost)
