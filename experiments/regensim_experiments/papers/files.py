"""What a paper's run leaves in its folder, and reading it back."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from regensim.errors import InputError
from regensim_experiments.papers.layout import arrange
from regensim_experiments.papers.result import PaperResult, PaperTable, row_name
from regensim_experiments.store.csv_files import Table
from regensim_experiments.store.manifest import require_whole

TABLES_FILE = "tables.json"
CELLS_FILE = "cells.csv"

Figures = Mapping[str, list[dict[str, Any]]]
"""The rows of each figure's data."""


def wide_table(table: PaperTable) -> Table:
    """Our values in the table's own layout. Statistics that it stacks stand side by side."""
    grid = arrange(table)
    headers = [
        ";".join(filter(None, (name, row_name(column.labels))))
        for column in grid.columns
        for name in column.names
    ]
    rows = [
        [*line.labels, *(entry.value if entry else None for stack in line.stacks for entry in stack)]
        for line in grid.lines
    ]
    return Table([*table.rows, *headers], rows)


def paper_files(result: PaperResult, figures: Figures) -> dict[str, Table | str]:
    files: dict[str, Table | str] = {CELLS_FILE: result.table}
    files |= {f"table_{table.id}.csv": wide_table(table) for table in result.tables}
    for name, rows in figures.items():
        columns = list(dict.fromkeys(column for row in rows for column in row))
        files[f"figure_{name}.csv"] = Table.from_records(columns, rows)
    return files | {TABLES_FILE: result.model_dump_json(indent=1, exclude_defaults=True) + "\n"}


def load_paper(folder: Path) -> PaperResult:
    """The tables that a run left in `folder`, with their layouts, bands and notes."""
    require_whole(folder)
    path = folder / TABLES_FILE
    try:
        return PaperResult.model_validate_json(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValidationError:
        raise InputError(f"{path} is damaged, or was written by a later version of regensim") from None
