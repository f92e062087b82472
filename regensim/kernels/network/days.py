"""A run that goes by whole days: the periods of a schedule, or replications to a horizon."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import NoAnswerError
from regensim.kernels.network.controls import ControlPlan
from regensim.kernels.network.deadlock import require_no_deadlock
from regensim.kernels.network.path import NetworkPath, Watch
from regensim.kernels.network.records import END_STAGE
from regensim.kernels.network.wiring import Wiring
from regensim.variates.streams import Streams

_CHUNK = 2**16
_LONGEST_DRAIN = 2**26
"""Events after a horizon, beyond which somebody is taken to be going round for ever. It is a few seconds."""


class StagedControls:
    """Each source's controls over the whole day, and then its surprises in each stage of the day.

    A run of early arrivals matters more in the rush than at night, and to its own bin most of all.
    """

    def __init__(self, wiring: Wiring, wanted: bool) -> None:
        self.of_stage = ControlPlan(wiring, wanted, by_state=False)
        self._slots = 1 + int(np.count_nonzero(wiring.timetable["kind"] == END_STAGE))
        self.plan = copy(self.of_stage)
        self.plan.width *= self._slots
        tiers = self.of_stage.tiers
        self.tiers = (*tiers, tiers[-1] + tiers[0] * (self._slots - 2)) if tiers else ()

    def combine(self, raw: Floats) -> Floats:
        """The controls, as (controls, rows) in order of tier, from raw sums as (rows, width)."""
        if not self.tiers:
            return np.empty((0, len(raw)))
        staged = self.of_stage.combine(raw.reshape(-1, self.of_stage.width)).reshape(
            -1, len(raw), self._slots
        )
        surprises = staged[: self.tiers[0], :, 2:]  # The totals hold the first stage's.
        return np.vstack([staged.sum(axis=2), surprises.transpose(0, 2, 1).reshape(-1, len(raw))])


class DayPath(NetworkPath):
    """`rations` are the variates of each source, by name, that are set aside for every replication.

    Without `metering` it runs faster, and has no averages over time.
    """

    def __init__(
        self,
        wiring: Wiring,
        streams: Streams,
        controls: StagedControls,
        watches: Sequence[Watch] = (),
        also: Iterable[str] = (),
        rations: Mapping[str, int] | None = None,
        metering: bool = True,
    ) -> None:
        self._metering = metering
        super().__init__(wiring, streams, controls.plan, watches, also)
        self._run["stage_width"] = controls.of_stage.width
        sources = self.state.sources
        sources["ration"] = [(rations or {}).get(source.name, 0) for source in wiring.sources]
        sources["ration_end"] += sources["ration"]
        self._drain = (-1, 0)

    @property
    def days(self) -> int:
        return int(self._run["days"])

    def run_days(self, last_day: int) -> None:
        """Run to the end of that day, or for a short while if it is far off."""
        self._run["last_day"], enough = last_day, self.observations + _CHUNK
        self.advance(_CHUNK)
        if self.days < last_day and self.observations < enough:
            raise self._never_empties()

    def variates_used(self) -> dict[str, int]:
        """By source, in a run without rations."""
        used = self.state.sources["next"] - self.state.sources["ration_end"]
        return {source.name: int(count) for source, count in zip(self._wiring.sources, used, strict=True)}

    def check(self) -> None:
        """A deadlock does no harm to a day that ends at its horizon whoever is present."""
        window, events = self._wiring.window, int(self._run["tickets"])
        if window and window.repeats:
            super().check()
        elif window and window.follows and self._run["closed"]:
            require_no_deadlock(self.state, self._wiring.station_names, self.state.stations["servers"])
            if self._drain[0] != self.days:
                self._drain = self.days, events
            elif events - self._drain[1] > _LONGEST_DRAIN:
                raise self._never_empties()

    def _never_empties(self) -> NoAnswerError:
        counts = self.census()[:-1]
        return NoAnswerError(
            f"a replication never empties after its horizon: {self.present():,.0f} cannot leave, "
            f"most of them at {self._wiring.station_names[int(np.argmax(counts))]}; use unfinished: drop"
        )
