"""How a series is cut into rows: by replication, by regeneration, or into batches after a warm-up."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from regensim.basics.arrays import Floats, Ints
from regensim.diagnosis.intervals import RowMethod, are_independent
from regensim.diagnosis.series import Series
from regensim.diagnosis.settling import (
    FEWEST_OBSERVATIONS,
    FINE_ROWS,
    Refusal,
    Rows,
    find_warm_up,
    judge,
    no_steady_state,
    too_little_variation,
)
from regensim.diagnosis.spread import FEWEST_BATCHES
from regensim.diagnosis.verdicts import FEWEST_CYCLES, MEMORIES_PER_RUN, MOST_CORRELATION
from regensim.errors import InputError
from regensim.estimators.batches import regroup, rows_to_forget
from regensim.estimators.ratio import critical_value, ratio

_FEWEST_ROWS_FOR_WARM_UP = 20
_PARTS_OF_A_RUN, _MOST_CORRELATION_OF_PARTS = 32, 0.6
"""Above it, a run is so short that forgetting its start would take a fifth of it or more."""


@dataclass(frozen=True, eq=False)
class Plan:
    """`edges` divides `series`, which is what follows the warm-up, into the rows of `method`.

    `warm_up_end` is the position at which the kept part begins, on average over the runs.
    """

    series: Series
    edges: Ints
    method: RowMethod
    refusal: Refusal | None
    warm_up_end: float = math.nan


class Profile(NamedTuple):
    """Every run cut into the same number of stretches: their edges by run, and their sums over the runs."""

    edges: Ints
    rows: Rows
    by_run: Rows


def profile(series: Series, most: int = FINE_ROWS) -> Profile:
    runs = series.run_edges
    sizes = np.diff(runs)[:, None]
    count = min(most, int(sizes.min()))
    edges = runs[:-1, None] + np.arange(count + 1) * sizes // count
    flat = series.rows(np.append(edges[:, :-1], len(series)))
    sums, lengths = flat.sums.reshape(-1, count), flat.lengths.reshape(-1, count)
    none: Floats = np.empty((0, count))
    return Profile(edges, Rows(sums.sum(axis=0), lengths.sum(axis=0), none), Rows(sums, lengths, none))


def plan(series: Series, warmup: float | None) -> Plan:
    """Choose the rows. With no `warmup` given, it is found."""
    if warmup is None:
        return _choose(series, find=True)
    kept = series.after(warmup)
    extent = f"{warmup:,.0f} observations" if series.clock is None else f"up to time {warmup:g}"
    if not len(kept) or (kept.weights is not None and not kept.weights.any()):
        raise InputError(f"the warm-up ({extent}) leaves nothing of {series.name}")
    return replace(_choose(kept.noting(f"warm-up: cut {extent}, as given"), find=False), warm_up_end=warmup)


def _choose(series: Series, find: bool) -> Plan:
    if len(series.run_edges) > 2:
        return _by_replication(series, find)
    if series.regenerations is None:
        return _by_batches(series, find)
    cycles = _by_cycles(series, np.flatnonzero(series.regenerations))
    if isinstance(cycles, Plan):
        return cycles
    return _by_batches(series.noting(f"regeneration is not used: {cycles}"), find)


def _warm_up_note(series: Series, kept: Series, where: str = "") -> str:
    if not (cut := len(series) - len(kept)):
        return "warm-up: none found"
    count = round(cut / (len(series.run_edges) - 1))
    until = "" if kept.clock is None else f", up to time {kept.clock[kept.run_edges[:-1]].mean():.6g}"
    amount = "observation" if count == 1 else f"{count:,} observations"
    return f"warm-up: cut the first {amount}{where} ({cut / len(series):.2%}){until}"


def _by_batches(series: Series, find: bool) -> Plan:
    (edges,), rows, _ = profile(series)
    cut = find_warm_up(rows) if find and len(series) >= FEWEST_OBSERVATIONS else 0
    refusal = judge(rows, cut, len(series))
    if refusal and not refusal.has_mean:
        return Plan(series, edges, "batch_means", refusal)
    kept = series[edges[cut] :]
    if find and len(series) >= FEWEST_OBSERVATIONS:
        kept = kept.noting(_warm_up_note(series, kept))
    return Plan(kept, edges[cut:] - edges[cut], "batch_means", refusal, series.positions(edges[[cut]])[0])


def _by_cycles(series: Series, starts: Ints) -> Plan | str:
    """The plan, or else why the marked points will not serve."""
    if len(starts) <= FEWEST_CYCLES:
        return f"{max(len(starts) - 1, 0)} complete cycles are fewer than the {FEWEST_CYCLES} it needs"
    # A run that drifts off stops regenerating, so its complete cycles alone would look healthy.
    if len(series) - starts[-1] > max(2 * np.diff(starts).max(), len(series) / 20):
        return f"the last {len(series) - starts[-1]:,} observations never return to a marked point"
    if not are_independent(series.rows(starts)):
        return "the cycles are correlated, so the marked points do not start the system afresh"
    kept = series[starts[0] :]
    refusal = judge(profile(kept).rows, 0, len(kept))
    outside = len(series) - (starts[-1] - starts[0])
    note = f"{len(starts) - 1:,} cycles, with no warm-up needed; {outside:,} observations lie outside them"
    complete = series[starts[0] : starts[-1]].noting(note)
    return Plan(complete, starts - starts[0], "regenerative", refusal, series.positions(starts[:1])[0])


def _by_replication(series: Series, find: bool) -> Plan:
    """One row per run. The warm-up is found on the average of the runs, and is the same share of each."""
    edges, rows, by_run = profile(series)
    visible = len(rows) >= _FEWEST_ROWS_FOR_WARM_UP
    cut = find_warm_up(rows) if find and visible else 0
    if visible and (cut > len(rows) / 2 or _runs_drift(by_run, cut)):
        return Plan(series, series.run_edges, "replications", no_steady_state(rows))
    correlation = _correlation_of_parts(by_run, cut, _PARTS_OF_A_RUN)
    remembers = find and (correlation > _MOST_CORRELATION_OF_PARTS or _too_short_together(by_run, cut))
    if find and visible and not remembers:
        # A bias too small to see in the average is shared by all the runs, so more of them do not shrink it.
        cut = max(cut, math.floor(2 * rows_to_forget(correlation)) * len(rows) // _PARTS_OF_A_RUN)
    kept = series[np.arange(len(series)) >= np.repeat(edges[:, cut], edges[:, -1] - edges[:, 0])]
    notes = [f"{len(edges):,} replications"]
    if find and visible:
        notes.append(_warm_up_note(series, kept, " of each replication"))
    elif find:
        notes.append(f"warm-up: not looked for, as the shortest replication has {len(rows)} observations")
    if series.regenerations is not None:
        notes.append("regeneration is not used: the replications are independent already")
    result = Plan(
        kept.noting(*notes), kept.run_edges, "replications", None, series.positions(edges[:, cut]).mean()
    )
    if too_little_variation(kept.rows(result.edges)):
        reason = "most replications give the very same value; do they share a seed, or is the event too rare?"
        return replace(result, refusal=Refusal(reason))
    if remembers:
        reason = (
            "too short: each replication changes too slowly to have forgotten its start; make them longer, "
            "or give the warm-up yourself"
        )
        return replace(result, refusal=Refusal(reason))
    return result


def _too_short_together(by_run: Rows, cut: int) -> bool:
    """A few runs, end to end, are held to the length that one would need. Short quiet ones pass all else."""
    parts = math.ceil(MEMORIES_PER_RUN / len(by_run))
    return len(by_run) < FEWEST_BATCHES and _correlation_of_parts(by_run, cut, parts) > MOST_CORRELATION


def _correlation_of_parts(by_run: Rows, cut: int, parts: int) -> float:
    """Of neighbouring parts of a run, pooled over the runs."""
    sums, lengths = (regroup(each[:, cut:], parts) for each in (by_run.sums, by_run.lengths))
    excess = sums - lengths * (sums.sum() / lengths.sum())
    if excess.shape[1] < 2 or not excess.any():
        return 0.0
    return float((excess[:, 1:] * excess[:, :-1]).mean() / (excess**2).mean())


def _runs_drift(by_run: Rows, cut: int) -> bool:
    """Whether the runs agree that the second half of what is kept differs from the first."""
    middle = (cut + by_run.sums.shape[1]) // 2
    early, late = (
        ratio(by_run.sums[:, part], by_run.lengths[:, part]).value
        for part in (slice(cut, middle), slice(middle, None))
    )
    change = ratio(late - early)
    return bool(abs(change.value) > critical_value(0.999, len(late) - 1) * change.std_error > 0)
