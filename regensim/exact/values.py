"""The exact value of each measure of a model, where theory gives one."""

import math
from collections.abc import Sequence

import numpy as np

from regensim.errors import RegensimError
from regensim.exact.chains import stationary
from regensim.exact.laws import Law, discrete_law
from regensim.exact.network_laws import network_laws
from regensim.exact.scope import is_understood
from regensim.models.chain import Chain
from regensim.models.kinds import Model
from regensim.models.measures import PER_CUSTOMER, Measure
from regensim.models.network import as_network

_LEAST_ATOM = 1e-9
"""A smaller chance that a time has one exact value is the rounding of a continuous law."""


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
    laws = network_laws(as_network(model)) if is_understood(model) else {}
    return [
        laws.get((measure.customer_class, measure.station or measure.pool), {}).get(measure.quantity, Law())
        for measure in measures
    ]


def _statistic(law: Law, measure: Measure) -> float:
    if measure.statistic == "quantile":
        return law.quantile(measure.level)
    if measure.statistic == "probability":
        chance = law.probability(measure.comparison, measure.level)
        is_atom = measure.comparison == "==" and measure.quantity in PER_CUSTOMER
        return 0.0 if is_atom and chance < _LEAST_ATOM else chance
    if measure.quantity == "service_level":  # Its law is of the time to a start, which for some never comes.
        return law.probability("<=", measure.level)
    return law.mean
