"""The choice of method, warm-up and first run length, from the pilots of the models run together."""

from collections.abc import Sequence
from typing import NamedTuple

from regensim.diagnosis.verdicts import FEWEST_CYCLES
from regensim.errors import NoAnswerError
from regensim.procedures.collect import ChosenMethod
from regensim.procedures.pilot import Pilot
from regensim.procedures.request import Request
from regensim.procedures.simulators.base import Simulator

_FREQUENT_CYCLES = 50
"""In the later half of the pilot. With fewer, a run would be spent on waiting for its last cycles to end."""
_MOST_WARM_UP = 3
"""A warm-up takes at most one part in this many of the budget. A run that needs more is warned of."""


class Choice(NamedTuple):
    method: ChosenMethod
    memory: int
    warm_up: int
    reason: str


def choose_method(simulators: Sequence[Simulator], pilots: Sequence[Pilot], request: Request) -> Choice:
    memory = max(pilot.memory for pilot in pilots)
    if request.horizon:
        return Choice("replications", memory, 0, "")
    simulator, pilot = min(zip(simulators, pilots, strict=True), key=lambda pair: pair[1].cycles)
    times = "once" if pilot.cycles == 1 else f"{pilot.cycles:,} times"
    seen = f"{simulator.regeneration} came {times} late in a pilot of {pilot.spent:,} observations"
    regenerates = all(each.regeneration for each in simulators)
    if request.method == "regenerative" and 2 * pilot.cycles < FEWEST_CYCLES and pilot.spent > 2**16:
        raise NoAnswerError(f"regenerations are too rare: {seen}; use method: auto")
    if request.method == "regenerative" or (
        request.method == "auto" and regenerates and pilot.cycles >= _FREQUENT_CYCLES
    ):
        memory = max(memory, pilot.spent // max(2 * pilot.cycles, 1))
        return Choice("regenerative", memory, 0, f"Regenerative method: {seen}, so no warm-up is needed.")
    if request.method != "auto":
        return with_warm_up(pilots, request, "as asked")
    why = seen if regenerates else "the model has no point at which it starts afresh"
    if any(each.window for each in simulators):
        why = "the model repeats itself only over whole periods"
    return with_warm_up(pilots, request, f"since {why}")


def with_warm_up(pilots: Sequence[Pilot], request: Request, why: str) -> Choice:
    """Replications if they were asked for, or else batch means."""
    replicated = request.method == "replications"
    # What a warm-up leaves is the same in every replication, and adds up while their noise averages out.
    warm_up = max(pilot.warm_up for pilot in pilots) * (3 if replicated else 2) // 2
    warm_up = min(warm_up, request.budget // _MOST_WARM_UP)
    return Choice(
        "replications" if replicated else "batch_means",
        max(pilot.memory for pilot in pilots),
        warm_up,
        f"{'Independent replications' if replicated else 'Batch means'}, {why}; the first {warm_up:,} "
        "observations of each run are dropped as warm-up.",
    )
