"""Which features of the state weigh which draws, and how the loop's raw sums become zero-mean controls.

The features are each node's waiting customers, each station's busy servers and their remaining work, and
the time to each stream's next arrival. Weighing every draw by every feature takes a number of controls
that grows with the square of the network, so a larger network gets fewer features per draw. The
copies of a station add up into one set of features.
"""

import numpy as np

from regensim.basics.arrays import Floats
from regensim.kernels.network import records
from regensim.kernels.network.records import FIXED_CONTROLS, NONE
from regensim.kernels.network.wiring import Wiring, table

_MOST_CONTROLS = 480
_FIXED_TIERS = (0, 1, 1)
_SQUARE = 1
_WAITING_TIER, _REST_TIER = 2, 3


class ControlPlan:
    """Copies of the wiring's tables with features and controls filled in; with none if not `wanted`."""

    def __init__(self, wiring: Wiring, wanted: bool) -> None:
        self.stations, self.nodes = wiring.stations.copy(), wiring.nodes.copy()
        self.streams, self.branches = wiring.streams.copy(), wiring.branches.copy()
        self.sources = table(records.SOURCE, [{"controls": NONE} for _ in wiring.sources])
        self.feature_tiers: list[int] = []
        self.width = 0
        self._wiring = wiring
        forks = {fork["chooser"]: fork for fork in (*self.nodes, *self.streams) if fork["branches"] > 1}
        self._forks = list(forks.values())
        sampled = np.isin(wiring.sites["dispatch"], (records.RANDOM_COPY, records.BEST_OF_2))
        self._dispatches = wiring.sites["source"][sampled & (wiring.sites["copies"] > 1)].tolist()
        self._timed = [
            index
            for index, source in enumerate(wiring.sources)
            if source.law is not None and source.law.control_degree
        ]
        self._terms: list[tuple[int, dict[int, float]]] = []
        """Each control's tier, and its coefficient on each raw sum."""
        if wanted:
            self._choose_features()
        self._terms.sort(key=lambda term: term[0])
        self.tiers = tuple(
            np.cumsum(np.bincount([tier for tier, _ in self._terms])).tolist() if self.width else ()
        )

    def combine(self, raw: Floats) -> Floats:
        """The controls, as (controls, rows) in order of tier, from raw sums as (rows, width)."""
        weights = np.zeros((len(self._terms), self.width))
        for row, (_, coefficients) in zip(weights, self._terms, strict=True):
            row[list(coefficients)] = list(coefficients.values())
        return weights @ raw.T

    def _choose_features(self) -> None:
        draws = len(self._timed) + len(self._dispatches)
        draws += sum(int(fork["branches"]) - 1 for fork in self._forks)
        room = _MOST_CONTROLS // max(draws, 1) - FIXED_CONTROLS
        stations, streams = len(self._wiring.sites), len(self.streams)
        if room < 0:
            return
        if len(self._wiring.node_index) + 2 * stations + streams <= room:
            self._number_features(by_node=True, in_service=True)
        elif 3 * stations + streams <= room or stations > room:
            self._number_features(by_node=False, in_service=True)
        else:
            self._number_features(by_node=False, in_service=False)
        everything = range(len(self.feature_tiers) if len(self.feature_tiers) <= room else 0)
        for index in self._timed:
            station = self._wiring.sources[index].site
            own = range(3 * station, 3 * station + 3) if station != NONE and room >= 3 else range(0)
            self._control_time(index, everything or own)
        for index in self._dispatches:
            self._control_surprise(index, everything, squared=False)
        for fork in self._forks:
            self._control_fork(fork, everything)

    def _number_features(self, *, by_node: bool, in_service: bool) -> None:
        """Without `in_service`, a station's one feature is its customers, and the rest go to a spare slot."""
        site_of, count = self._wiring.node_sites, len(self._wiring.sites)
        if not in_service:
            self.nodes["waiting_feature"], self.stations["busy_feature"] = site_of, self.stations["site"]
            self.stations["work_feature"] = self.streams["gap_feature"] = count
            self.feature_tiers = [_WAITING_TIER] * count
            return
        nodes_at = np.split(
            np.argsort(site_of, kind="stable"), np.bincount(site_of, minlength=count).cumsum()
        )
        for site, here in zip(self._wiring.sites, nodes_at, strict=False):
            first, copies = len(self.feature_tiers), self.stations[site["first_station"] :][: site["copies"]]
            lines = len(here) // len(copies) if by_node else 1
            self.nodes["waiting_feature"][here] = first + np.arange(len(here)) // len(copies) * by_node
            copies["busy_feature"], copies["work_feature"] = first + lines, first + lines + 1
            queues = copies["servers"][0] < records.UNLIMITED or copies["uses"][0]
            self.feature_tiers += [_WAITING_TIER if queues else _REST_TIER] * lines + [_REST_TIER] * 2
        self.streams["gap_feature"] = len(self.feature_tiers) + np.arange(len(self.streams))
        self.feature_tiers += [_REST_TIER] * len(self.streams)

    def _open_window(self, index: int, features: range) -> list[int]:
        """Point a source at the next free raw sums and at its features. Returns the tier of each sum."""
        source = self.sources[index]
        source["controls"], source["first_feature"], source["features"] = (
            self.width,
            features.start,
            len(features),
        )
        return [*_FIXED_TIERS, *(self.feature_tiers[feature] for feature in features)]

    def _control_time(self, index: int, features: range) -> None:
        law = self._wiring.sources[index].law
        assert law is not None
        self.sources["mean"][index], self.sources["variance"][index] = law.mean, law.variance
        self._control_surprise(index, features, squared=law.control_degree == 2)

    def _control_surprise(self, index: int, features: range, *, squared: bool) -> None:
        tiers = self._open_window(index, features)
        self._terms += [
            (tier, {self.width + k: 1.0}) for k, tier in enumerate(tiers) if k != _SQUARE or squared
        ]
        self.width += len(tiers)

    def _control_fork(self, fork: np.void, features: range) -> None:
        """A branch's control is its own sum less its probability times the sum over all branches."""
        tiers = self._open_window(fork["chooser"], features)
        span = slice(fork["first_branch"], fork["first_branch"] + fork["branches"])
        firsts = self.width + len(tiers) * np.arange(fork["branches"])
        self.branches["controls"][span] = firsts
        self.width += len(tiers) * len(firsts)
        for own, probability in zip(firsts[:-1], self._wiring.probabilities[span], strict=False):
            for k, tier in enumerate(tiers):
                if k != _SQUARE:  # The square of an indicator adds nothing to the indicator.
                    self._terms.append((tier, {first + k: (first == own) - probability for first in firsts}))
