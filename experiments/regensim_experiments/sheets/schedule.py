"""The table of a day's staffing."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from regensim.display.readings import span_labels
from regensim.display.sheet import Cell, Column, Row, Sheet
from regensim.estimators.estimate import round_to_width
from regensim.procedures.selection.decision import bound_columns


def schedule_sheet(slots: Sequence[Mapping[str, Any]], formulas: Sequence[str], unit: str | None) -> Sheet:
    """`formulas` are the constraints'."""
    columns = [Column(("slot",), "label")]
    columns += [Column((text,), "number") for text in ("offered load", "servers", *formulas)]
    rows = []
    for label, slot in zip(
        span_labels([(each["from"], each["to"]) for each in slots], unit), slots, strict=True
    ):
        texts = [label, f"{slot['offered_load']:.1f}", f"{slot['servers']:,.0f}"]
        texts += [_rounded(*(slot[name] for name in bound_columns(text))) for text in formulas]
        rows.append(Row([*map(Cell, texts)]))
    remark = "The offered load is the number of servers that would be busy if nobody had to wait."
    return Sheet(name="schedule", title="Schedule", columns=columns, rows=rows, remarks=[remark])


def _rounded(value: float, lower: float, upper: float) -> str:
    return "" if math.isnan(value) else round_to_width(value, 2 * (upper - lower))
