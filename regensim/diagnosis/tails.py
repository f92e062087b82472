"""Whether recorded values have a variance, which every interval for a mean assumes."""

import math

import numpy as np

from regensim.basics.arrays import Floats

_FEWEST_IN_TAIL = 10


def infinite_variance(values: Floats) -> str:
    """A warning if the far distances from the median fall off no faster than x^-2, by Hill's estimator.

    It looks at twice the square root of their number: more would reach the body, and fewer be noisy. Within
    two standard errors of 2 counts, since a variance that barely exists is as hard to estimate.
    """
    distances = np.abs(values - np.median(values))
    distances = distances[distances > 0]
    count = min(round(2 * math.sqrt(len(distances))), len(distances) // 4)
    if count < _FEWEST_IN_TAIL:
        return ""
    threshold, *largest = np.partition(distances, -count - 1)[-count - 1 :]
    steepness = float(np.log(np.array(largest) / threshold).mean())
    if steepness * 2 * (1 + 2 / math.sqrt(count)) <= 1:
        return ""
    return (
        f"the variance may be infinite: the largest values fall off like x^-{1 / steepness:.2g}, so the "
        "interval for the mean is too narrow; a quantile is safe"
    )
