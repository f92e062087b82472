"""The GI/G/c queue, first come first served."""

import math
from dataclasses import KW_ONLY, dataclass

from regensim.basics.validation import whole
from regensim.errors import InputError
from regensim.variates.distributions import Distribution


def check_time_law(name: str, law: object, *, may_be_zero: bool = True) -> None:
    if not isinstance(law, Distribution):
        raise InputError(
            f"{name} must be a distribution, like distribution('exponential', mean=10), not {law!r}", (name,)
        )
    if not math.isfinite(law.mean):
        raise InputError(f"the {name} time has an infinite mean", (name,))
    if law.mean == 0 and not may_be_zero:
        raise InputError(f"the {name} time must have a mean above 0", (name,))


def check_capacity(servers: float, waiting_room: int | None) -> None:
    if servers != math.inf:
        whole("servers", servers, 1)
    if waiting_room is not None:
        whole("waiting_room", waiting_room, 0)


@dataclass(frozen=True)
class Queue:
    """Renewal arrivals to identical servers, of which there may be `math.inf`.

    `waiting_room` counts places to wait, not the servers. An arrival who finds them all taken is lost.
    """

    _: KW_ONLY
    interarrival: Distribution
    service: Distribution
    servers: float = 1
    waiting_room: int | None = None

    def __post_init__(self) -> None:
        check_time_law("interarrival", self.interarrival, may_be_zero=False)
        check_time_law("service", self.service)
        check_capacity(self.servers, self.waiting_room)

    @property
    def load(self) -> float:
        """The work offered per server per unit of time."""
        return self.service.mean / (self.interarrival.mean * self.servers)
