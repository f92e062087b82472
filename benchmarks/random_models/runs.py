"""Draw one problem and how it is asked, run it as a user would, and record what came back."""

import math
import pkgutil
import time
import zlib
from importlib import import_module
from typing import NamedTuple

import numpy as np

from random_models import families
from random_models.draws import OVERLOADED, Problem, log_uniform
from regensim.errors import NoAnswerError, UnstableModelError
from regensim.estimators.estimate import Estimate
from regensim.estimators.precision import Precision
from regensim.kernels.network import path, switches
from regensim.procedures.request import Request
from regensim.procedures.steady_state import estimate_model

CONFIDENCE = 0.9
MOST_OBSERVATIONS = 50_000_000
"""A twentieth of the default cap, to save time. A run that it stops counts as warned."""
FAMILIES = sorted(module.name for module in pkgutil.iter_modules(families.__path__))
_ROUNDING = 1e-9


class Record(NamedTuple):
    """`precision` is 0 for a run of fixed length. A refusal is a warning without an interval."""

    family: str
    seed: int
    number: int
    measure: str
    precision: float
    truth: float
    estimate: float
    lower: float
    upper: float
    warning: str
    method: str
    observations: int
    seconds: float
    length_explained: bool = False
    """Whether a note says why the run is longer than its precision needs."""

    @property
    def overloaded(self) -> bool:
        return self.truth == OVERLOADED

    @property
    def missed(self) -> bool:
        """Whether an interval without a warning failed to hold the truth."""
        slack = 0 if self.overloaded else _ROUNDING * abs(self.truth)
        return not self.warning and not self.lower - slack <= self.truth <= self.upper + slack

    @property
    def overshot(self) -> bool:
        """Whether, without a word, it came out twice as narrow as asked, and so took four times too long."""
        half_width = max(self.upper - self.estimate, self.estimate - self.lower)
        silent = not self.warning and not self.length_explained
        return silent and 2 * half_width < self.precision * abs(self.estimate)

    @property
    def missed_far(self) -> bool:
        return self.missed and abs(self.estimate - self.truth) > 1.5 * (self.upper - self.lower)


def pose(family: str, seed: int, number: int, cap: int = MOST_OBSERVATIONS) -> tuple[Problem, Request, int]:
    """The problem, its request and the run's seed. They depend on no other family and on no count."""
    rng = np.random.default_rng([seed, zlib.crc32(family.encode()), number])
    draw = import_module(f"{families.__name__}.{family}").draw
    while math.isnan((problem := draw(rng)).truth):
        pass
    if rng.random() < 0.5:
        length = {"observations": min(round(log_uniform(rng, 1e4, 3e6)), cap)}
    else:
        precision = Precision(round(log_uniform(rng, 0.1, 0.01, 1.5), 3), relative=True)
        length = {"precision": precision, "max_observations": cap}
    request = Request(
        measures=[problem.measure], confidence=CONFIDENCE, consult_theory=False, **length, **problem.window
    )
    return problem, request, int(rng.integers(2**62))


def run(family: str, seed: int, number: int, cap: int = MOST_OBSERVATIONS) -> Record:
    problem, request, run_seed = pose(family, seed, number, cap)
    path.ALWAYS_ON = switches.EVERYTHING  # The same digits, without compiling a loop per mix of behaviours.
    began = time.process_time()
    try:
        found = estimate_model(problem.model, request, seed=run_seed).estimates[problem.row]
    except (UnstableModelError, NoAnswerError) as refusal:
        found = Estimate(measure=problem.measure, confidence=CONFIDENCE, warning=str(refusal))
    asked = (problem.measure, request.target.amount if request.target else 0.0, float(problem.truth))
    answer = (found.estimate, found.lower, found.upper, found.warning, found.method, found.observations)
    explained = any("alone needs" in note for note in found.notes)
    return Record(family, seed, number, *asked, *answer, time.process_time() - began, explained)
