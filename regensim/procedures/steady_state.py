"""Estimate a model's measures, or compare variants of it, to the precision asked."""

import math
from collections.abc import Mapping
from dataclasses import replace

from regensim.basics.jobs import JobMapper, run_in_order
from regensim.diagnosis.stopping import Progress, observations_to_add
from regensim.diagnosis.verdicts import Status, combine
from regensim.errors import InputError, NoAnswerError, UnstableModelError
from regensim.estimators.estimate import Estimate
from regensim.models.kinds import Model
from regensim.models.measures import parse_measures
from regensim.procedures.bins import assess_all
from regensim.procedures.economy import controls_may_pay, controls_still_pay
from regensim.procedures.findings import gain_notes, gather_findings, horizon_notes, length_notes, verdicts
from regensim.procedures.losses import counting_losses, losses_seen
from regensim.procedures.method import choose_method, with_warm_up
from regensim.procedures.request import Outcome, Request
from regensim.procedures.rounds import Rounds
from regensim.procedures.trace import trace
from regensim.procedures.variant import Variant, prepare
from regensim.variates.streams import Coupling

_CUT_OFF = "too short, or no steady state: the last cycle did not end; run longer, or use batch_means"


def estimate_model(
    model: Model, request: Request, *, seed: int, mapper: JobMapper = run_in_order, key: str = ""
) -> Outcome:
    """Raises UnstableModelError before simulating, or NoAnswerError on a deadlock or an endless queue.

    `key` prefixes the keys of the jobs, and changes no number.
    """
    request = counting_losses(request, [model])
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

    A variant that is unstable, or fails in its pilot, is reported in its rows, and the baseline is the first
    of the others. If there is no other, the first one's error is raised.
    """
    if len(variants) < 2:
        raise InputError("a comparison needs two or more variants")
    baseline = next(iter(variants))
    names = [measure.name for measure in parse_measures(request.measures, variants[baseline])]
    request = counting_losses(replace(request, measures=names), list(variants.values()))
    prepared, errors = {}, {}
    for name, model in variants.items():
        try:
            prepared[name] = prepare(model, request, seed, "common")
        except (UnstableModelError, NoAnswerError) as error:
            errors[name] = error
    if not prepared:
        raise errors[baseline]
    if len({tuple(m.span for m in each.simulator.measures) for each in prepared.values()}) > 1:
        raise InputError("by needs the variants to have the same period", ("by",))
    outcome = _run(prepared, request, seed, "common", mapper, key)
    failed = (
        Estimate(
            measure=f"{name}:{measure}", confidence=request.confidence, warning=str(error), trusted=False
        )
        for name, error in errors.items()
        for measure in names
    )
    if baseline in errors and len(prepared) > 1:
        moved = f"The baseline {baseline} has no answer, so differences are from {next(iter(prepared))}."
        outcome = replace(outcome, notes=(*outcome.notes, moved), remarks=(*outcome.remarks, moved))
    return replace(outcome, estimates=(*outcome.estimates, *failed))


def _run(
    variants: dict[str, Variant], request: Request, seed: int, coupling: Coupling, mapper: JobMapper, key: str
) -> Outcome:
    simulators = [variant.simulator for variant in variants.values()]
    pilots = [variant.pilot for variant in variants.values()]
    rounds = Rounds(list(variants.values()), choose_method(simulators, pilots, request), request, coupling)
    wanted, reason = rounds.first_length, _first_reason(variants, rounds)
    if not controls_may_pay(list(variants.values()), wanted, request):
        rounds.drop_controls()
    while wanted and rounds.run(wanted, seed, mapper, key):
        if rounds.cut_off and request.method == "auto" and 2 * max(rounds.spent) < request.budget:
            rounds.restart(with_warm_up(pilots, request, "since a cycle did not end"))
            wanted = max(wanted, rounds.first_length)
            continue
        readings = dict(zip(variants, rounds.read(), strict=True))
        findings = gather_findings(variants, readings, rounds.spent, request.confidence)
        progress = Progress(rounds.length, max(rounds.spent), request.budget, request.target)
        findings, statuses = map(list, zip(*assess_all(findings, progress), strict=True))
        if rounds.cut_off:
            statuses = [combine(Status(0.0, _CUT_OFF, False), status) for status in statuses]
            break
        slowest = combine(*statuses)
        wanted = observations_to_add(rounds.length, slowest.growth if request.target else math.inf)
        reason = slowest.reason if wanted else reason
        if wanted and not controls_still_pay(findings, slowest.growth, rounds.length, request):
            rounds.drop_controls()
    how, *dropped = horizon_notes(list(variants), rounds.tables, request) or [rounds.choice.reason]
    remarks = (
        *dropped,
        *length_notes(findings, progress, reason),
        *dict.fromkeys(line for variant in variants.values() for line in variant.remarks),
    )
    notes = (how, *gain_notes(variants, findings, request), *remarks)
    estimates = tuple(
        finding.estimate(status, rounds.choice.method, request.confidence, notes)
        for finding, status in zip(findings, statuses, strict=True)
    )
    points = tuple(
        point for each in findings if not each.span for point in trace(each.name, each.reading, each.spent)
    )
    unasked = tuple(
        loss
        for name, each in variants.items()
        for loss in losses_seen(
            name, each.model, zip(each.simulator.measures, readings[name], strict=True), request
        )
    )
    return Outcome(
        estimates, notes, verdicts(variants, readings, request.confidence), points, remarks, unasked
    )


def _first_reason(variants: Mapping[str, Variant], rounds: Rounds) -> str:
    need = max(need for variant in variants.values() for need in variant.needs)
    remembers = f"the model takes about {rounds.choice.memory:,} observations to forget its state"
    return need.reason if need.observations + 1 > rounds.first_length else remembers
