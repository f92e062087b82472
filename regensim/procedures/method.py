"""The choice of method, warm-up and first run length, from the pilots of the models run together."""

from collections.abc import Sequence
from typing import NamedTuple

from regensim.errors import NoAnswerError
from regensim.procedures.collect import ChosenMethod
from regensim.procedures.pilot import Pilot
from regensim.procedures.request import Request
from regensim.procedures.simulators.base import Simulator

FEWEST_CYCLES = 30
_FREQUENT_CYCLES = 100
_WARM_UP_MEMORIES = 6


class Choice(NamedTuple):
    method: ChosenMethod
    memory: int
    warm_up: int
    reason: str


def choose_method(simulators: Sequence[Simulator], pilots: Sequence[Pilot], request: Request) -> Choice:
    memory = max(pilot.memory for pilot in pilots)
    simulator, pilot = min(zip(simulators, pilots, strict=True), key=lambda pair: pair[1].cycles)
    times = "once" if pilot.cycles == 1 else f"{pilot.cycles:,} times"
    seen = f"{simulator.regeneration} came {times} in a pilot of {pilot.spent:,} observations"
    regenerates = all(each.regeneration for each in simulators)
    if request.method == "regenerative" and pilot.cycles < FEWEST_CYCLES and pilot.spent > 2**16:
        raise NoAnswerError(f"regenerations are too rare: {seen}; use method: auto")
    # Where the budget cut the pilot short, cycles are the only way to do without a known warm-up.
    enough = _FREQUENT_CYCLES if pilot.settled else min(_FREQUENT_CYCLES, max(pilot.spent // 1000, 3))
    if request.method == "regenerative" or (
        request.method == "auto" and regenerates and pilot.cycles >= enough
    ):
        memory = max(memory, pilot.spent // max(pilot.cycles, 1))
        return Choice("regenerative", memory, 0, f"Regenerative method: {seen}, so no warm-up is needed.")
    warm_up = _WARM_UP_MEMORIES * memory
    how = f"the first {warm_up:,} observations of each run are dropped as warm-up"
    if request.method == "replications":
        return Choice("replications", memory, warm_up, f"Independent replications, as asked; {how}.")
    why = f"since {seen}" if regenerates else "since the model has no point at which it starts afresh"
    why = "as asked" if request.method == "batch_means" else why
    return Choice("batch_means", memory, warm_up, f"Batch means, {why}; {how}.")
