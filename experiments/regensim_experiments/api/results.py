"""What `run_spec` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from regensim.display.notebook import notebook_html
from regensim.display.presentation import Presentation, Presented
from regensim.errors import require_modules, suggest
from regensim.estimators.estimate import Estimate

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from regensim_experiments.papers.result import PaperResult


@dataclass(frozen=True)
class PaperPresentation:
    """A paper's tables, and how far each printed number lies from ours."""

    paper: "PaperResult"

    def html(self) -> str:
        from regensim_experiments.sheets.papers import paper_sheets

        return notebook_html(list(paper_sheets(self.paper)), [self.text()])

    def text(self) -> str:
        from regensim_experiments.papers.tally import Tally

        tally = Tally.of(self.paper.tables)
        return str(tally) if tally.judged else f"{self.paper.name}: {len(self.paper.entries):,} cells"

    def figure(self) -> "Figure":
        require_modules("a plot", "matplotlib")
        from regensim.display.pictures import as_figure
        from regensim_experiments.report.overview import overview

        return as_figure(overview([table for table in self.paper.tables if table.role == "printed"]))


@dataclass(frozen=True, repr=False)
class Results(Presented):
    """`rows` are those of estimates.csv, or of cells.csv for a paper, with None for an empty number.

    `trusted` is False if an estimate fell short of its precision or has no answer, or a paper's cell fails.
    A search also has its `summary`, and in `choices` the rows of candidates.csv or schedule.csv.
    """

    rows: list[dict[str, Any]]
    trusted: bool
    summary: str = ""
    choices: list[dict[str, Any]] = field(default_factory=list)
    _shown: Presentation | PaperPresentation = field(default=Presentation(), compare=False)

    def __getitem__(self, measure: str) -> Estimate | list[Estimate]:
        """Its overall estimate or, in a sweep, a list with one for each point."""
        if isinstance(self._shown, PaperPresentation):
            raise KeyError(f"{measure}: a paper has cells, not measures; see rows or to_frame()")
        overall = [each for each in self._shown.readings if each.is_asked and not each.estimate.span]
        if not (found := [each.estimate for each in overall if each.estimate.measure == measure]):
            known = dict.fromkeys(each.estimate.measure for each in overall)
            raise KeyError(f"there is no measure {measure}; {suggest(str(measure), known)}")
        return found if self._shown.headings else found[0]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.rows)
