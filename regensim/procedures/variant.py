"""A model made ready to run: checked, piloted, and with what theory says of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from regensim.diagnosis.verdicts import FEWEST_CYCLES, Need
from regensim.exact.traffic import traffic_of
from regensim.exact.values import exact_values
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import Measure, parse_measures
from regensim.procedures.admission import check_model
from regensim.procedures.foresight import Foresight, foresee_chain, foresee_days, foresee_network
from regensim.procedures.hazards import cautions, cut_notes, deadlock_note
from regensim.procedures.losses import unasked_measures
from regensim.procedures.pilot import Pilot, run_pilot, run_short_pilot
from regensim.procedures.request import Request
from regensim.procedures.simulators.base import Simulator
from regensim.procedures.simulators.choose import simulator_for
from regensim.procedures.windows import steady_form
from regensim.variates.streams import Coupling, Streams

_PILOT_SHARE_OF_CAP, _PILOT_SHARE_OF_FIXED_LENGTH = 4, 8


@dataclass(frozen=True)
class Variant:
    """The lists follow the measures. The exact values judge the estimates and feed none."""

    simulator: Simulator
    pilot: Pilot
    exact: list[float]
    cautions: list[str]
    needs: list[Need]
    remarks: list[str]
    model: Model


def prepare(model: Model, request: Request, seed: int, coupling: Coupling) -> Variant:
    check_model(model, request)
    measures = (*parse_measures(request.measures, model), *unasked_measures(request, model))
    simulator = simulator_for(model, measures, request, Streams(seed, "learning", coupling=coupling))
    cycles_needed = FEWEST_CYCLES if request.method == "regenerative" else 0
    budget = request.budget // (_PILOT_SHARE_OF_CAP if request.target else _PILOT_SHARE_OF_FIXED_LENGTH)
    streams = Streams(seed, "pilot", coupling=coupling)
    measures, window = tuple(simulator.measures), simulator.window
    if isinstance(model, Chain):
        hazards, remarks = [""] * len(measures), []
        foresight = (
            Foresight(0, 0, [Need()] * len(measures))
            if window
            else foresee_chain(model, simulator.return_state, measures)
        )
    else:
        network, endless = steady_form(model, window), not request.horizon
        traffic = traffic_of(network)
        foresight = foresee_network(network, traffic, measures, endless=endless)
        hazards = cautions(model, traffic, measures, endless=endless)
        remarks = [*filter(None, [deadlock_note(model, traffic) * endless]), *cut_notes(network)]
    if window:
        foresight = foresee_days(foresight, window, simulator.day)
    needs = [need if each.is_asked else Need() for each, need in zip(measures, foresight.needs, strict=True)]
    foresight = foresight._replace(needs=needs)
    floors, plain = _affordable(foresight, measures, request), simulator.without_controls()
    if request.horizon:
        pilot = run_short_pilot(plain, streams, budget, foresight)
    else:
        pilot = run_pilot(plain, streams, budget, floors, cycles_needed=cycles_needed)
    has_theory = request.consult_theory and not request.horizon and not request.by
    exact = exact_values(model, measures) if has_theory else [math.nan] * len(measures)
    return Variant(simulator, pilot, exact, hazards, needs, remarks, model)


def _affordable(foresight: Foresight, measures: Sequence[Measure], request: Request) -> Foresight:
    """Where even the cap is far too short, the answer is a warning, and need not take all of the cap."""
    asked = (need for each, need in zip(measures, foresight.needs, strict=True) if each.is_asked)
    if request.target and all(need.is_hopeless(request.budget) for need in asked):
        return Foresight(0, 0, [Need() for _ in foresight.needs])
    return foresight
