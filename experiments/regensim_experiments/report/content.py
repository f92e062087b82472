"""What a report holds, whichever format it is written in. All text here is plain and not yet escaped."""

from collections.abc import Sequence
from dataclasses import dataclass

from regensim.display.charts import Chart
from regensim.display.sheet import Sheet
from regensim_experiments.papers.tally import Tally


@dataclass(frozen=True, kw_only=True)
class Section:
    """One result folder. `findings` go above the tables and figures, and `notes` below them.

    `tally` counts a paper's printed cells.
    """

    title: str
    kind: str
    blocks: Sequence[Sheet | Chart]
    findings: Sequence[str] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    introduction: str = ""
    tally: Tally | None = None
