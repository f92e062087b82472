"""The stretch of time that a run measures, and its bins."""

import math
from dataclasses import dataclass
from itertools import pairwise

from regensim.errors import InputError

MOST_BINS = 500
"""Room for a day by five minutes or a week by half hours. Every row of a run holds sums for each."""

Span = tuple[float, float]


@dataclass(frozen=True)
class Window:
    """A *day*: one period of an endless run if it `repeats`, and otherwise one replication to a horizon.

    What comes before `warmup` is left out. With `follows`, a replication goes on until it is empty.
    """

    length: float
    repeats: bool
    warmup: float = 0.0
    by: float | None = None
    follows: bool = False

    def __post_init__(self) -> None:
        if self.by and (count := (self.length - self.warmup) / self.by) > MOST_BINS:
            raise InputError(f"by makes {count:,.0f} bins, and {MOST_BINS} is the most", ("by",))

    @property
    def edges(self) -> list[float]:
        """The ends of the window, and the multiples of `by` that lie between by more than rounding."""
        step = self.by or self.length
        inside = range(math.floor(self.warmup / step + 1e-9) + 1, math.ceil(self.length / step - 1e-9))
        return [float(self.warmup), *(tidy(index * step) for index in inside), float(self.length)]

    @property
    def bins(self) -> list[Span]:
        return list(pairwise(self.edges)) if self.by else []


def tidy(time: float) -> float:
    """Without the last digits of a product, so that three tenths fall at the 0.3 that a user wrote."""
    return float(f"{time:.14g}")
