"""Standardised work, arrival and routing variables (Wilson and Pritsker; Bauer and Wilson).

Each is a replication's sum of centred draws over its standard deviation. They tend to standard normals as
replications lengthen. At a finite length the count is itself random, so their means are only nearly zero.
"""

from typing import Literal

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import InputError
from regensim.models.network import EXIT
from regensim.techniques.network_controls.inputs import InputLayout, Inputs

RoutingCount = Literal["decisions", "completions"]


class InternalControls:
    """Named W<station>, A, and R<target>; or R<origin>-<target> if there is more than one choice of route.

    A branch is counted by the `decisions` to take it, or by the `completions` at its target. Completions
    lag by the change in the target's queue, which lets them explain part of the end effect as well.
    """

    def __init__(self, layout: InputLayout, routing: RoutingCount = "decisions") -> None:
        self._layout, self._routing = layout, routing
        self._timed = np.flatnonzero((layout.variances > 0) & np.isfinite(layout.variances))
        self._choices = np.flatnonzero(layout.is_choice)
        stations = layout.wiring.station_names
        origins, targets = layout.origins[self._choices], layout.targets[self._choices]
        self.names = [f"W{stations[place]}" if place < len(stations) else "A" for place in self._timed]
        for origin, target in zip(origins, targets, strict=True):
            start, end = [*stations, "arrivals"][origin], [*stations, EXIT][target]
            self.names.append(f"R{end}" if len(set(origins)) == 1 else f"R{start}-{end}")
            if routing == "completions" and (end == EXIT or (layout.targets == target).sum() > 1):
                raise InputError(f"completions cannot count the branch from {start} to {end}; use decisions")

    def values(self, counts: Inputs, means: Inputs) -> Floats:
        """As (controls, replications)."""
        layout, timed, choices = self._layout, self._timed, self._choices
        times = (means.times - layout.true.times)[:, timed] * np.sqrt(
            counts.times[:, timed] / layout.variances[timed]
        )
        taken, trials = counts.branches, layout.decisions(counts.branches)
        if self._routing == "completions":
            taken, trials = counts.times[:, layout.targets], counts.times[:, layout.origins]
        taken, trials, chance = taken[:, choices], trials[:, choices], layout.true.branches[choices]
        routes = (taken - trials * chance) / np.sqrt(np.maximum(trials, 1) * chance * (1 - chance))
        return np.hstack([times, routes]).T
