"""A user's observations, checked and put in one form: values in order, with what weighs and marks them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from regensim.basics.arrays import Bools, Floats, Ints
from regensim.basics.validation import finite, whole
from regensim.diagnosis.settling import Rows
from regensim.errors import InputError
from regensim.estimators.estimate import Estimate

LARGEST_VALUE = 1e100
"""Sums of squares of anything larger could overflow."""

Controls = Sequence[tuple[ArrayLike, float]]

_PER_OBSERVATION = ("values", "weights", "clock", "controls", "regenerations", "runs")


class EmptySeriesError(InputError):
    """No observation with any weight is left."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """Observations with none missing. `observations` counts those given, whether or not they remain.

    `clock` holds each observation's time. If `holds_level`, a value lasts from that time for as long as
    its weight. `controls` has a centred row per control. `runs` numbers the replication, never decreasing.
    """

    name: str
    values: Floats
    observations: int
    weights: Floats | None = None
    clock: Floats | None = None
    holds_level: bool = False
    controls: Floats | None = None
    regenerations: Bools | None = None
    runs: Ints | None = None
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: slice | Bools | Ints) -> Self:
        arrays = {name: getattr(self, name) for name in _PER_OBSERVATION}
        taken: dict[str, Any] = {name: a[..., which] for name, a in arrays.items() if a is not None}
        return replace(self, **taken)

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def blank(self, confidence: float, method: str) -> Estimate:
        """An estimate of this series with the numbers still to be filled in."""
        return Estimate(
            measure=self.name,
            confidence=confidence,
            method=method,
            observations=self.observations,
            notes=self.notes,
        )

    @property
    def run_edges(self) -> Ints:
        """Where each replication begins, and where the last ends."""
        if self.runs is None:
            return np.array([0, len(self)])
        return np.concatenate([[0], np.flatnonzero(self.runs[1:] != self.runs[:-1]) + 1, [len(self)]])

    def positions(self, indices: Ints) -> Floats:
        """How far into its run each observation lies: its time, or the number of observations before it."""
        if self.clock is not None:
            return self.clock[indices]
        edges = self.run_edges
        return (indices - edges[np.searchsorted(edges, indices, side="right") - 1]).astype(float)

    def rows(self, edges: Ints) -> Rows:
        """The sums between consecutive edges, which must increase."""

        def summed(terms: Floats) -> Floats:
            weighted = terms if self.weights is None else terms * self.weights
            return np.add.reduceat(weighted[..., : edges[-1]], edges[:-1], axis=-1)

        counts = np.diff(edges).astype(float)
        lengths = counts if self.weights is None else np.add.reduceat(self.weights[: edges[-1]], edges[:-1])
        controls = np.empty((0, len(counts))) if self.controls is None else summed(self.controls)
        return Rows(summed(self.values), lengths, controls)

    def after(self, warmup: float) -> Self:
        """What follows a time, if there is a clock, or else a number of observations in each run."""
        if self.clock is None:
            return self[self.positions(np.arange(len(self))) >= whole("warmup", warmup, 0, 1e15)]
        late = self.clock >= finite("warmup", warmup)
        if not self.holds_level or self.weights is None:
            return self[late]
        # The level in force at the cut carries over, for the rest of its time.
        weights = np.where(late, self.weights, self.clock + self.weights - warmup)
        marks = None if self.regenerations is None else self.regenerations & late
        cut = replace(self, weights=weights, clock=np.maximum(self.clock, warmup), regenerations=marks)
        return cut[weights > 0]


def join_runs(runs: Sequence[Series]) -> Series:
    """One series in which every run of each of these is a replication."""
    sizes = np.concatenate([np.diff(run.run_edges) for run in runs])
    parts = {name: [getattr(run, name) for run in runs] for name in _PER_OBSERVATION if name != "runs"}
    if any(len({part is None for part in column}) > 1 for column in parts.values()):
        raise InputError("replications must all have the same kinds of column")
    joined: dict[str, Any] = {
        name: np.concatenate(p, axis=-1) for name, p in parts.items() if p[0] is not None
    }
    return replace(
        runs[0],
        observations=sum(run.observations for run in runs),
        runs=np.repeat(np.arange(len(sizes)), sizes) if len(sizes) > 1 else None,
        notes=tuple(note for run in runs for note in run.notes),
        **joined,
    )


def as_numbers(name: str, given: ArrayLike, size: int | None = None) -> Floats:
    """One number per observation, with NaN for the missing ones."""
    try:
        if getattr(getattr(given, "dtype", None), "kind", "") in ("M", "m", "c"):
            raise TypeError
        if hasattr(given, "to_numpy"):
            given = given.to_numpy(dtype=float, na_value=np.nan)
        values: Floats = np.ma.filled(np.ma.asarray(given, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list, array or Series of real numbers") from None
    if values.ndim != 1:
        raise InputError(f"{name} must have one dimension, not the shape {values.shape}")
    if size is not None and len(values) != size:
        raise InputError(f"there are {size:,} values but {len(values):,} {name}")
    for index in np.flatnonzero((values > LARGEST_VALUE) | (values < -LARGEST_VALUE))[:1]:
        raise InputError(
            f"{name} must be finite and below 1e100, but number {index + 1} is {values[index]:g}"
        )
    return values


def build_series(
    name: str,
    values: ArrayLike,
    *,
    times: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    clock: ArrayLike | None = None,
    controls: Controls = (),
    regenerations: ArrayLike | None = None,
    replications: ArrayLike | None = None,
) -> Series:
    """Check the columns and drop the observations that lack one of them, with a note of how many.

    With `times` each value holds until the next time. A `clock` only dates the observations.
    """
    if times is not None and weights is not None:
        raise InputError("give times or weights, not both: times already weigh each level by its duration")
    numbers = as_numbers("values", values)

    def column(what: str, given: ArrayLike | None) -> Floats | None:
        return None if given is None else as_numbers(what, given, len(numbers))

    series = Series(
        name=name,
        values=numbers,
        observations=len(numbers),
        weights=column("weights", weights),
        clock=column("times", clock if times is None else times),
        holds_level=times is not None,
        controls=_centred(controls, len(numbers)),
        regenerations=_marks(column("regeneration marks", regenerations)),
        runs=None if replications is None else _run_numbers(replications, len(numbers)),
    )
    if series.runs is not None and (series.runs[1:] < series.runs[:-1]).any():
        series = series[np.argsort(series.runs, kind="stable")]
    return _usable(_with_durations(_dated(series)))


def _centred(controls: Controls, size: int) -> Floats | None:
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in controls):
        raise InputError("controls must be a list of pairs, like [(service_times, 1.0)]: values, known mean")
    rows = [
        as_numbers("control values", given, size) - finite("known mean", mean) for given, mean in controls
    ]
    return np.array(rows) if rows else None


def _marks(given: Floats | None) -> Bools | None:
    if given is None:
        return None
    for odd in given[(given != 0) & (given != 1) & ~np.isnan(given)][:1]:
        raise InputError(f"regeneration marks must be true or false (1 or 0), not {odd:g}")
    return given == 1


def _run_numbers(labels: ArrayLike, size: int) -> Ints:
    given: NDArray[Any] = np.asarray(labels)
    if given.shape != (size,):
        raise InputError(f"there are {size:,} values but {given.size:,} replication labels")
    if given.dtype.kind in "iu":
        return given
    if given.dtype.kind == "f" and np.isnan(given).any():
        raise InputError("some replication labels are missing")
    return np.unique(given.astype(str) if given.dtype == object else given, return_inverse=True)[1]


def _dated(series: Series) -> Series:
    if series.clock is None or not (undated := np.isnan(series.clock)).any():
        return series
    return series[~undated].noting(f"left out {undated.sum():,} rows whose time is blank or NA")


def _with_durations(series: Series) -> Series:
    if not series.holds_level or series.clock is None or not len(series):
        return series
    durations = np.zeros(len(series))
    np.subtract(series.clock[1:], series.clock[:-1], out=durations[:-1])
    durations[series.run_edges[1:] - 1] = 0
    for index in np.flatnonzero(durations < 0)[:1]:
        raise InputError(
            f"time runs backwards, from {series.clock[index]:g} to {series.clock[index + 1]:g} after "
            f"observation {index + 1:,}; sort the rows by time, or name the replication they belong to"
        )
    note = "time-weighted: each value counts for as long as it held, as suits a queue length but not a wait"
    return replace(series, weights=durations).noting(note)


def _usable(series: Series) -> Series:
    missing = np.isnan(series.values)
    if series.controls is not None:
        missing |= np.isnan(series.controls).any(axis=0)
    if series.weights is not None:
        missing |= np.isnan(series.weights)
        for weight in series.weights[series.weights < 0][:1]:
            raise InputError(f"weights must be 0 or more, not {weight:g}")
    if missing.any():
        note = f"left out {missing.sum():,} of {len(series):,} values, which are blank or NA"
        series = series[~missing].noting(note)
    if not len(series):
        raise EmptySeriesError(f"{series.name} has no values" + ": all are blank or NA" * bool(missing.any()))
    if series.weights is not None and not series.weights.any():
        raise EmptySeriesError(
            f"{series.name} " + ("covers no time" if series.holds_level else "has no weight")
        )
    return series
