"""Every kind of study that a spec can name. A new kind joins the union here."""

from typing import Annotated

from regensim_experiments.papers.studies.approximations import ApproximationsStudy
from regensim_experiments.papers.studies.chain_controls import ChainControlsStudy, ChainControlTheoryStudy
from regensim_experiments.papers.studies.fixed_length import FixedLengthStudy
from regensim_experiments.papers.studies.network_controls import NetworkControlsStudy
from regensim_experiments.papers.studies.network_trapping import NetworkTrappingStudy
from regensim_experiments.papers.studies.product_form import ProductFormStudy
from regensim_experiments.papers.studies.queue_controls import BusyPeriodTheoryStudy, QueueControlsStudy
from regensim_experiments.papers.studies.sectioning import SectioningStudy
from regensim_experiments.papers.studies.two_systems import CoupledChainsStudy, JointCyclesStudy
from regensim_experiments.specs.sections import by_tag

StudyKinds = (
    QueueControlsStudy
    | BusyPeriodTheoryStudy
    | ChainControlsStudy
    | ChainControlTheoryStudy
    | FixedLengthStudy
    | ApproximationsStudy
    | SectioningStudy
    | JointCyclesStudy
    | CoupledChainsStudy
    | NetworkControlsStudy
    | NetworkTrappingStudy
    | ProductFormStudy
)
StudySpec = Annotated[StudyKinds, by_tag("kind", StudyKinds)]
