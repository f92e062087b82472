"""The functions that `import regensim` offers for models built in Python."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from regensim.basics.jobs import thread_mapper
from regensim.basics.validation import whole
from regensim.display.presentation import Presentation, Presented
from regensim.display.readings import readings_of
from regensim.errors import InputError
from regensim.estimators.estimate import Estimate
from regensim.estimators.precision import Precision
from regensim.exact.values import exact_values
from regensim.models.kinds import Model
from regensim.models.measures import parse_measures
from regensim.models.time_units import in_unit, shared_unit
from regensim.procedures.admission import check_model
from regensim.procedures.request import Method, Outcome, Request, Unfinished

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Estimates(Presented, Mapping[str, Estimate]):
    """Overall estimates by the name of their measure. `notes` tell of the method, and any verdicts."""

    _estimates: tuple[Estimate, ...]
    notes: tuple[str, ...] = ()
    _shown: Presentation = field(default=Presentation(), compare=False)

    def __getitem__(self, measure: str) -> Estimate:
        return {estimate.measure: estimate for estimate in self._estimates if not estimate.span}[measure]

    def __iter__(self) -> Iterator[str]:
        return (estimate.measure for estimate in self._estimates if not estimate.span)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def bins(self, measure: str) -> tuple[Estimate, ...]:
        """The measure's estimates in the bins that `by` asked for, in order of time. Each has its `span`."""
        name = self[measure].measure
        return tuple(estimate for estimate in self._estimates if estimate.span and estimate.measure == name)

    @property
    def trusted(self) -> bool:
        """Whether every estimate is."""
        return all(estimate.trusted for estimate in self._estimates)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame([estimate.to_dict() for estimate in self._estimates])


def presented(outcome: Outcome, models: Mapping[str, Model]) -> Estimates:
    """A lone model has the name ""."""
    readings = readings_of(
        outcome.estimates,
        outcome.unasked,
        variants=list(filter(None, models)),
        time_unit=shared_unit(models.values()) if models else None,
    )
    shown = Presentation(list(readings), opening=(*outcome.verdicts, *outcome.remarks))
    return Estimates(outcome.estimates, (*outcome.notes, *outcome.verdicts), shown)


def checked(model: Model) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"a model is a Queue, a Network or a Chain, not {model!r:.60}")
    return model


def as_names(measures: str | Sequence[str]) -> list[str]:
    return [measures] if isinstance(measures, str) else list(measures)


def checked_request(
    measures: str | Sequence[str],
    precision: str | float | None,
    observations: int | None,
    max_observations: int,
    **as_given: Any,
) -> Request:
    return Request(
        measures=as_names(measures),
        precision=None if precision is None else Precision.parse(precision),
        observations=None if observations is None else whole("observations", observations, 1, 1e15),
        max_observations=whole("max_observations", max_observations, 1, 1e15),
        **as_given,
    )


def estimate_model(
    model: Model | Mapping[str, Model],
    measures: str | Sequence[str] = (),
    *,
    seed: int = 1,
    confidence: float = 0.95,
    precision: str | float | None = None,
    observations: int | None = None,
    max_observations: int = Request.max_observations,
    method: Method = "auto",
    controls: Literal["auto", "none"] = "auto",
    jobs: int = 1,
    horizon: float | str | None = None,
    warmup: float | str = 0,
    unfinished: Unfinished = "follow",
    by: float | str | None = None,
) -> Estimates:
    """Simulate a model until its measures, like "wait" or "p90(sojourn)", are precise: by default to 1%.

    The arguments are the keys of a spec's `estimate` block, and give the same numbers. A mapping from names
    to models compares them on common random numbers, the first being the baseline. `jobs` threads share the
    work, and change no digit.

    Raises:
        InputError: The model is overloaded, or a measure or an argument is wrong.
        NoAnswerError: The model deadlocked.
    """
    from regensim.procedures import steady_state

    request = checked_request(
        measures,
        precision,
        observations,
        max_observations,
        confidence=confidence,
        method=method,
        controls=controls,
        horizon=horizon,
        warmup=warmup,
        unfinished=unfinished,
        by=by,
    )
    whole("seed", seed, 0, 2.0**64)
    mapper = thread_mapper(jobs)
    if isinstance(model, Mapping):
        if len(model) < 2:
            raise InputError("a comparison needs two or more models")
        models = {name: checked(each) for name, each in model.items()}
        request = in_unit(request, shared_unit(models.values()))
        outcome = steady_state.compare_models(models, request, seed=seed, mapper=mapper)
    else:
        models, request = {"": checked(model)}, in_unit(request, model.time_unit)
        outcome = steady_state.estimate_model(model, request, seed=seed, mapper=mapper)
    return presented(outcome, models)


def solve_model(model: Model, measures: str | Sequence[str] = ()) -> Estimates:
    """The exact value of each measure, from queueing formulas, product forms or a chain's equations.

    A measure that theory does not give is NaN, with `trusted` False.

    Raises:
        InputError: The model is overloaded, or a measure is wrong.
    """
    names = as_names(measures)
    check_model(checked(model), Request(measures=names))
    parsed = parse_measures(names, model)
    estimates = tuple(
        Estimate(
            measure=measure.name,
            estimate=value,
            exact=value,
            confidence=1.0,
            method="exact",
            trusted=math.isfinite(value),
            warning="" if math.isfinite(value) else "no exact value is known; use estimate_model",
            unit=measure.unit,
        )
        for measure, value in zip(parsed, exact_values(model, parsed), strict=True)
    )
    return presented(Outcome(estimates), {"": model})
