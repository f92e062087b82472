"""Results as Markdown."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    title: str
    method: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __str__(self) -> str:
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return f"## {self.title}\n\n{self.method}\n\n{grid}\n"


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.{max(2 - math.floor(math.log10(abs(rounded) or 1)), 0)}f}"


def percent(share: float) -> str:
    return f"{share * 100:g}%"


def times(ratio: float) -> str:
    return f"{figure(ratio)}x"


def verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"
