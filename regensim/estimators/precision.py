"""How narrow an interval must be."""

from dataclasses import dataclass
from typing import Self

from regensim.basics.validation import positive
from regensim.errors import InputError


@dataclass(frozen=True)
class Precision:
    """A largest half-width: a fraction of the estimate if `relative`, else in the measure's own units."""

    amount: float
    relative: bool

    @classmethod
    def parse(cls, given: str | float) -> Self:
        """From "1%", which is relative, or a plain number, which is absolute."""
        text = str(given).strip()
        try:
            number = positive("precision", float(text.removesuffix("%")))
        except ValueError:
            raise InputError(
                f"precision must be above 0, like 1% (relative) or 0.05 (absolute), not {text}",
                ("precision",),
            ) from None
        return cls(number / 100, True) if text.endswith("%") else cls(number, False)

    def half_width(self, estimate: float) -> float:
        """The largest half-width allowed around this estimate."""
        return self.amount * abs(estimate) if self.relative else self.amount

    def __str__(self) -> str:
        return f"{self.amount * 100:g}%" if self.relative else f"{self.amount:g}"
