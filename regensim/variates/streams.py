"""One stream of random numbers per source of randomness, keyed by seed, job and name."""

import hashlib
import json
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from regensim.basics.arrays import Floats
from regensim.basics.jobs import stop_if_cancelled
from regensim.variates.distributions import LARGEST_UNIFORM, Distribution, compiled_inverses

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
        self._lent: dict[str, NDArray[np.uint64]] = {}
        """The state of each generator that compiled code is running in its stead."""

    def generator(self, name: str) -> np.random.Generator:
        """The stream itself, running on from wherever its last use left it."""
        stop_if_cancelled()
        if name not in self._generators:
            digest = hashlib.sha256(json.dumps([*self._key, name]).encode()).digest()
            self._generators[name] = np.random.Generator(np.random.SFC64(np.frombuffer(digest, "<u4")))
        if name in self._lent:
            bits = self._generators[name].bit_generator
            bits.state = {**bits.state, "state": {"state": self._lent.pop(name)}}
        return self._generators[name]

    def uniforms(self, name: str, size: int) -> Floats:
        """The stream's next numbers in [0, 1)."""
        return self.fill(name, None, np.empty(size))

    def draw(self, name: str, law: Distribution, size: int) -> Floats:
        """The stream's next variates from `law`."""
        return self.fill(name, law, np.empty(size))

    def fill(self, name: str, law: Distribution | None, values: Floats) -> Floats:
        """Overwrite a contiguous array with the stream's next variates, or without a law its uniforms."""
        if law is not None and self._coupling == "none" and type(law).sample is not Distribution.sample:
            values[:] = law.sample(self.generator(name), len(values))
            return values
        stop_if_cancelled()
        if name not in self._lent:
            self._lent[name] = self.generator(name).bit_generator.state["state"]["state"]
        compiled_inverses().fill_uniform(self._lent[name], values)
        if self._coupling == "antithetic":
            np.subtract(LARGEST_UNIFORM, values, out=values)
        if law is not None:
            law.invert(values)
        return values
