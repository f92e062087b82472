"""The exact solution of a network as if its times were exponential and nothing were limited."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import model_validator

from regensim.basics.jobs import JobResult
from regensim.models.measures import Measure
from regensim.techniques.network_controls.analytical import analytical_values, station_means, visit_ratios
from regensim.techniques.network_controls.inputs import InputLayout
from regensim_experiments.papers.studies.parameters import PlainNetwork
from regensim_experiments.papers.study import Cell, Study

_PER_STATION = ("throughput", "number", "queue_length", "wait", "sojourn", "busy")


class ProductFormStudy(Study):
    """Jackson's solution of an open network, or mean value analysis of a closed one."""

    statistics = ("visit_ratio", *_PER_STATION, "network_sojourn")
    simulated = False

    kind: Literal["product_form"]
    model: PlainNetwork

    @model_validator(mode="after")
    def _check_model(self) -> Self:
        InputLayout(self.model.build())
        return self

    def cells(self, results: JobResult) -> Iterator[Cell]:
        layout = InputLayout(self.model.build())
        means, visits = station_means(layout, layout.true), visit_ratios(layout, layout.true.branches)
        for name in layout.network.stations:
            index = layout.wiring.station_index[name]
            yield Cell("visit_ratio", float(visits[index]), {"station": name})
            for statistic in _PER_STATION:
                yield Cell(statistic, float(getattr(means, statistic)[index]), {"station": name})
        (sojourn,) = analytical_values(layout, layout.true, [Measure("sojourn", "sojourn")])
        yield Cell("network_sojourn", float(sojourn), {"station": "all"})
