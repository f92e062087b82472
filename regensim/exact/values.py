"""The exact value of each measure of a model, where theory gives one."""

import math
from collections.abc import Sequence

import numpy as np

from regensim.errors import RegensimError
from regensim.exact.chains import stationary
from regensim.exact.laws import Law, discrete_law
from regensim.exact.network_laws import NetworkLaws, network_laws
from regensim.exact.queues import queue_laws
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import Measure
from regensim.models.queue import Queue


def exact_values(model: Model, measures: Sequence[Measure]) -> list[float]:
    """One number per measure: NaN if theory has none, the model has no steady state, or it is too large."""
    try:
        with np.errstate(all="ignore"):  # What overflows comes out as NaN.
            values = list(map(_statistic, _laws(model, measures), measures))
    except (RegensimError, ArithmeticError):
        return [math.nan] * len(measures)
    return [float(value) if math.isfinite(value) else math.nan for value in values]


def _laws(model: Model, measures: Sequence[Measure]) -> list[Law]:
    if isinstance(model, Chain):
        shares = stationary(model)
        reward = discrete_law(shares, model.reward)
        return [reward if measure.state is None else Law(shares[measure.state]) for measure in measures]
    laws: NetworkLaws = {None: queue_laws(model)} if isinstance(model, Queue) else network_laws(model)
    return [
        laws.get(measure.station or measure.customer_class, {}).get(measure.quantity, Law())
        for measure in measures
    ]


def _statistic(law: Law, measure: Measure) -> float:
    if measure.statistic == "quantile":
        return law.quantile(measure.level)
    if measure.statistic == "probability":
        return law.probability(measure.comparison, measure.level)
    return law.mean
