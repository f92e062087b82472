"""The specs of chains that are built from a few parameters."""

from typing import Annotated, Literal

from pydantic import Field

from regensim.basics.arrays import Floats
from regensim.basics.validation import normalised
from regensim.errors import under
from regensim.models import families
from regensim.models.chain import Chain
from regensim_experiments.specs.chains import AnyChainSpec
from regensim_experiments.specs.fields import Number, OneOrMany, Rate, Share, Whole
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.sections import Description, Section, by_tag


class FiniteQueueSpec(AnyChainSpec):
    """The number present in an M/M/c queue of finite capacity, as a continuous-time chain."""

    kind: Literal["finite_queue"]
    arrival_rate: Rate
    service_rate: Rate = Field(description="Of one server.")
    servers: Whole = 1
    capacity: Whole = Field(description="The most customers present, those in service included.")

    def chain(self, files: SpecFiles) -> Chain:
        return families.finite_queue(
            arrival_rate=self.rate(self.arrival_rate, "arrival_rate"),
            service_rate=self.rate(self.service_rate, "service_rate"),
            servers=self.servers,
            capacity=self.capacity,
        )


class FacilitySpec(Section):
    """A repair shop."""

    repair_rate: Rate = Field(description="Of one repairman.")
    repairmen: Whole = 1
    share: Share = Field(1, description="Of the failures.")


class RepairmanSpec(AnyChainSpec):
    """Machines with spares, and repair facilities in parallel. The reward is the number of failed units."""

    kind: Literal["repairman"]
    machines: Whole = Field(description="How many units work when enough are sound.")
    spares: Whole = 0
    failure_rate: Rate = Field(description="Of one working unit.")
    facilities: OneOrMany[FacilitySpec]

    def chain(self, files: SpecFiles) -> Chain:
        return families.repairman(
            machines=self.machines,
            spares=self.spares,
            failure_rate=self.rate(self.failure_rate, "failure_rate"),
            facilities=[self._facility(index) for index in range(len(self.facilities))],
        )

    def _facility(self, index: int) -> families.Facility:
        shop = self.facilities[index]
        with under("facilities", index):
            rate = self.rate(shop.repair_rate, "repair_rate")
            return families.Facility(repair_rate=rate, repairmen=shop.repairmen, share=shop.share)


class NamedDemandSpec(Description[Floats]):
    """A demand of 0, 1, 2, ... with the given mean."""

    dist: Literal["geometric", "poisson"]
    mean: Number

    def make(self, files: SpecFiles) -> Floats:
        return (families.poisson_demand if self.dist == "poisson" else families.geometric_demand)(self.mean)


class ListedDemandSpec(Description[Floats]):
    """The probabilities of a demand of 0, 1, 2, ..."""

    dist: Literal["discrete"]
    probabilities: list[Share]

    def make(self, files: SpecFiles) -> Floats:
        return normalised(self.probabilities, "the probabilities", ("probabilities",))


_DemandKinds = NamedDemandSpec | ListedDemandSpec


class InventorySpec(AnyChainSpec):
    """The stock at the start of each period under an (s, S) policy. The reward is the stock."""

    kind: Literal["inventory"]
    reorder_below: Whole = Field(description="s: an order is placed when demand leaves less than this.")
    order_up_to: Whole = Field(description="S: the stock after an order, which arrives at once.")
    demand: Annotated[_DemandKinds, by_tag("dist", _DemandKinds)]

    def chain(self, files: SpecFiles) -> Chain:
        return families.inventory(
            reorder_below=self.reorder_below, order_up_to=self.order_up_to, demand=self.demand.build()
        )


FamilyKinds = FiniteQueueSpec | RepairmanSpec | InventorySpec
