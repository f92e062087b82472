"""From the readings of a run to the estimates, notes and verdicts that the user sees."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from regensim.diagnosis.readings import Reading
from regensim.diagnosis.stopping import Progress
from regensim.diagnosis.verdicts import Need, Status
from regensim.estimators.estimate import Estimate
from regensim.estimators.row_table import CYCLES, STATE_SERIES, RowTable
from regensim.models.window import Span
from regensim.procedures.comparison import coupling_gain, difference, verdict
from regensim.procedures.request import Request
from regensim.procedures.variant import Variant

_FAR_FROM_EXACT = 3.0
"""In half-widths, each taken as two standard errors at least."""
_EXCESS_TO_NOTE, _LONG_RUN = 3.0, 2**18

Readings = Mapping[str, Sequence[Reading]]


@dataclass(frozen=True)
class Finding:
    """A row of the results in the making. `scale` is what a relative precision refers to."""

    name: str
    reading: Reading
    scale: float
    spent: int
    exact: float
    caution: str
    need: Need
    span: Span | None
    unit: str
    coupling_gain: float = math.nan
    bounds: tuple[float, float] = (-math.inf, math.inf)

    def estimate(self, status: Status, method: str, confidence: float, notes: tuple[str, ...]) -> Estimate:
        reading, error, objection = self.reading, self.reading.spread.std_error, self.caution
        if abs(reading.value - self.exact) > _FAR_FROM_EXACT * max(reading.half_width, 2 * error) > 0:
            objection = (
                objection or "the exact value is far outside the interval, so the run missed something rare"
            )
        return Estimate(
            measure=self.name,
            estimate=float(reading.value),
            std_error=error if math.isfinite(reading.value) else math.nan,
            lower=float(reading.lower),
            upper=float(reading.upper),
            confidence=confidence,
            method=method,
            observations=self.spent,
            variance_reduction=(reading.spread.crude_std_error / error) ** 2 if error > 0 else math.nan,
            exact=self.exact,
            warning="; ".join(filter(None, [status.warning, objection])),
            trusted=status.trusted and not objection,
            notes=notes,
            span=self.span,
            unit=self.unit,
        )


def gather_findings(
    variants: Mapping[str, Variant], readings: Readings, spent: Sequence[int], confidence: float
) -> list[Finding]:
    """Each variant's measures, and then their differences from the first variant's."""
    own: dict[str, list[Finding]] = {}
    for (name, variant), count in zip(variants.items(), spent, strict=True):
        parts = zip(
            variant.simulator.measures,
            readings[name],
            variant.exact,
            variant.cautions,
            variant.needs,
            strict=True,
        )
        own[name] = [
            Finding(
                f"{name}:" * bool(name) + measure.name,
                reading,
                reading.value,
                count,
                exact,
                caution,
                need,
                measure.span,
                measure.unit,
                bounds=measure.bounds,
            )
            for measure, reading, exact, caution, need in parts
            if measure.is_asked
        ]
    baseline, *others = variants
    differences = [
        _difference(name, finding, base, confidence, _cautious(variants))
        for name in others
        for finding, base in zip(own[name], own[baseline], strict=True)
    ]
    return [finding for group in own.values() for finding in group] + differences


def _difference(name: str, own: Finding, base: Finding, confidence: float, cautious: bool) -> Finding:
    gap = difference(own.reading, base.reading, confidence, cautious=cautious)
    return Finding(
        f"{name}-{base.name}",
        gap,
        max(abs(own.scale), abs(base.scale)),
        own.spent + base.spent,
        own.exact - base.exact,
        own.caution or base.caution,
        max(own.need, base.need),
        own.span,
        own.unit,
        coupling_gain(own.reading, base.reading, gap),
    )


def _cautious(variants: Mapping[str, Variant]) -> bool:
    return any(variant.pilot.cautious for variant in variants.values())


def gain_notes(variants: Mapping[str, Variant], findings: Sequence[Finding], request: Request) -> list[str]:
    """What became of the controls, and what common random numbers gained."""
    notes = []
    if used := max(finding.reading.controls_used for finding in findings):
        notes.append(f"Up to {used} zero-mean controls per measure, each fitted on other parts of the run.")
    elif any(variant.simulator.tiers for variant in variants.values()):
        notes.append("No controls: they would not have repaid their time.")
    elif request.controls == "auto":
        notes.append(
            "No controls: the model has no random time with four finite moments, or too many random choices."
        )
    coupled = [each for each in findings if math.isfinite(each.coupling_gain) and not each.span]
    if gains := ", ".join(f"{each.coupling_gain:.3g}x for {each.name}" for each in coupled):
        notes.append(f"Common random numbers gained over independent runs: {gains}.")
    return notes


def length_notes(findings: Sequence[Finding], progress: Progress, reason: str) -> list[str]:
    """Why a long run took several times the observations that its precision alone would have."""
    if (precision := progress.target) is None or progress.spent < _LONG_RUN:
        return []
    bounded = [each for each in findings if not math.isnan(each.reading.half_width)]
    scales = {each.name: abs(each.scale) for each in sorted(bounded, key=lambda each: abs(each.scale))}
    slack = math.sqrt(_EXCESS_TO_NOTE * progress.length / progress.spent)
    if not bounded or any(
        f.reading.half_width * slack >= precision.half_width(scales[f.name]) for f in bounded
    ):
        return []
    if 2 * progress.length < progress.spent:
        reason = "most of it went on the pilot and on warming up"
    reason = reason or "its last round was sized from an earlier, less certain interval"
    return [f"The run is longer than a precision of {precision} alone needs, because {reason}."]


def horizon_notes(names: Sequence[str], tables: Sequence[RowTable], request: Request) -> list[str]:
    """How many replications there were, and then whom `unfinished: drop` left out of them."""
    if not request.horizon:
        return []
    days, since = int(tables[0]["counts"][CYCLES].sum()), f"{request.warmup:g}"
    notes = [f"{days:,} independent replications, measured from {since} to the horizon, {request.horizon:g}."]
    for name, table in zip(names, tables, strict=True):
        dropped, came = (table[part][STATE_SERIES][0].sum() for part in ("sums", "lengths"))
        if request.unfinished == "drop" and dropped:
            each = float(f"{dropped / days:.3g}")
            notes.append(
                f"Dropped as unfinished at the horizon{f' in {name}' * bool(name)}: {each:,g} "
                f"customers a replication, {100 * dropped / came:.3g}% of all, who tend to wait the longest."
            )
    return notes


def verdicts(variants: Mapping[str, Variant], readings: Readings, confidence: float) -> tuple[str, ...]:
    measures = next(iter(variants.values())).simulator.measures if len(variants) > 1 else ()
    return tuple(
        verdict(
            measure,
            {name: own[index] for name, own in readings.items()},
            confidence,
            cautious=_cautious(variants),
        )
        for index, measure in enumerate(measures)
        if measure.is_asked and not measure.span
    )
