"""A law whose parameters carry units. It has no numbers until a model gives its `time_unit`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from regensim.basics.arrays import Floats
from regensim.basics.units import as_rate, as_time, has_unit, scale
from regensim.errors import InputError, under
from regensim.variates.distributions import Distribution

_TIMES = ("mean", "sd", "value", "low", "mode", "high", "scale", "loc", "means", "values", "shift")


@dataclass(frozen=True, eq=False)
class WithUnits(Distribution):
    """`build` makes the law from plain numbers. `otherwise` is the unit for a model that names none."""

    build: Callable[..., Distribution]
    parameters: Mapping[str, Any]
    otherwise: str | None = None

    def in_unit(self, unit: str | None) -> Distribution:
        unit = unit or self.otherwise
        plain = {name: _plain(name, value, unit) for name, value in self.parameters.items() if name != "unit"}
        if (recorded_in := self.parameters.get("unit")) is not None:
            with under("unit"):
                factor = scale(recorded_in, unit, "the data")
            plain["values"] = np.asarray(plain["values"], float) * factor.numerator / factor.denominator
        return self.build(**plain)

    def moment(self, order: int) -> float:
        self._refuse()

    def quantile(self, u: Floats) -> Floats:
        self._refuse()

    def _refuse(self) -> NoReturn:
        raise InputError("a distribution with units has numbers only inside a model with a time_unit")


def holds_units(value: object) -> bool:
    """Whether a unit is written anywhere in these plain values, or in a law among them."""
    if isinstance(value, Mapping):
        return {"dist", "unit"} <= value.keys() or any(map(holds_units, (*value, *value.values())))
    if isinstance(value, list | tuple):
        return any(map(holds_units, value))
    return has_unit(value) or isinstance(value, WithUnits)


def _plain(name: Any, value: Any, unit: str | None, kind: str = "") -> Any:
    """A parameter without its units. An item of a list is of the list's `kind`."""
    kind = kind or name
    with under(name):
        if isinstance(value, WithUnits):
            return value.in_unit(unit)
        if not holds_units(value):
            return value
        if isinstance(value, Mapping):
            return {key: _plain(key, each, unit) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [_plain(index, each, unit, kind) for index, each in enumerate(value)]
        if kind not in (*_TIMES, "rate"):
            raise InputError(f"{kind} is a plain number, so it takes no unit")
        return as_rate(value, unit) if kind == "rate" else as_time(value, unit)
