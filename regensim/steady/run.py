"""Estimate a model's measures, or compare variants of it, to the precision asked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from regensim.errors import InputError, NoAnswerError, UnstableModelError
from regensim.estimators.estimate import Estimate
from regensim.exact.values import exact_values
from regensim.jobs import JobMapper, run_in_order
from regensim.steady.admission import cautions, check_model, service_skewness
from regensim.steady.comparison import coupling_gain, difference, verdict
from regensim.steady.measures import parse_measures
from regensim.steady.method import FEWEST_CYCLES, choose_method, require_regeneration
from regensim.steady.pilot import Pilot, run_pilot
from regensim.steady.readings import Reading
from regensim.steady.request import Model, Outcome, Request
from regensim.steady.rounds import Rounds
from regensim.steady.simulators.base import Simulator
from regensim.steady.simulators.choose import simulator_for
from regensim.steady.stopping import Status, assess, observations_to_add
from regensim.steady.trace import trace
from regensim.streams import Coupling, Streams

_FAR_FROM_EXACT = 3.0


@dataclass(frozen=True)
class _Variant:
    simulator: Simulator
    pilot: Pilot
    exact: list[float]
    cautions: list[str]
    skewness: float


@dataclass(frozen=True)
class _Line:
    """A row of the results in the making. `scale` is what a relative precision refers to."""

    name: str
    reading: Reading
    scale: float
    spent: int
    exact: float
    caution: str
    coupling_gain: float = math.nan


def estimate_model(
    model: Model, request: Request, *, seed: int, mapper: JobMapper = run_in_order, key: str = ""
) -> Outcome:
    """Raises UnstableModelError before simulating, or NoAnswerError on a deadlock or an endless queue.

    `key` prefixes the keys of the jobs, and changes no number.
    """
    return _run({"": _prepare(model, request, seed, "none")}, request, seed, "none", mapper, key)


def compare_models(
    variants: Mapping[str, Model],
    request: Request,
    *,
    seed: int,
    mapper: JobMapper = run_in_order,
    key: str = "",
) -> Outcome:
    """Run the variants on common random numbers. The first is the baseline of the differences.

    Another variant that is unstable, or fails in its pilot, is reported in its rows.
    """
    if len(variants) < 2:
        raise InputError("a comparison needs two or more variants")
    baseline = next(iter(variants))
    names = [measure.name for measure in parse_measures(request.measures, variants[baseline])]
    request = replace(request, measures=names)
    prepared, failed = {}, []
    for name, model in variants.items():
        try:
            prepared[name] = _prepare(model, request, seed, "common")
        except (UnstableModelError, NoAnswerError) as error:
            if name == baseline:
                raise
            blank = Estimate(measure="", confidence=request.confidence, warning=str(error), trusted=False)
            failed += [replace(blank, measure=f"{name}:{measure}") for measure in names]
    outcome = _run(prepared, request, seed, "common", mapper, key)
    return replace(outcome, estimates=(*outcome.estimates, *failed))


def _prepare(model: Model, request: Request, seed: int, coupling: Coupling) -> _Variant:
    check_model(model, request)
    measures = parse_measures(request.measures, model)
    simulator = simulator_for(model, measures, request, Streams(seed, "learning", coupling=coupling))
    if insists := request.method == "regenerative":
        require_regeneration(simulator)
    budget = request.budget // (4 if request.target else 8)
    streams = Streams(seed, "pilot", coupling=coupling)
    pilot = run_pilot(simulator, streams, budget, cycles_needed=FEWEST_CYCLES * insists)
    exact, warnings = exact_values(model, measures), cautions(model, measures)
    return _Variant(simulator, pilot, exact, warnings, service_skewness(model))


def _run(
    variants: dict[str, _Variant],
    request: Request,
    seed: int,
    coupling: Coupling,
    mapper: JobMapper,
    key: str,
) -> Outcome:
    simulators = [variant.simulator for variant in variants.values()]
    pilots = [variant.pilot for variant in variants.values()]
    choice = choose_method(simulators, pilots, request)
    rounds = Rounds(simulators, pilots, choice, request, coupling)
    wanted = rounds.first_length
    while wanted and rounds.run(wanted, seed, mapper, key):
        readings = dict(zip(variants, rounds.read(), strict=True))
        lines = _lines(variants, readings, rounds.spent, request.confidence)
        skewness = max(variant.skewness for variant in variants.values()) / math.sqrt(rounds.length)
        statuses = [assess(line.reading, request, max(rounds.spent), line.scale, skewness) for line in lines]
        growth = max(status.growth for status in statuses) if request.target else math.inf
        wanted = observations_to_add(rounds.length, growth)
    notes = (choice.reason, *_control_notes(simulators, lines, request), *_coupling_notes(lines))
    estimates = tuple(
        _estimate(line, status, choice.method, request.confidence, notes)
        for line, status in zip(lines, statuses, strict=True)
    )
    points = tuple(point for line in lines for point in trace(line.name, line.reading, line.spent))
    return Outcome(estimates, notes, _verdicts(list(variants.values()), readings, request.confidence), points)


def _lines(
    variants: dict[str, _Variant], readings: dict[str, list[Reading]], spent: list[int], confidence: float
) -> list[_Line]:
    own: dict[str, list[_Line]] = {}
    for (name, variant), count in zip(variants.items(), spent, strict=True):
        parts = zip(variant.simulator.measures, readings[name], variant.exact, variant.cautions, strict=True)
        own[name] = [
            _Line(f"{name}:" * bool(name) + measure.name, reading, reading.value, count, exact, caution)
            for measure, reading, exact, caution in parts
        ]
    lines = [line for group in own.values() for line in group]
    baseline, *others = variants
    cautious = any(variant.pilot.cautious for variant in variants.values())
    for name in others:
        for line, base in zip(own[name], own[baseline], strict=True):
            gap = difference(line.reading, base.reading, confidence, cautious=cautious)
            scale, exact = max(abs(line.scale), abs(base.scale)), line.exact - base.exact
            caution, gain = line.caution or base.caution, coupling_gain(line.reading, base.reading, gap)
            lines.append(
                _Line(f"{name}-{base.name}", gap, scale, line.spent + base.spent, exact, caution, gain)
            )
    return lines


def _estimate(
    line: _Line, status: Status, method: str, confidence: float, notes: tuple[str, ...]
) -> Estimate:
    reading, spread = line.reading, line.reading.spread
    objection = line.caution
    miss = max(_FAR_FROM_EXACT * reading.half_width, 2 * _FAR_FROM_EXACT * spread.std_error)
    if abs(reading.value - line.exact) > miss > 0:
        objection = (
            objection or "the exact value lies far outside the interval: the run has missed rare states"
        )
    return Estimate(
        measure=line.name,
        estimate=float(reading.value),
        std_error=spread.std_error if math.isfinite(reading.value) else math.nan,
        lower=float(reading.lower),
        upper=float(reading.upper),
        confidence=confidence,
        method=method,
        observations=line.spent,
        variance_reduction=(spread.crude_std_error / spread.std_error) ** 2
        if spread.std_error > 0
        else math.nan,
        exact=line.exact,
        warning="; ".join(filter(None, [status.warning, objection])),
        trusted=status.trusted and not objection,
        notes=notes,
    )


def _control_notes(simulators: list[Simulator], lines: list[_Line], request: Request) -> list[str]:
    if request.controls == "none":
        return []
    if not any(simulator.tiers for simulator in simulators):
        return [
            "No controls: the model has no random time with four finite moments, or has too many stations."
        ]
    if used := max(line.reading.controls_used for line in lines):
        return [f"Up to {used} zero-mean controls per measure, each fitted on other parts of the run."]
    return ["No controls: those tried did not reduce the variance."]


def _coupling_notes(lines: list[_Line]) -> list[str]:
    gains = [
        f"{line.coupling_gain:.3g}x for {line.name}" for line in lines if math.isfinite(line.coupling_gain)
    ]
    return [f"Common random numbers gained over independent runs: {', '.join(gains)}."] if gains else []


def _verdicts(
    variants: list[_Variant], readings: dict[str, list[Reading]], confidence: float
) -> tuple[str, ...]:
    if len(readings) < 2:
        return ()
    cautious = any(variant.pilot.cautious for variant in variants)
    verdicts = []
    for index, measure in enumerate(variants[0].simulator.measures):
        across = {name: own[index] for name, own in readings.items()}
        verdicts.append(verdict(measure, across, confidence, cautious=cautious))
    return tuple(verdicts)
