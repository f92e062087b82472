"""Series with known steady-state values, made without the package's own kernels."""

import numpy as np
from scipy.signal import lfilter


def reflect(steps, start=0.0):
    """A walk from `start` that is held at zero from below: Lindley's recursion."""
    walk = start + np.concatenate([[0.0], np.cumsum(steps)])
    return walk - np.minimum(np.minimum.accumulate(walk), 0)


def mm1_waits(rng, size, load=0.8, present=0):
    """Waits with service rate 1, whose mean is load / (1 - load), behind `present` customers."""
    steps = rng.exponential(1, size - 1) - rng.exponential(1 / load, size - 1)
    return reflect(steps, rng.gamma(present))


def mm1_levels(rng, size, load=0.8):
    """The times at which the number in the system changes, and that number; its time average as above."""
    levels = reflect(np.where(rng.random(3 * size) < load / (1 + load), 1, -1))
    times = np.cumsum(rng.exponential(1 / (1 + load), len(levels)))
    changes = np.flatnonzero(np.diff(levels, prepend=-1))[:size]
    return times[changes], levels[changes]


def autoregression(rng, size, correlation=0.99):
    """A stationary AR(1) series with mean 0 and unit innovations."""
    shocks = rng.normal(size=size)
    shocks[0] /= np.sqrt(1 - correlation**2)
    return lfilter([1], [1, -correlation], shocks)
