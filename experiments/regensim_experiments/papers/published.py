"""The numbers that the papers print. They judge our cells and never feed one."""

import csv
from dataclasses import dataclass
from decimal import Decimal
from importlib.resources import files
from math import inf
from typing import Literal, cast

from regensim.errors import InputError, suggest

CellKey = tuple[str, str, str]
"""Table, row and column."""

Status = Literal["agrees", "misprint", "unexplained"]

_FOLDER = files(__package__) / "printed"


@dataclass(frozen=True)
class Printed:
    """One cell of a paper. `text` is empty where the scan lost the number or a symbol stands for it.

    `status` is `agrees`, or flags the cell as a `misprint` or `unexplained`. `at_most` gives the meaning of
    a symbol that stands for "this much or less".
    """

    text: str
    simulated: bool
    status: Status
    note: str = ""
    at_most: float | None = None

    @property
    def flagged(self) -> bool:
        return self.status != "agrees"

    def within(self, units: float) -> tuple[float, float]:
        """The values that lie within this many units of the last printed digit."""
        if self.at_most is not None:
            return -inf, self.at_most
        slack = units * last_digit(self.text)
        return float(self.text) - slack, float(self.text) + slack


def rounding_allowance(*, simulated: bool) -> float:
    """How far a printed number may lie from the band, in units of its last digit."""
    return 0.5 if simulated else 1 + 1e-9


def last_digit(number: str) -> float:
    """What one unit of it is worth."""
    return 10.0 ** int(Decimal(number).as_tuple().exponent)


def paper_names() -> list[str]:
    return sorted(entry.name.removesuffix(".csv") for entry in _FOLDER.iterdir())


def printed_cells(paper: str) -> dict[CellKey, Printed]:
    if paper not in (names := paper_names()):
        raise InputError(f"there are no printed numbers for {paper!r}; {suggest(paper, names)}")
    with (_FOLDER / f"{paper}.csv").open(encoding="utf-8") as lines:
        return {
            (row["table"], row["row"], row["column"]): Printed(
                row["printed"],
                row["kind"] == "simulated",
                cast(Status, row["status"]),
                row["note"],
                float(row["at_most"]) if row.get("at_most") else None,
            )
            for row in csv.DictReader(lines)
        }
