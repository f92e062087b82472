"""An estimate that grows with a running model, in bounded memory."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from regensim.basics.validation import confidence_level
from regensim.diagnosis.intervals import interval, refused
from regensim.diagnosis.series import LARGEST_VALUE, as_numbers
from regensim.diagnosis.settling import FEWEST_OBSERVATIONS, FINE_ROWS, Rows, find_warm_up, judge
from regensim.diagnosis.stopping import LEAST_GROWTH
from regensim.errors import InputError
from regensim.estimators.estimate import Estimate
from regensim.estimators.precision import Precision

_FEWEST_TO_STOP = 2000
_parse_precision = lru_cache(maxsize=16)(Precision.parse)


class Accumulator:
    """Collects one measure from a running model, and says when its mean is known precisely enough.

    Feed it observations with `add(wait)`, or a level each time it changes with `add(length, time=now)`.
    It keeps at most 2,048 sums, however long the run, and estimates as `estimate_series` does by batch
    means, warm-up included.
    """

    def __init__(self, name: str = "mean", *, confidence: float = 0.95) -> None:
        self._blank = Estimate(measure=name, confidence=confidence_level(confidence), method="batch_means")
        self._sums: list[float] = []
        self._lengths: list[float] = []
        self._row_size = 1
        self._sum = self._length = 0.0
        self._count = self._missing = 0
        self._timed: bool | None = None
        self._level, self._since = math.nan, -math.inf
        self._next_check = _FEWEST_TO_STOP
        self._checked = self._blank

    def add(self, value: float, *, time: float | None = None) -> None:
        """Record an observation, or with `time` a level that holds from then until the next one.

        None and NaN are counted and left out.
        """
        try:
            value = math.nan if value is None else float(value)
        except (TypeError, ValueError):
            raise InputError(f"add takes one number, not {value!r:.40}; extend takes many") from None
        if abs(value) > LARGEST_VALUE:
            raise InputError(f"a value must be finite and below 1e100, not {value:g}")
        self._set_timed(time is not None)
        if time is None:
            self._record(value, 1.0)
        elif not self._since <= time < math.inf:
            raise InputError(f"time must be finite and not run backwards: {self._since:g}, then {time:g}")
        else:
            if self._since > -math.inf:
                self._record(self._level * (time - self._since), time - self._since)
            self._level, self._since = value, float(time)

    def extend(self, values: ArrayLike) -> None:
        """Record many observations, in order."""
        numbers = as_numbers("values", values)
        self._set_timed(False)
        present = numbers[~np.isnan(numbers)]
        self._missing += len(numbers) - len(present)
        while len(present):
            size = self._row_size
            whole_rows = min(len(present) // size, FINE_ROWS - len(self._sums))
            if whole_rows and self._count % size == 0:
                taken = present[: whole_rows * size]
                self._count += len(taken)
                self._append(taken.reshape(-1, size).sum(axis=1).tolist(), [float(size)] * whole_rows)
            else:
                taken = present[: size - self._count % size]
                self._record(float(taken.sum()), len(taken), len(taken))
            present = present[len(taken) :]

    def estimate(self) -> Estimate:
        """The mean so far. It has no interval, and says why, while the run is too short or unsettled."""
        return self._judged()[0]

    def precise_enough(self, precision: str | float) -> bool:
        """Whether the half-width is within "2%" of the mean, or within a plain number in its own units.

        The answer is never yes before 2,000 observations, nor before the interval can be believed, by the
        rule that stops a model's run. It is cheap to ask after every observation, as it is worked out
        again only when the run has grown by a third or so.
        """
        if self._count >= self._next_check:
            self._next_check = self._count + math.ceil(self._count * (LEAST_GROWTH - 1))
            estimate, believed = self._judged()
            self._checked = estimate if believed else self._blank
        return self._checked.half_width <= _parse_precision(precision).half_width(self._checked.estimate)

    def __repr__(self) -> str:
        return f"<Accumulator {self.estimate()}>"

    def _set_timed(self, timed: bool) -> None:
        if self._timed is (not timed):
            raise InputError("give a time with every value or with none; use one accumulator per measure")
        self._timed = timed

    def _record(self, total: float, length: float, count: int = 1) -> None:
        if math.isnan(total):
            self._missing += 1
            return
        self._sum += total
        self._length += length
        self._count += count
        if self._count % self._row_size == 0:
            finished = [self._sum], [self._length]
            self._sum = self._length = 0.0
            self._append(*finished)

    def _append(self, sums: list[float], lengths: list[float]) -> None:
        self._sums += sums
        self._lengths += lengths
        if len(self._sums) == FINE_ROWS:
            halved = self._rows().regrouped(FINE_ROWS // 2)
            self._sums, self._lengths = halved.sums.tolist(), halved.lengths.tolist()
            self._row_size *= 2

    def _rows(self) -> Rows:
        sums, lengths = np.array(self._sums), np.array(self._lengths)
        sums[-1:] += self._sum
        lengths[-1:] += self._length
        return Rows(sums, lengths, np.empty((0, len(sums))))

    def _judged(self) -> tuple[Estimate, bool]:
        """The estimate, and whether the run is long enough to stop on it."""
        rows, count = self._rows(), self._count
        cut = find_warm_up(rows) if count >= FEWEST_OBSERVATIONS and rows.lengths.any() else 0
        notes = [
            f"warm-up: cut the first {cut * self._row_size:,} observations" if cut else "warm-up: none found"
        ]
        if self._missing:
            notes.append(f"left out {self._missing:,} values, which are None or NaN")
        observations = count + self._missing + bool(self._timed)
        blank = replace(self._blank, observations=observations, notes=tuple(notes))
        if refusal := judge(rows, cut, count):
            return refused(blank, refusal, rows[cut:].mean), False
        found = interval(rows[cut:], "batch_means", blank.confidence)
        return found.fill(blank), found.status.growth <= 1
