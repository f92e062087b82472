"""How an estimate settled, read back from its rows' shares of the error."""

import numpy as np

from regensim.diagnosis.readings import Reading
from regensim.estimators.batches import regroup
from regensim.procedures.request import TracePoint

_POINTS = 20


def trace(measure: str, reading: Reading, observations: int) -> list[TracePoint]:
    """To first order, the estimate after each twentieth of the run. The last point is the reading itself.

    Earlier intervals are the last one widened by the square-root law: they show a pace, and were not tested.
    """
    rows = len(reading.shares)
    parts = np.cumsum(regroup(np.ones(rows), _POINTS))[:-1] / rows
    values = reading.value + np.cumsum(regroup(reading.shares, _POINTS))[:-1] / parts
    below, above = (
        arm / np.sqrt(parts) for arm in (reading.value - reading.lower, reading.upper - reading.value)
    )
    earlier = zip(
        parts.tolist(), values.tolist(), (values - below).tolist(), (values + above).tolist(), strict=True
    )
    return [
        *(TracePoint(measure, round(part * observations), *numbers) for part, *numbers in earlier),
        TracePoint(measure, observations, reading.value, reading.lower, reading.upper),
    ]
