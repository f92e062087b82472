"""Result tables as CSV that a spreadsheet opens without running anything, and the matching reader."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from regensim.errors import InputError

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
# The quote that shields text is shielded too, so that the reader can always take one off.
_NEEDS_SHIELD = re.compile(r"['\t\r]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


@dataclass(frozen=True)
class Table:
    """Rows of text and numbers. None and NaN are empty cells."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]

    @classmethod
    def from_records(cls, columns: Sequence[str], records: Iterable[Mapping[str, Any]]) -> Self:
        return cls(columns, [[record.get(column) for column in columns] for record in records])

    def records(self) -> list[dict[str, Any]]:
        """The rows as JSON objects, in which a number that is not finite is null."""
        return [dict(zip(self.columns, map(_plain, row), strict=True)) for row in self.rows]

    def to_csv(self) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in (self.columns, *self.rows))
        return text.getvalue()


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _cell(value: Any) -> str:
    if isinstance(_plain(value), bool):
        return "true" if value else "false"
    if isinstance(value, str):
        # Python before 3.13 leaves a lone carriage return unquoted, and it would start a new row.
        text = re.sub(r"\r\n?", "\n", value)
        return f"'{text}" if _NEEDS_SHIELD.match(text) and not _NUMBER.fullmatch(text) else text
    return "" if value is None or math.isnan(value) else str(value)


def read_table(path: Path, numbers: Collection[str] = ()) -> Table:
    """A table as written: floats (NaN if empty) in the columns named by `numbers`, text in the rest."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            columns, *rows = ([cell.removeprefix("'") for cell in row] for row in csv.reader(stream) if row)
        kinds = [(lambda cell: float(cell or "nan")) if column in numbers else str for column in columns]
        return Table(columns, [[kind(cell) for kind, cell in zip(kinds, row, strict=True)] for row in rows])
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, csv.Error) as error:
        raise InputError(
            f"{path} is not a table that regensim wrote, or was changed since ({error}); "
            "save it as UTF-8 with commas and decimal points, or repeat the run"
        ) from None
