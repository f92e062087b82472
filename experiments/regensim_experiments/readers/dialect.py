"""Work out from the first lines of a file how it separates cells, and where its header and data begin."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from regensim.errors import InputError
from regensim_experiments.readers.cells import is_number, is_text, trim

LINES_SNIFFED = 500
ONE_COLUMN = "\x1f"
"""The separator of a file that has none."""

# A decimal comma can stand inside any of the separators before the comma, so they are tried first.
_SEPARATORS = ("\t", ";", "|", ",", ONE_COLUMN, " ", ":")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_SPLIT_DECIMAL = re.compile(r"[+-]?\d+(?:,(\d+(?:[eE][+-]?\d+)?))?")
_SPREADSHEET_ERRORS = ("#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?")
_SPOILT_NUMBER = re.compile(r"(?<![\w=])\d+[.,]\d|^[+-]?inf(inity)?$|^#[A-Z/0]+[!?]$", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[mnuµ]?s|secs?|seconds|mins?|minutes|h|hours|days|%|-*|=+", re.IGNORECASE)

Row = list[str]


@dataclass(frozen=True)
class Dialect:
    """`names` has an entry per column, empty where there is no name. `sample` holds the first data rows."""

    separator: str
    names: tuple[str, ...]
    has_title: bool
    lines_before_data: int
    sample: list[Row]

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if column < len(row)]


def split_lines(lines: Iterable[str], separator: str) -> Iterator[tuple[int, Row]]:
    """Each row's cells, after the number of the line that it ends on."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return ((reader.line_num, row) for row in reader)


def is_comment(line: str) -> bool:
    return line.startswith(("#", "```")) and not line.startswith(("#N/A", *_SPREADSHEET_ERRORS))


def sniff(lines: list[str], decimal: str | None) -> Dialect:
    """The dialect of a file that begins with these lines. `decimal` is the mark, if the user gave it."""
    if not any(map(trim, lines)):
        raise InputError("the file is empty")
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0])
    lines = ["\n", *lines[1:]] if declared else lines
    separator = declared[1] if declared else _separator(lines, decimal)
    # A comment above the data may be the header, as numpy.savetxt writes it.
    numbered = list(split_lines((_uncomment(line) for line in lines), separator))
    rows = [row for _, row in numbered]
    comments = {index for index, (end, _) in enumerate(numbered) if is_comment(lines[end - 1])}
    data = [row for index, row in enumerate(rows) if index not in comments and any(map(is_number, row))]
    if not data:
        where = f" in the first {len(lines)} lines" if len(lines) >= LINES_SNIFFED else ""
        raise InputError(f"found no rows of numbers{where}; expected a table like a CSV")
    header, start = _find_header(rows, comments, data[len(data) // 2 :])
    sample = [row for index, row in enumerate(rows) if index >= start and index not in comments]
    names = _names(rows[header] if header is not None else [], [row for row in sample if _width(row)])
    titled = any(
        any(map(trim, row))
        for i, row in enumerate(rows[: start if header is None else header])
        if i not in comments
    )
    return Dialect(separator, names, titled, numbered[start - 1][0] if start else 0, sample)


def _uncomment(line: str) -> str:
    return re.sub(r"^#+ *(?=\w)", "", line) if is_comment(line) else line


def _separator(lines: list[str], decimal: str | None) -> str:
    body = [line for line in lines if trim(line) and not is_comment(line)]
    if decimal != "." and _is_one_column_of_decimal_commas(body, decimal):
        return ONE_COLUMN

    def rows_with_numbers(separator: str) -> int:
        rows = (row for _, row in split_lines(body[-200:], separator))
        if separator == ONE_COLUMN:
            return sum(is_number(row[0]) and " " not in row[0].strip() for row in rows)
        return sum(len(row) > 1 and any(map(is_number, row)) for row in rows)

    scores = {separator: rows_with_numbers(separator) for separator in _SEPARATORS}
    return next((key for key, score in scores.items() if score > max(scores.values()) / 2), ONE_COLUMN)


def _is_one_column_of_decimal_commas(body: list[str], decimal: str | None) -> bool:
    """Whether lines like 1,5 are one number each rather than two."""
    matches = [_SPLIT_DECIMAL.fullmatch(trim(line)) for line in body]
    fractions = [match[1] for match in matches if match]
    if not any(fractions) or len(fractions) <= len(body) / 2:
        return False
    first = next(index for index, match in enumerate(matches) if match)
    if first and len(next(split_lines([body[first - 1]], ","))[1]) == 2 and all(fractions[:-1]):
        return False
    if decimal or first or not all(fractions[:-1]) or any(re.match(r"0\d", part or "") for part in fractions):
        return True
    raise InputError(
        f"{trim(body[0])} could be one number with a decimal comma, or two columns; "
        "add a header, or say --decimal comma or --decimal point"
    )


def _width(row: Row) -> int:
    """The number of cells up to the last that is not blank."""
    return max((index + 1 for index, cell in enumerate(row) if trim(cell)), default=0)


def _find_header(rows: list[Row], comments: set[int], typical: list[Row]) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row of data."""
    width = Counter(map(_width, typical)).most_common(1)[0][0]
    kinds = [[row[column] for row in typical if column < len(row)] for column in range(width)]
    numeric = [i for i, cells in enumerate(kinds) if sum(map(is_number, cells)) > sum(map(is_text, cells))]

    def under_numbers(row: Row) -> list[str]:
        return [row[column] for column in numeric if column < len(row)]

    def is_clean(row: Row) -> bool:
        cells = under_numbers(row)
        return len(row) >= width and any(map(is_number, cells)) and not any(map(is_text, cells))

    first = next((i for i, row in enumerate(rows) if i not in comments and is_clean(row)), 0)
    if width > 1 and rows[first] == ["", *map(str, range(width - 1))]:  # A pandas frame without names.
        return first, first + 1
    above = [i for i in range(first) if any(map(is_text, rows[i]))]
    if not above:
        return None, 0
    wide = [i for i in above if _spans(rows[i], width) or _omits_row_names(rows[i], typical)]
    wide = [i for i in wide if i not in comments] or [i for i in wide if _width(rows[i]) == width]
    worded = [i for i in wide if not any(map(_is_like_a_number, under_numbers(rows[i])))] or wide[:1]
    # A first row of data whose numbers are all missing has words too, but none above the numbers.
    worded = [i for i in worded if any(map(is_text, under_numbers(rows[i])))] or worded
    if not worded:
        return None, above[-1] + 1
    named = [i for i in worded if not all(_UNIT.fullmatch(trim(cell)) for cell in rows[i])] or worded
    return named[-1], worded[-1] + 1


def _spans(row: Row, width: int) -> bool:
    """Whether the row is as wide as the data, as a header is and a title is not. One name may be blank."""
    return _width(row) >= width or (len(row) >= width and sum(bool(trim(cell)) for cell in row) == width - 1)


def _is_like_a_number(cell: str) -> bool:
    """A bad first value must be reported as one, not taken for the header."""
    return is_number(cell) or bool(_SPOILT_NUMBER.search(trim(cell)))


def _omits_row_names(header: Row, data: list[Row]) -> bool:
    """R's write.table numbers the rows, and gives that column no place in the header."""
    counters = [trim(row[0]) for row in data[:5]]
    return (
        len(header) == _width(data[0]) - 1
        and all(counter.isdecimal() for counter in counters)
        and [int(counter) - int(counters[0]) for counter in counters] == list(range(len(counters)))
    )


def _names(header: Row, data: list[Row]) -> tuple[str, ...]:
    if header and _omits_row_names(header, data):
        header = ["", *header]
    width = max(_width(header), Counter(map(_width, data)).most_common(1)[0][0])
    return tuple(" ".join(trim(cell).split()) for cell in (header + [""] * width)[:width])
