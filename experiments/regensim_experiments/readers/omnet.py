"""OMNeT++ vector files. Each vector is a column, with a length and times of its own."""

import re
from array import array
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import IO

import numpy as np

from regensim.diagnosis.series import Series, build_series
from regensim.errors import InputError
from regensim_experiments.readers.form import Form
from regensim_experiments.readers.layouts import Layout
from regensim_experiments.readers.roles import Selection, marker_of
from regensim_experiments.readers.table import Columns, Table, plain_name
from regensim_experiments.readers.text import LONGEST_LINE, open_text, whole_lines

_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|\S+')
_SETTINGS = ("version", "attr", "itervar", "config", "param", "par")


@dataclass
class Vector:
    """`order` has a letter for each cell of a line: event number, time, value."""

    module: str
    name: str
    order: str
    interpolation: str = ""
    times: "array[float]" = field(default_factory=lambda: array("d"))
    values: "array[float]" = field(default_factory=lambda: array("d"))


class VectorTable(Table):
    def __init__(self, stream: IO[bytes], form: Form) -> None:
        self._declared: dict[str, Vector] = {}
        self._runs = 0
        text = open_text(stream, form.encoding)
        lines = (line for block in whole_lines(text, LONGEST_LINE) for line in block[:-1].split("\n"))
        try:
            for number, line in enumerate(lines, 1):
                try:
                    self._take(line)
                except InputError as error:
                    raise InputError(f"line {number}: {error}") from None
                except (KeyError, IndexError, ValueError):
                    raise InputError(
                        f"line {number}: {line[:40]!r} is not a sample of a declared vector"
                    ) from None
        finally:
            text.detach()
        self.vectors = list(self._declared.values())
        if not self.vectors:
            raise InputError("this OMNeT++ file has no vectors")
        super().__init__(
            [f"{vector.module}.{vector.name}" for vector in self.vectors], [["0"] * len(self.vectors)]
        )

    def _take(self, line: str) -> None:
        if line[:1].isdecimal():
            key, *cells = line.split()
            vector = self._declared[key]
            sample = dict(zip(vector.order, cells, strict=True))
            vector.times.append(float(sample["T"]))
            vector.values.append(float(sample["V"]))
            return
        word, *rest = [word.strip('"') for word in _WORD.findall(line)] or ["#"]
        self._runs += word == "run"
        if self._runs > 1 or (word == "vector" and rest[0] in self._declared):
            raise InputError("a second run begins; keep a file for each run, and give --pool")
        if word == "vector":
            order = rest[3] if rest[3:] and rest[3].isalpha() else "TV"
            self._declared[rest[0]] = Vector(rest[1], rest[2].removesuffix(":vector"), order)
        elif word == "attr" and rest[0] == "interpolationmode" and self._declared:
            next(reversed(self._declared.values())).interpolation = rest[1]
        elif word in ("scalar", "statistic"):
            raise InputError("this is an OMNeT++ scalar file, which is not read; give the .vec file")
        elif word not in ("run", *_SETTINGS) and not word.startswith("#"):
            raise ValueError

    def matching(self, name: str) -> dict[int, str]:
        """A vector also answers to its own name, without its module's."""
        name = name.removesuffix(":vector")
        own = {
            i: self.names[i]
            for i, each in enumerate(self.vectors)
            if plain_name(each.name) == plain_name(name)
        }
        return super().matching(name) or own

    def only_numeric_column(self, taken: Sequence[int] = (), how: str = "") -> int:
        if len(self.names) > 1:
            raise InputError(
                f"it has several vectors: {', '.join(self.names[:40])}. Name the one you want{how}"
            )
        return 0

    def _read(self, numbers: Sequence[int], labels: Sequence[int], known: Collection[str]) -> Columns:
        if labels:
            raise InputError("an OMNeT++ vector file has no columns of labels")
        values = {column: np.asarray(self.vectors[column].values) for column in numbers}
        count = sum(map(len, values.values()))
        how = f"read {count:,} samples: {len(values)} of {len(self.names)} OMNeT++ vectors"
        return Columns(values, {}, dict.fromkeys(numbers, "number"), how)


def vector_series(table: VectorTable, selection: Selection) -> tuple[list[Series], list[str]]:
    """The vectors named, or else all, and notes. One that holds its value between samples is a level."""
    marker = selection.regenerate_at and marker_of(table, Layout(), selection.regenerate_at)
    others = (selection.weight, selection.replication, selection.groups, selection.controls)
    if any(others) or (marker and marker.source) or selection.time not in (None, "time"):
        raise InputError("each vector has its own rows, so options cannot name other columns")
    named = [i for name in selection.columns for i in table.matching(name) or [table.find(name)]]
    chosen = list(dict.fromkeys(named or range(len(table.names))))
    series, notes = [], [table.read(chosen).how]
    for name, vector in ((table.names[i], table.vectors[i]) for i in chosen):
        times, values = np.asarray(vector.times), np.asarray(vector.values)
        level = selection.time is not None or vector.interpolation == "sample-hold"
        if np.isnan(values).all() or (level and times[0] == times[-1]):
            notes.append(f"{name} has too few samples, so it is left out")
            continue
        marks = values == marker.value if marker else None
        built = build_series(name, values, times=times if level else None, clock=times, regenerations=marks)
        doubt = "every sample counts equally; for a level, add --time time"
        remarks = ["a level, weighted by time"] if level else [doubt] * (vector.interpolation != "none")
        series.append(built.noting(*remarks))
    if not series:
        raise InputError("no vector asked for has samples")
    return series, notes
