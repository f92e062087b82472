"""What the results of a run offer in a notebook: a table and a figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from regensim.display.charts import Chart
from regensim.display.estimate_sheets import estimate_sheets
from regensim.display.notebook import notebook_html
from regensim.display.readings import Reading
from regensim.errors import require_modules

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Showable(Protocol):
    def html(self) -> str: ...
    def text(self) -> str: ...
    def figure(self) -> "Figure": ...


class Presented:
    """A result that shows itself."""

    _shown: Showable

    def plot(self) -> "Figure":
        """The intervals, a sweep's curves or each measure through time. Needs matplotlib."""
        return self._shown.figure()

    def __repr__(self) -> str:
        return self._shown.text()

    def _repr_html_(self) -> str:
        return self._shown.html()


class Presentation(NamedTuple):
    """`headings` name the swept paths, and `opening` has the sentences that go above the table."""

    readings: Sequence[Reading] = ()
    headings: Sequence[str] = ()
    opening: Sequence[str] = ()

    def html(self) -> str:
        return notebook_html(estimate_sheets(self.readings, self.headings), self.opening)

    def text(self) -> str:
        lines = [
            ", ".join([*map(" = ".join, zip(self.headings, each.point, strict=True)), str(each.estimate)])
            for each in self.readings
        ]
        return "\n".join([*lines, *self.opening])

    def figure(self) -> "Figure":
        require_modules("a plot", "matplotlib")
        from regensim.display.estimate_charts import estimate_charts
        from regensim.display.pictures import as_figure
        from regensim.display.time_charts import time_charts

        charts: list[Chart] = [*time_charts(self.readings, self.headings, {})]
        return as_figure(next(iter(charts or estimate_charts(self.readings, self.headings)), None))
