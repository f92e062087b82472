"""Parquet files. Their columns have types, so only text is left to interpret."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from regensim.basics.arrays import Floats
from regensim.errors import InputError
from regensim_experiments.readers.cells import Kind
from regensim_experiments.readers.dialect import LINES_SNIFFED, cells_in
from regensim_experiments.readers.form import Form
from regensim_experiments.readers.table import Columns, LabelCodes, Labels, Table
from regensim_experiments.readers.values import Values

_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


@contextmanager
def _arrow() -> Iterator[Any]:
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError("a Parquet file needs the parquet extra, or: pip install pyarrow") from None
    try:
        yield pyarrow
    except pyarrow.ArrowException as error:
        raise InputError(f"cannot be read as Parquet: {error}") from None


def _texts(column: Any) -> list[str]:
    return ["" if cell is None else str(cell) for cell in column.to_pylist()]


class ParquetTable(Table):
    def __init__(self, stream: IO[bytes], form: Form) -> None:
        if form.skip or form.footer:
            raise InputError("a Parquet file has no lines, so --skip and --footer do not apply")
        with _arrow() as arrow:
            self._file, self._form = arrow.parquet.ParquetFile(stream), form
            self._fields = self._file.schema_arrow.names
            if not self._file.metadata.num_rows:
                raise InputError("the file has no rows")
            first = next(self._file.iter_batches(LINES_SNIFFED))
            sample = [list(row) for row in zip(*map(_texts, first.columns), strict=True)]
        super().__init__(self._fields, sample)

    def only_numeric_column(self, taken: Sequence[int] = (), how: str = "") -> int:
        index = [i for i, name in enumerate(self._fields) if name.startswith("__index_level_")]
        return super().only_numeric_column([*taken, *index], how)

    def _read(self, numbers: Sequence[int], labels: Sequence[int], known: Collection[str]) -> Columns:
        with _arrow() as arrow:
            found = {column: self._numbers(arrow, column) for column in numbers}
            return Columns(
                {column: values for column, (values, _) in found.items()},
                {column: self._labels(column) for column in labels},
                {column: kind for column, (_, kind) in found.items()},
                f"read {self._file.metadata.num_rows:,} rows: Parquet, with any times in seconds",
                zoned=[i for i in numbers if getattr(self._file.schema_arrow.types[i], "tz", None)],
            )

    def _column(self, position: int) -> Any:
        name = self._fields[position]
        return self._file.read([name], use_threads=False).column(self._fields[:position].count(name))

    def _numbers(self, arrow: Any, position: int) -> tuple[Floats, Kind]:
        column, types = self._column(position), arrow.types
        if types.is_date(column.type):
            column = column.cast(arrow.timestamp("ms"))
        stored = column.type
        if types.is_temporal(stored):
            ticks = column.cast(f"int{stored.bit_width}").cast("float64", safe=False).to_numpy()
            return ticks / _PER_SECOND[stored.unit], "timestamp" if types.is_timestamp(stored) else "duration"
        if types.is_primitive(stored) or types.is_decimal(stored):
            return np.array(column.cast("float64", safe=False)), "number"
        values = Values(self.names[position], self._form, cells_in(self.sample, position), "", set)
        return values.convert(_texts(column)), values.kind

    def _labels(self, position: int) -> Labels:
        encoded, codes = self._column(position).combine_chunks().dictionary_encode(), LabelCodes()
        by_index = codes.convert([*_texts(encoded.dictionary), ""])
        return codes.labels(by_index[encoded.indices.cast("int32").fill_null(-1).to_numpy()])
