"""Work out from the first lines of a file how it separates cells, and where its header and data begin."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import mode

from regensim.errors import InputError
from regensim_experiments.readers.cells import (
    Kind,
    is_missing,
    is_number,
    is_value,
    kind_of,
    trim,
    usual_kind,
)
from regensim_experiments.readers.form import DELIMITERS, ONE_COLUMN, Form

LINES_SNIFFED = 500
_TALLEST_CELL = 10
_NAMES = {separator: name for name, separator in DELIMITERS.items()}
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_SPLIT_DECIMAL = re.compile(r"[+-]?\d+(?:,(\d+(?:[eE][+-]?\d+)?))?")
_COMMENT = re.compile(r"```|#(?!N/A|[A-Z/0]+[!?])")  # Not a spreadsheet's #DIV/0!
_SPOILT_NUMBER = re.compile(
    r"(?<![\w=])\d+[.,:]\d|^(\W*|about |approx\W+|ca\W+)\d+ ?([a-z]{0,7}|\W)$"
    r"|^[+-]?inf(inity)?$|^#[A-Z/0]+[!?]$",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[(\[].*[)\]]|[mnuµ]?s|secs?|seconds|mins?|minutes|h|hours|days|%|-*|=+", re.IGNORECASE)

Row = list[str]


@dataclass(frozen=True)
class Dialect:
    """`names` has an entry per column, empty where there is no name, and `other_names` holds the header's
    other rows. `sample` holds the first data rows. `ruler` is a full line, to place aligned cells by."""

    separator: str
    form: Form
    names: tuple[str, ...]
    other_names: list[tuple[str, ...]]
    title_lines: int
    lines_before_data: int
    sample: list[Row]
    ruler: str

    @cached_property
    def kinds(self) -> list[Kind]:
        return [usual_kind(cells_in(self.sample, column)) for column in range(len(self.names))]

    @cached_property
    def row_length(self) -> int:
        """The usual number of cells, with any blank ones beyond the names."""
        return max(len(self.names), mode(map(len, self.sample)))

    @property
    def description(self) -> str:
        name = _NAMES.get(self.separator, repr(self.separator))
        return "one column" if len(self.names) == 1 else f"{name}-separated"


def cells_in(rows: list[Row], column: int) -> list[str]:
    return [row[column] for row in rows if column < len(row)]


def split_lines(lines: Iterable[str], separator: str, quotes: bool = True) -> Iterator[Row]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    quoting = csv.QUOTE_MINIMAL if quotes else csv.QUOTE_NONE
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, quoting=quoting)  # type: ignore[arg-type]


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def sniff(lines: list[str], form: Form) -> Dialect:
    """The dialect of a file whose first lines, after those to skip, are these."""
    if not any(map(trim, lines)):
        raise InputError("the file is empty" + " after the lines skipped" * bool(form.skip))
    if declared := _DECLARED_SEPARATOR.fullmatch(lines[0]):
        lines, form = ["\n", *lines[1:]], replace(form, delimiter=form.delimiter or declared[1])
    separators = [form.separator] if form.separator else _separators(lines, form)
    readings = [reading for separator in separators if (reading := _read(lines, separator, form))]
    if not readings:
        where = f" in the first {len(lines)} lines (see --skip)" if len(lines) >= LINES_SNIFFED else ""
        raise InputError(f"found no rows of numbers{where}; expected a table like a CSV")
    rivals = [readings[0], *(each for each in readings[1:] if _rivals(each, readings[0]))]
    rivals = [each for each in rivals if any(each.names)] or rivals
    if len(rivals) > 1:
        flags = " or ".join(f"--delimiter {_NAMES[each.separator]}" for each in rivals)
        raise InputError(f"its lines can be split into cells in more than one way; give {flags}")
    return rivals[0]


def _rivals(other: Dialect, first: Dialect) -> bool:
    """A separator that stands inside the first reading's text may be the true one, unlike a decimal comma.

    Spaces stand in most text, so they also need a header of their own, and tabs must not explain the first.
    """
    own, names = "".join(other.names), "".join(first.names)
    tabbed = first.separator == "\t" and names and " " not in names
    if other.separator == " " and (tabbed or own in ("", names) or first.separator in own):
        return False
    inside = sum(any(other.separator in cell and not is_value(cell) for cell in row) for row in first.sample)
    return inside > len(first.sample) / 2


def _records(lines: list[str], separator: str, form: Form) -> Iterator[str]:
    """The lines, joined where a quoted cell spans a few. A quote that stays open longer may be a stray."""
    start = 0
    while start < len(lines):
        ahead = iter(window := lines[start : start + _TALLEST_CELL])
        with suppress(csv.Error):
            next(split_lines(ahead, separator, form.quotes != "text" and not is_comment(lines[start])))
        record = window[: -left if (left := len(list(ahead))) else None]
        record = record if left or "".join(record).count('"') % 2 == 0 else record[:1]
        start += len(record)
        yield "".join(record)


def _rows(records: list[str], separator: str, form: Form) -> list[Row]:
    rows: list[Row] = [[] for _ in records]
    for index, record in enumerate(records):
        with suppress(csv.Error):
            rows[index] = next(split_lines([record], separator, form.quotes != "text"))
    return rows


def _separators(lines: list[str], form: Form) -> list[str]:
    """Those that give numbers on most lines. Colons are tried only if the others give none."""
    filled = [line for line in lines if trim(line)]
    body = [line for line in filled if not is_comment(line)]
    if form.decimal_mark != "." and _is_one_column_of_decimal_commas(body, form.decimal_mark):
        return [ONE_COLUMN]
    if (
        form.thousands in ("comma", "space")
        and len(body) > 1
        and not is_value(body[0])
        and all(map(is_value, body[1:]))
    ):
        return [ONE_COLUMN]
    body = (body if any(re.search(r"\d", line) for line in body[1:]) else filled)[-200:]

    def rows_with_values(separator: str) -> int:
        rows = _rows(list(_records(body, separator, form)), separator, form)
        if separator != ONE_COLUMN:
            return sum(len(row) > 1 and any(map(is_value, row)) for row in rows)
        if re.fullmatch(r"[^\d:]+(:[^\d:]+)+", filled[0].strip()) and ":mm" not in filled[0].lower():
            return sum(is_number(cell) for cell in cells_in(rows, 0))  # Under id:wait, 1:25 is no duration.
        return sum(
            is_value(cell) and not (is_number(cell) and " " in cell.strip()) for cell in cells_in(rows, 0)
        )

    scores = {separator: rows_with_values(separator) for separator in DELIMITERS.values()}
    found = [separator for separator, score in scores.items() if score > max(scores.values()) / 2]
    return found[:1] + [separator for separator in found[1:] if separator not in (ONE_COLUMN, ":")]


def _is_one_column_of_decimal_commas(body: list[str], decimal: str | None) -> bool:
    """Whether lines like 1,5 are one number each rather than two."""
    matches = [_SPLIT_DECIMAL.fullmatch(trim(line)) for line in body]
    fractions = [match[1] for match in matches if match]
    if not any(fractions) or len(fractions) <= len(body) / 2:
        return False
    first = next(index for index, match in enumerate(matches) if match)
    if first and len(next(split_lines([body[first - 1]], ","))) == 2 and all(fractions[:-1]):
        return False
    if decimal or first or not all(fractions[:-1]) or any(re.match(r"0\d", part or "") for part in fractions):
        return True
    raise InputError(
        f"{trim(body[0])} could be one number with a decimal comma, or two columns; "
        "give --decimal comma or --delimiter comma"
    )


def _read(lines: list[str], separator: str, form: Form) -> Dialect | None:
    lines = list(_records(lines, separator, form))
    hashed = [i for i, line in enumerate(lines) if is_comment(line) and form.hashes != "data"]
    # A comment above the data may be the header, as numpy.savetxt writes it.
    bare = [re.sub(r"^#+ *(?=\w)", "", line) if i in hashed else line for i, line in enumerate(lines)]
    rows = _rows(bare, separator, form)
    valued = [i for i, row in enumerate(rows) if any(map(is_value, row))]
    if valued and form.hashes is None and set(valued) <= set(hashed) and _width(rows[valued[-1]]) > 1:
        return _read(lines, separator, replace(form, hashes="data"))
    if not (data := [rows[i] for i in valued if i not in hashed]):
        return None
    headers, start = _find_header(rows, set(hashed), data[len(data) // 2 :])
    sampled = [i for i in range(start, len(rows)) if i not in hashed and _width(rows[i])]
    sample = [rows[i] for i in sampled]
    names, *others = [_names(rows[i], sample) for i in headers] or [_names([], sample)]
    top = min(headers, default=start)
    unmarked = separator == "," and form.decimal_mark != "." and not re.search(r'[."]', "".join(lines[top:]))
    if headers and unmarked and _omits_row_names(rows[headers[0]], sample):
        raise InputError(
            "the rows have one more cell than the header. If they begin with row numbers, give "
            "--decimal point; if they have decimal commas, save the file with another delimiter"
        )
    return Dialect(
        separator,
        form,
        names,
        [other for other in others if len(set(other)) == len(other) == len(names)],
        title_lines="".join(lines[:top]).count("\n") if any(map(_width, rows[:top])) else 0,
        lines_before_data=(form.skip or 0) + "".join(lines[:start]).count("\n"),
        sample=[row for row in sample if separator != " " or len(row) >= len(names)] or sample,
        ruler=next(
            (lines[i] for i in (*headers[:1], *sampled) if i not in hashed and len(rows[i]) == len(names)), ""
        ),
    )


def _width(row: Row) -> int:
    """The number of cells up to the last that is not blank."""
    return max((index + 1 for index, cell in enumerate(row) if trim(cell)), default=0)


def _find_header(rows: list[Row], comments: set[int], typical: list[Row]) -> tuple[list[int], int]:
    """The indices of the header's rows, the one with the names first, and of the first row of data."""
    width = mode(map(_width, typical))
    kinds = [usual_kind(cells_in(typical, column)) for column in range(width)]
    wanted = ("number",) if "number" in kinds else ("duration", "timestamp")

    def under_values(row: Row) -> list[str]:
        return [
            cell for cell, kind in zip(row, kinds, strict=False) if kind in wanted and not is_missing(cell)
        ]

    def is_clean(row: Row) -> bool:
        found = set(map(kind_of, under_values(row)))
        return len(row) >= width and bool(found) and found <= set(wanted)

    def is_like_data(row: Row) -> bool:
        dated = any(kind == kind_of(cell) == "timestamp" for cell, kind in zip(row, kinds, strict=False))
        return dated or any(map(is_number, row[width:])) or any(map(_is_like_a_number, under_values(row)))

    # A title with a number in it may pass for a row, but is wider than the rest and set off by a blank line.
    title = len(rows) > 2 and not _width(rows[1]) and _width(rows[0]) > max(map(_width, typical))
    first = next((i for i, row in enumerate(rows) if i >= title and i not in comments and is_clean(row)), 0)
    if width > 1 and rows[first] == ["", *map(str, range(width - 1))]:  # A pandas frame without names.
        return [first], first + 1
    above = [i for i in range(first) if "text" in map(kind_of, rows[i])]
    wide = [i for i in above if _spans(rows[i], width) or _omits_row_names(rows[i], typical)]
    wide = [i for i in wide if i not in comments] or [i for i in wide if _width(rows[i]) == width][-1:]
    worded = [i for i in wide if not is_like_data(rows[i])] or wide[:1]
    # A first row of data whose numbers are all missing has words too, but none above the numbers.
    worded = [i for i in worded if under_values(rows[i])] or worded
    if not worded:
        return [], max((i + 1 for i in above if i not in comments), default=0)
    named = [i for i in worded if not all(_UNIT.fullmatch(trim(cell)) for cell in rows[i])] or worded
    start = worded[-1] + 1
    # A row of units has a dash where there is no unit.
    start += start < first and {*map(trim, rows[start])} - {""} == {"-"}
    return [named[-1], *(i for i in worded if i != named[-1] and i >= named[-1] - 2)], start


def _spans(row: Row, width: int) -> bool:
    """Whether the row is as wide as the data, as a header is and a title is not. One name may be blank."""
    return _width(row) >= width or (len(row) >= width and sum(bool(trim(cell)) for cell in row) == width - 1)


def _is_like_a_number(cell: str) -> bool:
    """A bad first value must be reported as one, not taken for the header."""
    return is_value(cell) or bool(_SPOILT_NUMBER.search(trim(cell)))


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
    width = max(_width(header), mode(map(_width, data)))
    return tuple(" ".join(trim(cell).split()) for cell in (header + [""] * width)[:width])
