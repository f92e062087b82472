"""The random inputs of a network with one class: their true means, and their means in a replication."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import InputError
from regensim.exact.traffic import solve_traffic
from regensim.kernels.network.records import NONE
from regensim.kernels.network.wiring import Wiring
from regensim.models.network import Network
from regensim.variates.distributions import Distribution

if TYPE_CHECKING:
    from regensim.kernels.network.sums import Sums


class Inputs(NamedTuple):
    """A number for each place's time, and one for each branch. Leading axes are separate replications."""

    times: Floats
    branches: Floats


class InputLayout:
    """Numbers the *places* of a network: its stations in order of name and then, if it is open, the outside.

    The time of the outside is the gap between arrivals, and its branches are the ways in. A trip starts
    and ends at the `reference` place: the outside, or a closed network's `at`.
    """

    def __init__(self, network: Network) -> None:
        if network.classes or len(network.arrivals) > 1:
            raise InputError("these controls need a network with no classes and at most one arrival stream")
        traffic = solve_traffic(network)
        for name in np.compress(traffic.rates == 0, traffic.stations).tolist():
            raise InputError(f"no customer reaches station {name}; remove it", ("stations", name))
        self.network = network
        self.wiring = wiring = Wiring(network)
        self.stations = len(wiring.stations)
        self.reference = self.stations if network.arrivals else wiring.home
        forks = [*wiring.nodes, *wiring.streams]
        self.laws: list[Distribution] = [law for fork in forks if (law := wiring.sources[fork["source"]].law)]
        self.origins = np.repeat(np.arange(len(forks)), [fork["branches"] for fork in forks])
        self.targets = np.where(wiring.branches["target"] == NONE, self.stations, wiring.branches["target"])
        self.is_choice = np.bincount(self.origins)[self.origins] > 1
        self.true = Inputs(np.array([law.mean for law in self.laws], float), wiring.probabilities)
        self.variances = np.array([law.variance for law in self.laws], float)

    def counts(self, sums: "Sums") -> Inputs:
        """How many times were drawn at each place, and how often each branch of a choice was taken."""
        return Inputs(self._by_place(sums.nodes["completed"], sums.run["arrivals"]), sums.branch_counts)

    def sample_means(self, sums: "Sums") -> Inputs:
        """Mean times and routing shares. Where nothing was drawn the true value stands in."""
        counts = self.counts(sums)
        totals = self._by_place(sums.nodes["service"], sums.run["gaps"])
        return Inputs(_mean(totals, counts.times, self.true.times), self.shares(counts.branches))

    def decisions(self, taken: Floats) -> Floats:
        """For each branch, how often it or one of its alternatives was taken."""
        return taken @ (self.origins[:, None] == self.origins)

    def shares(self, taken: Floats) -> Floats:
        return _mean(taken, self.decisions(taken), self.true.branches)

    def _by_place(self, stations: Floats, outside: Floats) -> Floats:
        return np.concatenate([stations, outside], axis=-1)[..., : len(self.laws)]


def _mean(totals: Floats, counts: Floats, otherwise: Floats) -> Floats:
    return np.where(counts > 0, totals / np.maximum(counts, 1), otherwise)
