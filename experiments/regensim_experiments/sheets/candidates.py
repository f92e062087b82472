"""The table of a search's designs."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from regensim.display.headings import point_labels, spaced, sweep_headings
from regensim.display.sheet import Cell, Column, Row, Sheet
from regensim.estimators.estimate import round_to_width
from regensim.procedures.selection.decision import bound_columns

Record = Mapping[str, Any]

_MOST_ROWS = 12
_TELLING = ("best", "tied", "undecided")


def candidates_sheet(records: Sequence[Record], paths: Sequence[str], formulas: Sequence[str]) -> Sheet:
    """The designs still standing, and those that took longest to drop. `formulas` are the constraints'."""
    simulated = [index for index, each in enumerate(records) if each["observations"]]
    simulated.sort(
        key=lambda index: (
            records[index]["status"] != "best",
            records[index]["status"] not in _TELLING,
            -records[index]["observations"],
        )
    )
    numbers = {"objective": ("objective", "lower", "upper")} | {
        text: bound_columns(text) for text in formulas
    }
    columns = [Column((text,), "label") for text in (*sweep_headings(paths), "status")]
    columns += [Column((text,), "number") for text in (*numbers, "observations")]
    rows = []
    for record in (records[index] for index in sorted(simulated[:_MOST_ROWS])):
        texts = [*point_labels(record[path] for path in paths), record["status"]]
        texts += [_rounded(*(record[name] for name in names)) for names in numbers.values()]
        rows.append(Row([*map(Cell, texts), Cell(f"{record['observations']:,.0f}")]))
    return Sheet(
        name="candidates", title="Designs", columns=columns, rows=rows, remarks=[_tally(records, len(rows))]
    )


def _rounded(value: float, lower: float, upper: float) -> str:
    """The bounds of a search are several standard errors wide, so one digit of their width is enough."""
    return "" if math.isnan(value) else round_to_width(value, 2 * (upper - lower))


def _tally(records: Sequence[Record], shown: int) -> str:
    counts = ", ".join(
        f"{n:,} {spaced(status)}" for status, n in Counter(r["status"] for r in records).items()
    )
    spent = sum(record["observations"] for record in records)
    rest = " All are in candidates.csv." * (shown < len(records))
    return f"Designs: {counts}. The search took {spent:,.0f} observations.{rest}"
