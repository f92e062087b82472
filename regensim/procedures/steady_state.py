"""Estimate a model's measures, or compare variants of it, to the precision asked."""

import math
from collections.abc import Mapping
from dataclasses import replace

from regensim.basics.jobs import JobMapper, run_in_order
from regensim.diagnosis.stopping import assess, observations_to_add
from regensim.errors import InputError, NoAnswerError, UnstableModelError
from regensim.estimators.estimate import Estimate
from regensim.models.kinds import Model
from regensim.models.measures import parse_measures
from regensim.procedures.findings import gain_notes, gather_findings, verdicts
from regensim.procedures.method import choose_method
from regensim.procedures.request import Outcome, Request
from regensim.procedures.rounds import Rounds
from regensim.procedures.trace import trace
from regensim.procedures.variant import Variant, prepare
from regensim.variates.streams import Coupling


def estimate_model(
    model: Model, request: Request, *, seed: int, mapper: JobMapper = run_in_order, key: str = ""
) -> Outcome:
    """Raises UnstableModelError before simulating, or NoAnswerError on a deadlock or an endless queue.

    `key` prefixes the keys of the jobs, and changes no number.
    """
    return _run({"": prepare(model, request, seed, "none")}, request, seed, "none", mapper, key)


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
            prepared[name] = prepare(model, request, seed, "common")
        except (UnstableModelError, NoAnswerError) as error:
            if name == baseline:
                raise
            blank = Estimate(measure="", confidence=request.confidence, warning=str(error), trusted=False)
            failed += [replace(blank, measure=f"{name}:{measure}") for measure in names]
    outcome = _run(prepared, request, seed, "common", mapper, key)
    return replace(outcome, estimates=(*outcome.estimates, *failed))


def _run(
    variants: dict[str, Variant], request: Request, seed: int, coupling: Coupling, mapper: JobMapper, key: str
) -> Outcome:
    simulators = [variant.simulator for variant in variants.values()]
    pilots = [variant.pilot for variant in variants.values()]
    choice = choose_method(simulators, pilots, request)
    rounds = Rounds(simulators, pilots, choice, request, coupling)
    wanted = rounds.first_length
    while wanted and rounds.run(wanted, seed, mapper, key):
        readings = dict(zip(variants, rounds.read(), strict=True))
        findings = gather_findings(variants, readings, rounds.spent, request.confidence)
        spent, root = max(rounds.spent), math.sqrt(rounds.length)
        statuses = [
            assess(each.reading, request, spent, each.scale, each.skewness / root) for each in findings
        ]
        growth = max(status.growth for status in statuses) if request.target else math.inf
        wanted = observations_to_add(rounds.length, growth)
    hazards = dict.fromkeys(variant.note for variant in variants.values() if variant.note)
    notes = (choice.reason, *gain_notes(variants, findings, request), *hazards)
    estimates = tuple(
        finding.estimate(status, choice.method, request.confidence, notes)
        for finding, status in zip(findings, statuses, strict=True)
    )
    points = tuple(point for each in findings for point in trace(each.name, each.reading, each.spent))
    return Outcome(estimates, notes, verdicts(variants, readings, request.confidence), points)
