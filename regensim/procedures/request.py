"""What a user asks of a model, and what comes back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from regensim.basics.validation import confidence_level, non_negative, positive, whole
from regensim.errors import InputError, suggest
from regensim.estimators.estimate import Estimate
from regensim.estimators.precision import Precision
from regensim.models.time_units import awaits_unit

Method = Literal["auto", "regenerative", "batch_means", "replications"]
Unfinished = Literal["follow", "drop"]

_CHOICES = {
    "method": ("auto", "regenerative", "batch_means", "replications"),
    "controls": ("auto", "none"),
    "unfinished": ("follow", "drop"),
}
_FEWEST_OBSERVATIONS = 100


@dataclass(frozen=True, kw_only=True)
class Request:
    """The `estimate` block of a spec. With neither `precision` nor `observations`, precision is 1%."""

    measures: Sequence[str] = ()
    confidence: float = 0.95
    precision: Precision | None = None
    observations: int | None = None
    max_observations: int = 10**9
    method: Method = "auto"
    controls: Literal["auto", "none"] = "auto"
    horizon: float | None = None
    warmup: float = 0.0
    unfinished: Unfinished = "follow"
    by: float | None = None
    unasked: Sequence[str] = ()
    """Measures to count beside those asked for. They have no say in how long the run is."""
    consult_theory: bool = True
    """Whether to judge estimates by their exact values. Benchmarks turn it off, as most models have none."""

    def __post_init__(self) -> None:
        confidence_level(self.confidence)
        whole("max_observations", self.max_observations, _FEWEST_OBSERVATIONS, 1e15)
        if self.observations is not None:
            whole("observations", self.observations, _FEWEST_OBSERVATIONS, 1e15)
            if self.precision is not None:
                raise InputError(
                    "give precision or a fixed number of observations, not both; max_observations caps a run",
                    ("observations",),
                )
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"unknown {name} {value!r}; {suggest(str(value), choices)}", (name,))
        if not awaits_unit(self):
            self._check_window()

    def _check_window(self) -> None:
        if self.by is not None:
            positive("by", self.by)
        non_negative("warmup", self.warmup)
        if self.horizon is None:
            if self.warmup:
                raise InputError("warmup needs a horizon; a steady state finds its own", ("warmup",))
            if self.unfinished != "follow":
                raise InputError("unfinished needs a horizon for customers to be left at", ("unfinished",))
        elif positive("horizon", self.horizon) <= self.warmup:
            raise InputError(f"warmup must end before the horizon, {self.horizon:g}", ("warmup",))
        elif self.method not in ("auto", "replications"):
            raise InputError(f"a horizon is run by replications, not by method {self.method}", ("method",))

    @property
    def budget(self) -> int:
        return int(self.observations or self.max_observations)

    @property
    def target(self) -> Precision | None:
        """The precision to run to; None for a run of fixed length."""
        return None if self.observations else self.precision or Precision(0.01, relative=True)


class TracePoint(NamedTuple):
    """A measure's estimate from the first `observations` of the run."""

    measure: str
    observations: int
    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Outcome:
    """The estimates of one run, how the method was chosen, and a verdict on each comparison.

    A measure's bins follow its overall estimate, in order of time. `remarks` are those of the `notes` that
    bear on what the estimates mean. `unasked` has the shares lost and abandoning, if nobody asked for them.
    """

    estimates: tuple[Estimate, ...]
    notes: tuple[str, ...] = ()
    verdicts: tuple[str, ...] = ()
    trace: tuple[TracePoint, ...] = ()
    remarks: tuple[str, ...] = ()
    unasked: tuple[Estimate, ...] = ()
