"""What every estimator hands to the user."""

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A steady-state value with its confidence interval. Unknown numbers are NaN.

    `observations` counts everything simulated or read, warm-up included. `variance_reduction` is the
    crude variance over the controlled one. `exact` is the value from theory, which never feeds the
    estimate. `trusted` is False when the interval may not cover or the precision asked for was not
    reached; `warning` then says why. `notes` tell how the method was chosen. `span` is the
    start and the end of its bin of time, or None if it is of all the time. `unit` is like "min" or "/min"
    in a model with a `time_unit`.
    """

    measure: str
    estimate: float = math.nan
    std_error: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    confidence: float
    method: str = ""
    observations: int = 0
    variance_reduction: float = math.nan
    exact: float = math.nan
    warning: str = ""
    trusted: bool = True
    notes: tuple[str, ...] = ()
    span: tuple[float, float] | None = None
    unit: str = ""

    @property
    def half_width(self) -> float:
        return (self.upper - self.lower) / 2

    def to_dict(self) -> dict[str, Any]:
        """The row that this estimate has in estimates.csv. Only a bin's has `from` and `to`."""
        row = {column: getattr(self, column) for column in ESTIMATE_COLUMNS}
        return row | dict(zip(SPAN_COLUMNS, self.span or (), strict=False))

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame([self.to_dict()])

    def __str__(self) -> str:
        when = " from {:g} to {:g}".format(*self.span) if self.span else ""
        unit = f" {self.unit}" * bool(self.unit)
        text = f"{self.measure}{when} = {round_to_width(self.estimate, self.half_width)}"
        if math.isfinite(self.half_width):
            width = round_to_width(self.half_width, self.half_width)
            basis = f"{self.confidence * 100:g}%, {self.method}, {self.observations:,} observations"
            text += f" +/- {width}{unit} ({basis})"
        elif math.isfinite(self.estimate):
            text += unit
        return f"{text}; {self.warning}" if self.warning else text


SPAN_COLUMNS = ("from", "to")
ESTIMATE_COLUMNS = tuple(each.name for each in fields(Estimate) if each.name not in ("notes", "span", "unit"))


def round_to_width(value: float, half_width: float) -> str:
    """The value, down to the second significant digit of the half-width and to twelve digits at most."""
    if not (math.isfinite(value) and 0 < half_width < math.inf):
        return f"{value:.6g}"
    decimals = 1 - math.floor(math.log10(max(half_width, abs(value) * 1e-10)))
    if -6 <= decimals <= 7:
        return f"{value:.{max(decimals, 0)}f}"
    digits = math.floor(math.log10(abs(value))) + decimals + 1 if value else 1
    return f"{value:.{max(digits, 1)}g}"
