"""Every kind of model that a spec can describe. A new kind joins the union here."""

from typing import Annotated

from regensim_experiments.specs.chains import ChainSpec
from regensim_experiments.specs.families import FamilyKinds
from regensim_experiments.specs.queues import NetworkSpec, QueueSpec
from regensim_experiments.specs.sections import by_tag

ModelKinds = QueueSpec | NetworkSpec | ChainSpec | FamilyKinds
ModelSpec = Annotated[ModelKinds, by_tag("kind", ModelKinds)]
