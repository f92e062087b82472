"""The spec of a distribution."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, TypeAdapter, WithJsonSchema, WrapValidator, field_validator

from regensim.errors import InputError
from regensim.variates.distributions import Distribution
from regensim.variates.names import PARAMETER_SETS, distribution
from regensim.variates.with_units import WithUnits
from regensim_experiments.readers.columns import read_column
from regensim_experiments.specs.data_files import FORM_KEYS, DataFile
from regensim_experiments.specs.fields import LongList, Name, Number, Rate, Share, Time, TimeUnit, keyword
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.sections import Description

_INFINITY = r"^\s*[+-]?\.?(?:[iI][nN][fF]|[iI]nfinity|[iI]nfinite)\s*$"


def _number_or_infinity(value: Any, as_number: Callable[[Any], float]) -> float:
    if re.match(_INFINITY, str(value)):
        return -math.inf if "-" in str(value) else math.inf
    return as_number(value)


_NumberOrInfinity = Annotated[
    Time,
    WrapValidator(_number_or_infinity),
    PlainSerializer(lambda number: str(number) if number in (math.inf, -math.inf) else number),
    WithJsonSchema({"anyOf": [TypeAdapter(Time).json_schema(), {"type": "string", "pattern": _INFINITY}]}),
]


class DistributionSpec(Description[Distribution], DataFile):
    """A law for times, by name and named parameters, like {dist: exponential, mean: 10}."""

    dist: Annotated[str, keyword(*PARAMETER_SETS)]
    mean: Time | None = None
    rate: Rate | None = Field(None, description="One over the mean of an exponential.")
    sd: Time | None = Field(None, description="Of the variable itself; of a normal, before its cut.")
    value: Time | None = None
    low: Time | None = None
    mode: Time | None = None
    high: Time | None = None
    shape: Number | None = None
    scale: Time | None = None
    mu: Number | None = Field(None, description="The mean of a lognormal's logarithm.")
    sigma: Number | None = Field(None, description="The standard deviation of a lognormal's logarithm.")
    means: list[Time] | None = None
    of: "list[DistributionSpec] | None" = Field(
        None, description="The distributions that a mixture chooses from."
    )
    probabilities: list[Share] | None = None
    values: LongList[Time] | None = None
    file: Name | None = Field(None, description="A data file of empirical values, relative to the spec.")
    column: Name | None = Field(None, description="The file's column, if it has several.")
    unit: TimeUnit = Field(None, description="That of empirical values, if it is not the model's.")
    name: Name | None = Field(None, description="A distribution in scipy.stats.")
    params: dict[str, _NumberOrInfinity] | None = None
    shift: Time | None = Field(None, description="A constant added to every time.")

    @field_validator("dist", mode="before")
    @classmethod
    def _explain_poisson(cls, name: object) -> object:
        if isinstance(name, str) and name.lower() == "poisson":
            raise InputError("Poisson arrivals have exponential gaps: write {dist: exponential, rate: ...}")
        return name

    @classmethod
    def expected(cls) -> str:
        return (
            "a distribution that says whether its number is a mean or a rate, like "
            "{dist: exponential, mean: 10}, {dist: exponential, rate: 0.1} "
            "or {dist: deterministic, value: 10}"
        )

    def make(self, files: SpecFiles) -> Distribution:
        parameters = {key: value for key, value in self if key != "dist" and value is not None}
        extras: dict[str, Any] = {key: parameters.pop(key) for key in ("shift", "unit") if key in parameters}
        if self.of is not None:
            parameters["of"] = [part.build() for part in self.of]
        if self.dist == "empirical":
            if self.file is not None and parameters.keys() <= {"file", "column", *FORM_KEYS}:
                return self._from_file(files, extras)
            if parameters.keys() != {"values"}:
                given = ", ".join(parameters)
                raise InputError(f"empirical takes (values) or (file, column), but was given ({given})")
        return distribution(self.dist, **parameters, **extras)

    def _from_file(self, files: SpecFiles, extras: dict[str, Any]) -> Distribution:
        values, in_seconds = self.read(files, read_column, column=self.column)
        if not in_seconds:
            return distribution("empirical", values=values, **extras)
        if self.unit not in (None, "s"):
            raise InputError(f"{self.file} holds times that need no unit, so leave it out", ("unit",))
        parameters = extras | {"values": values, "unit": "s"}
        return WithUnits(partial(distribution, "empirical"), parameters, otherwise="s")
