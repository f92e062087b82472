"""A model made ready to run: checked, piloted, and with what theory says of it."""

import math
from dataclasses import dataclass

from regensim.exact.traffic import traffic_of
from regensim.exact.values import exact_values
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import parse_measures
from regensim.models.network import as_network
from regensim.procedures.admission import check_model
from regensim.procedures.hazards import cautions, deadlock_note, service_skewness
from regensim.procedures.method import FEWEST_CYCLES
from regensim.procedures.pilot import Pilot, run_pilot
from regensim.procedures.request import Request
from regensim.procedures.simulators.base import Simulator
from regensim.procedures.simulators.choose import simulator_for
from regensim.variates.streams import Coupling, Streams

_PILOT_SHARE_OF_CAP, _PILOT_SHARE_OF_FIXED_LENGTH = 4, 8


@dataclass(frozen=True)
class Variant:
    """The lists follow the measures. The exact values judge the estimates and feed none."""

    simulator: Simulator
    pilot: Pilot
    exact: list[float]
    cautions: list[str]
    skewness: list[float]
    note: str


def prepare(model: Model, request: Request, seed: int, coupling: Coupling) -> Variant:
    check_model(model, request)
    measures = parse_measures(request.measures, model)
    simulator = simulator_for(model, measures, request, Streams(seed, "learning", coupling=coupling))
    cycles_needed = FEWEST_CYCLES if request.method == "regenerative" else 0
    budget = request.budget // (_PILOT_SHARE_OF_CAP if request.target else _PILOT_SHARE_OF_FIXED_LENGTH)
    streams = Streams(seed, "pilot", coupling=coupling)
    pilot = run_pilot(simulator.without_controls(), streams, budget, cycles_needed=cycles_needed)
    traffic = None if isinstance(model, Chain) else traffic_of(as_network(model))
    return Variant(
        simulator,
        pilot,
        exact_values(model, measures) if request.consult_theory else [math.nan] * len(measures),
        cautions(model, traffic, measures),
        service_skewness(model, traffic, measures),
        deadlock_note(model, traffic),
    )
