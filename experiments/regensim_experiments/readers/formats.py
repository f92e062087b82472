"""Open a data file in the format that its first bytes show."""

import csv
import hashlib
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, cast

from regensim.errors import InputError
from regensim_experiments.readers.delimited import DelimitedTable
from regensim_experiments.readers.form import Form
from regensim_experiments.readers.omnet import VectorTable
from regensim_experiments.readers.parquet import ParquetTable
from regensim_experiments.readers.table import Table
from regensim_experiments.readers.text import DAMAGED_FILE_ERRORS, open_text
from regensim_experiments.readers.workbook import is_workbook, open_sheet

STANDARD_INPUT = "-"

_NOT_TABLES = {
    r'\{\s*"|\[\s*[\[{]|\[[-\d\s.,eE+]*(\]\s*)?$': "JSON",
    r"<(\?xml|!doctype|html|table)": "XML or HTML",
}


@contextmanager
def open_table(path: str | Path, form: Form | None = None) -> Iterator[Table]:
    """Open a file, or standard input for "-". Input errors raised inside get the file's name."""
    name = "standard input" if path == STANDARD_INPUT else str(path)
    try:
        with ExitStack() as stack:
            stream: IO[bytes]
            stream = (
                sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(Path(path).open("rb"))
            )
            if path == STANDARD_INPUT or not stream.seekable():
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(stream, copy)
                stream = copy
            table = _table(stream, form or Form())
            stream.seek(0)
            table.digest = hashlib.file_digest(cast(Any, stream), "sha256").hexdigest()
            yield table
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (*DAMAGED_FILE_ERRORS, csv.Error) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _table(stream: IO[bytes], form: Form) -> Table:
    stream.seek(0)
    magic = stream.read(5)
    if is_workbook(stream, magic):
        return open_sheet(stream, form)
    if form.sheet is not None:
        raise InputError("it is not a workbook, so --sheet does not apply")
    if magic == b"PAR1\x15":
        return ParquetTable(stream, form)
    text = open_text(stream, form.encoding)
    head = text.read(4096).lstrip()
    text.detach()
    for pattern, kind in _NOT_TABLES.items():
        if form.skip is None and re.match(pattern, head, re.IGNORECASE):
            raise InputError(f"this is {kind}, which is not read; save it as CSV, or see --skip")
    if re.match(r"(#.*\n|\n)*(version \d+\n(#.*\n|\n)*(run|vector) |vector \d+ +\S+ +\S)", head):
        return VectorTable(stream, form)
    return DelimitedTable(stream, form)
