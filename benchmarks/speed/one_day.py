"""The bundled treatment centre to a precision, against the same model in SimPy."""

import math
from statistics import NormalDist, fmean

import numpy as np

import regensim
from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.specs.estimation import EstimationSpec
from speed.answers import WrongAnswerError, require_close
from speed.tables import Table, figure, percent, times, verdict
from speed.timing import FULL, Scale, cpu_timed

_STATIONS = ("triage", "cubicle")
_AHEAD_OF_SIMPY = 100
_DAYS_BETWEEN_LOOKS = 200


def _in_simpy(
    model: regensim.Network, horizon: float, precision: float
) -> tuple[np.ndarray, np.ndarray, int]:
    """The mean waits, their standard errors and the days that it took."""
    from speed.peers.day_in_simpy import one_day

    days: list[list[list[float]]] = []
    while True:
        for seed in range(len(days), len(days) + _DAYS_BETWEEN_LOOKS):
            days.append([[sums[name] for name in _STATIONS] for sums in one_day(model, horizon, seed)])
        waits, visits = np.array(days).transpose(1, 0, 2)
        means = waits.sum(axis=0) / visits.sum(axis=0)
        errors = (waits - means * visits).std(axis=0, ddof=1) / visits.mean(axis=0) / math.sqrt(len(days))
        if all(NormalDist().inv_cdf(0.975) * errors <= precision * means):
            return means, errors, len(days)


def one_day(scale: Scale) -> Table:
    spec, precision = open_spec("treatment_centre").validate(EstimationSpec), 0.01 if scale == FULL else 0.05
    model, horizon = spec.model.build(), spec.estimate.build().horizon
    asked = {"measures": [f"{name}.wait" for name in _STATIONS], "horizon": horizon}
    regensim.estimate_model(model, **asked, precision="5%")
    runs = [
        cpu_timed(regensim.estimate_model, model, **asked, precision=percent(precision), seed=seed)
        for seed in range(1, scale.repeats + 1)
    ]
    (means, errors, days), theirs = cpu_timed(_in_simpy, model, horizon, precision)
    for found, _ in runs:
        if not found.trusted:
            raise WrongAnswerError(f"regensim did not trust its answer: {found}")
        for own, mean, error in zip(found.values(), means, errors, strict=True):
            require_close(f"regensim's {own.measure}", own.estimate, mean, math.hypot(own.std_error, error))
    ours = fmean(seconds for _, seconds in runs)
    row = [figure(ours), figure(theirs), f"{days:,}", times(theirs / ours), f"{_AHEAD_OF_SIMPY}x"]
    return Table(
        f"The treatment centre's day, to {percent(precision)}",
        f"CPU seconds until the 95% intervals of the waits at triage and for a cubicle are both that narrow, "
        f"without start-up. regensim's is the mean over {scale.repeats} seeds. SimPy is run to the end, "
        f"with a look every {_DAYS_BETWEEN_LOOKS} days, and the two answers are held against each other.",
        ["regensim", "SimPy", "SimPy's days", "ratio", "target", "result"],
        [[*row, verdict(theirs / ours >= _AHEAD_OF_SIMPY)]],
    )
