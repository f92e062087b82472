"""One stream of random numbers per source of randomness, keyed by seed, job and name."""

import hashlib
import json
from typing import Literal

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.jobs import stop_if_cancelled
from regensim.variates.distributions import LARGEST_UNIFORM, Distribution

Coupling = Literal["none", "common", "antithetic"]


class Streams:
    """The random numbers of one job.

    A stream depends on the seed, the job's key and the source's name, and on nothing else: not on which
    other streams exist, on the sizes of the blocks drawn, or on where the job runs. Two `Streams` with
    the same seed and job therefore give two systems common random numbers. Coupled systems must pass
    `coupling="common"`, which draws every variate by inverse transform; `"antithetic"` does the same
    from 1 - u.
    """

    def __init__(self, seed: int, *job: str | int, coupling: Coupling = "none") -> None:
        self._key = [int(seed), *map(str, job)]
        self._coupling = coupling
        self._generators: dict[str, np.random.Generator] = {}

    def generator(self, name: str) -> np.random.Generator:
        """The stream itself, running on from wherever its last use left it."""
        stop_if_cancelled()
        if name not in self._generators:
            digest = hashlib.sha256(json.dumps([*self._key, name]).encode()).digest()
            self._generators[name] = np.random.Generator(np.random.SFC64(np.frombuffer(digest, "<u4")))
        return self._generators[name]

    def uniforms(self, name: str, size: int) -> Floats:
        """The stream's next numbers in [0, 1)."""
        u = self.generator(name).random(size)
        return LARGEST_UNIFORM - u if self._coupling == "antithetic" else u

    def draw(self, name: str, law: Distribution, size: int) -> Floats:
        """The stream's next variates from `law`."""
        if self._coupling == "none":
            return law.sample(self.generator(name), size)
        return law.quantile(self.uniforms(name, size))
