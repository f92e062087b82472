"""A sheet of an Excel or OpenDocument workbook. It becomes text, to be read like any other table."""

import csv
import io
import zipfile
from dataclasses import replace
from typing import IO, Any

from regensim.errors import InputError, suggest
from regensim_experiments.readers.cells import is_value
from regensim_experiments.readers.delimited import DelimitedTable
from regensim_experiments.readers.form import Form
from regensim_experiments.readers.table import Table, plain_name
from regensim_experiments.readers.values import EITHER_WAY

_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def is_workbook(stream: IO[bytes], magic: bytes) -> bool:
    try:
        zipped = magic.startswith(b"PK\x03\x04") and bool(_PARTS & set(zipfile.ZipFile(stream).namelist()))
    except zipfile.BadZipFile:
        raise InputError("this is a zip archive or an Excel workbook, and it is damaged") from None
    return zipped or magic.startswith(b"\xd0\xcf\x11\xe0")


def open_sheet(stream: IO[bytes], form: Form) -> Table:
    try:
        from python_calamine import CalamineError, CalamineWorkbook
    except ImportError:
        raise InputError("a workbook needs the excel extra, or: pip install python-calamine") from None
    stream.seek(0)
    try:
        book = CalamineWorkbook.from_filelike(stream)
        name = _choose_sheet(book, form.sheet)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise InputError(f"cannot be read as a workbook: {error}") from None
    margin = min((next(i for i, cell in enumerate([*row, 0]) if cell != "") for row in rows), default=0)
    text, mark = io.StringIO(), form.decimal_mark or "."
    # Quoted, a cell that begins with # is no comment.
    csv.writer(text, delimiter="\t", quoting=csv.QUOTE_ALL).writerows(
        [_as_text(cell, mark) for cell in row[margin:]] for row in rows
    )
    settled = replace(form, delimiter="tab", quotes="paired", encoding="utf-8")
    return DelimitedTable(io.BytesIO(text.getvalue().encode()), settled, f"sheet {name!r}")


def _choose_sheet(book: Any, wanted: str | None) -> str:
    names: list[str] = book.sheet_names
    if wanted is None:
        filled = [name for name in names if names[1:] and _has_values(book, name)] or names[:1]
        if len(filled) != 1:
            raise InputError(f"it has the sheets {', '.join(filled)}; choose one with --sheet NAME")
        return filled[0]
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    spelt = {plain_name(name): name for name in names}
    if found := wanted if wanted in names else spelt.get(plain_name(wanted)) or numbered.get(wanted):
        return found
    raise InputError(f"there is no sheet {wanted!r}; {suggest(wanted, names)}")


def _has_values(book: Any, name: str) -> bool:
    return any(is_value(str(cell)) for row in book.get_sheet_by_name(name).to_python() for cell in row)


def _as_text(cell: object, mark: str) -> str:
    if isinstance(cell, float):
        # A fourth decimal sets a true 1.077 apart from that text, whose point might group digits.
        text = repr(cell).removesuffix(".0")
        return (text + "0" * bool(EITHER_WAY.fullmatch(text))).replace(".", mark)
    return " ".join(str(cell).splitlines())
