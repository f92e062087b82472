"""An estimate's numbers as text, and the words that stand in where an interval would mislead."""

import math

from regensim.estimators.estimate import Estimate, round_to_width


def rounded(value: float, estimate: Estimate) -> str:
    """To the digits that the estimate's interval supports, or to two if it has none."""
    if math.isnan(value):
        return ""
    if math.isnan(estimate.half_width) and estimate.method != "exact":
        return round_to_width(value, abs(value))
    return round_to_width(value, 0 if in_words(estimate) else estimate.half_width)


def is_unseen(estimate: Estimate) -> bool:
    """Whether it counts something that never happened in the run, which does not show that it cannot."""
    return estimate.estimate == 0 == estimate.std_error and bool(estimate.warning)


def in_words(estimate: Estimate) -> str:
    """Empty if the interval speaks for itself."""
    if is_unseen(estimate):
        return "never seen" + f"; below {estimate.upper:.2g}" * (0 < estimate.upper < math.inf)
    # Where flow balance fixes a value, the controls take out all of its error but rounding.
    is_fixed = estimate.half_width < 1e-6 * abs(estimate.estimate) and estimate.variance_reduction > 1e6
    return "no sampling error" if is_fixed or estimate.half_width == 0 else ""
