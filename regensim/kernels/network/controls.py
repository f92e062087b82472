"""Which features of the state weigh which draws, and how the loop's raw sums become zero-mean controls.

The features are each node's waiting customers, each station's busy servers and their remaining work, and
the time to each stream's next arrival. The copies of a station add up into one set of features. Weighing
every draw by every feature takes a number of controls that grows with the square of the network, so a
larger network has them pooled into a few.
"""

from collections.abc import Sequence

import numpy as np

from regensim.basics.arrays import Floats
from regensim.kernels.network import records
from regensim.kernels.network.pooled_controls import Part, PooledControls
from regensim.kernels.network.records import FIXED_CONTROLS, NONE, SQUARE, PooledTables
from regensim.kernels.network.wiring import Wiring, table

MOST_SEPARATE = 160
"""Separate controls explain more of a small network than pooled ones, but more would be slow to fit."""
_MOST_POOLED_SUMS = 2**14
"""Every row holds them until its job ends."""
_FIXED_TIERS = (0, 1, 1)
_WAITING_TIER, _REST_TIER = 2, 3


class ControlPlan:
    """Copies of the wiring's tables with features and controls filled in; with none if not `wanted`.

    `parts` are what the measures ask about. `tiers` are nested counts of controls, the best first.
    Unless `by_state`, a draw is weighed by the number present and by no other feature.
    """

    def __init__(
        self, wiring: Wiring, wanted: bool, parts: Sequence[Part] = (), *, by_state: bool = True
    ) -> None:
        self.stations, self.nodes = wiring.stations.copy(), wiring.nodes.copy()
        self.streams, self.branches = wiring.streams.copy(), wiring.branches.copy()
        self.sources = table(records.SOURCE, [{"controls": NONE} for _ in wiring.sources])
        self.feature_tiers: list[int] = []
        self.width = self.stretch = self.first_product = 0
        self.pooled = PooledTables()
        self._wiring = wiring
        forks = {fork["chooser"]: fork for fork in (*self.nodes, *self.streams) if fork["branches"] > 1}
        self._forks = list(forks.values())
        sampled = np.isin(wiring.sites["dispatch"], (records.RANDOM_COPY, records.BEST_OF_2))
        self._dispatches = wiring.sites["source"][sampled & (wiring.sites["copies"] > 1)].tolist()
        self._timed = [
            index
            for index, source in enumerate(wiring.sources)
            if wanted and source.law is not None and source.law.control_degree
        ]
        by_tier = [tier for tier in self._choose(parts, by_state) if len(tier)] if wanted else []
        self._weights = np.vstack([np.empty((0, self.width)), *by_tier])
        self.tiers = tuple(np.cumsum([len(tier) for tier in by_tier], dtype=int).tolist())
        self.switches = ["controls"] * bool(self.width) + ["stretches"] * bool(self.stretch)

    def combine(self, raw: Floats) -> Floats:
        """The controls, as (controls, rows) in order of tier, from raw sums as (rows, width)."""
        return self._weights @ raw.T

    def _choose(self, parts: Sequence[Part], by_state: bool) -> list[Floats]:
        """By tier, each control's weights on the raw sums."""
        draws = len(self._timed) + len(self._dispatches)
        draws += sum(int(fork["branches"]) - 1 for fork in self._forks)
        if not 0 < FIXED_CONTROLS * (draws + len(self._forks)) <= _MOST_POOLED_SUMS:
            return []
        if not by_state and FIXED_CONTROLS * draws > MOST_SEPARATE:
            return []
        if not by_state:
            self._number_sums(0)
            return self._separate_weights()
        self._number_features()
        if draws * (FIXED_CONTROLS + len(self.feature_tiers)) <= MOST_SEPARATE:
            self._number_sums(len(self.feature_tiers))
            return self._separate_weights()
        self._number_sums(0)
        pooled = PooledControls(self._wiring, self.sources, self.branches, self.width)
        self.first_product, self.width, self.stretch = self.width, pooled.width, pooled.stretch
        self.pooled = pooled.tables(self.nodes, self.stations)
        return pooled.weights(parts)

    def _number_features(self) -> None:
        site_of, count = self._wiring.node_sites, len(self._wiring.sites)
        nodes_at = np.split(
            np.argsort(site_of, kind="stable"), np.bincount(site_of, minlength=count).cumsum()
        )
        for site, here in zip(self._wiring.sites, nodes_at, strict=False):
            first, copies = len(self.feature_tiers), self.stations[site["first_station"] :][: site["copies"]]
            lines = len(here) // len(copies)
            self.nodes["waiting_feature"][here] = first + np.arange(len(here)) // len(copies)
            copies["busy_feature"], copies["work_feature"] = first + lines, first + lines + 1
            queues = copies["servers"][0] < records.UNLIMITED or copies["uses"][0]
            self.feature_tiers += [_WAITING_TIER if queues else _REST_TIER] * lines + [_REST_TIER] * 2
        self.streams["gap_feature"] = len(self.feature_tiers) + np.arange(len(self.streams))
        self.feature_tiers += [_REST_TIER] * len(self.streams)

    def _number_sums(self, features: int) -> None:
        """Point each source, and each branch of a fork, at raw sums of its own."""
        each, drawn = FIXED_CONTROLS + features, [*self._timed, *self._dispatches]
        self.sources["features"] = features
        self.sources["controls"][drawn] = each * np.arange(len(drawn))
        self.width = each * len(drawn)
        for index in self._timed:
            law = self._wiring.sources[index].law
            assert law is not None
            self.sources["mean"][index], self.sources["variance"][index] = law.mean, law.variance
        for fork in self._forks:
            self.sources["controls"][fork["chooser"]] = self.width
            self.branches["controls"][_span(fork)] = self.width + each * np.arange(fork["branches"])
            self.width += each * int(fork["branches"])

    def _separate_weights(self) -> list[Floats]:
        """A branch's control is its own sum less its probability times the sum over all branches."""
        tiers = np.array([*_FIXED_TIERS, *self.feature_tiers])
        sums = np.eye(self.width).reshape(-1, len(tiers), self.width)
        controls = []
        for index in (*self._timed, *self._dispatches):
            law, own = self._wiring.sources[index].law, sums[self.sources["controls"][index] // len(tiers)]
            own[SQUARE] *= law is not None and law.control_degree == 2
            controls.append(own)
        for fork in self._forks:
            own = sums[self.branches["controls"][_span(fork)] // len(tiers)]
            own[:, SQUARE] = 0  # The square of an indicator adds nothing to the indicator.
            controls += [*own - self._wiring.probabilities[_span(fork), None, None] * own.sum(axis=0)][:-1]
        weights = np.array(controls)
        return [weights[weights.any(axis=2) & (tiers == tier)] for tier in range(_REST_TIER + 1)]


def _span(fork: np.void) -> slice:
    return slice(fork["first_branch"], fork["first_branch"] + fork["branches"])
