"""The spec of a distribution."""

import math
import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, TypeAdapter, WithJsonSchema, WrapValidator, field_validator

from regensim.errors import InputError
from regensim.variates.distributions import Distribution
from regensim.variates.names import PARAMETER_SETS, distribution
from regensim_experiments.readers.columns import read_column
from regensim_experiments.specs.data_files import FORM_KEYS, DataFile
from regensim_experiments.specs.fields import LongList, Name, Number, Share, keyword
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.sections import Description

_INFINITY = r"^\s*[+-]?\.?(?:[iI][nN][fF]|[iI]nfinity|[iI]nfinite)\s*$"


def _number_or_infinity(value: Any, as_number: Callable[[Any], float]) -> float:
    if re.match(_INFINITY, str(value)):
        return -math.inf if "-" in str(value) else math.inf
    return as_number(value)


_NumberOrInfinity = Annotated[
    Number,
    WrapValidator(_number_or_infinity),
    PlainSerializer(lambda number: number if math.isfinite(number) else str(number)),
    WithJsonSchema({"anyOf": [TypeAdapter(Number).json_schema(), {"type": "string", "pattern": _INFINITY}]}),
]


class DistributionSpec(Description[Distribution], DataFile):
    """A law for times, by name and named parameters, like {dist: exponential, mean: 10}."""

    dist: Annotated[str, keyword(*PARAMETER_SETS)]
    mean: Number | None = None
    rate: Number | None = Field(None, description="One over the mean of an exponential.")
    sd: Number | None = Field(None, description="Of the variable itself; of a normal, before its cut.")
    value: Number | None = None
    low: Number | None = None
    mode: Number | None = None
    high: Number | None = None
    shape: Number | None = None
    scale: Number | None = None
    mu: Number | None = Field(None, description="The mean of a lognormal's logarithm.")
    sigma: Number | None = Field(None, description="The standard deviation of a lognormal's logarithm.")
    means: list[Number] | None = None
    of: "list[DistributionSpec] | None" = Field(
        None, description="The distributions that a mixture chooses from."
    )
    probabilities: list[Share] | None = None
    values: LongList[Number] | None = None
    file: Name | None = Field(None, description="A data file of empirical values, relative to the spec.")
    column: Name | None = Field(None, description="The file's column, if it has several.")
    name: Name | None = Field(None, description="A distribution in scipy.stats.")
    params: dict[str, _NumberOrInfinity] | None = None
    shift: Number | None = Field(None, description="A constant added to every time.")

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
        shift = parameters.pop("shift", 0)
        if self.of is not None:
            parameters["of"] = [part.build() for part in self.of]
        if self.dist == "empirical":
            if self.file is not None and parameters.keys() <= {"file", "column", *FORM_KEYS}:
                parameters = {"values": self.read(files, read_column, column=self.column)}
            elif parameters.keys() != {"values"}:
                given = ", ".join(parameters)
                raise InputError(f"empirical takes (values) or (file, column), but was given ({given})")
        return distribution(self.dist, shift=shift, **parameters)
