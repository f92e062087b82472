"""A sheet on the terminal."""

import textwrap
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from operator import add, sub

from rich.cells import cell_len, chop_cells
from rich.console import Console
from rich.text import Text

from regensim.display.notation import NO_BREAK
from regensim.display.sheet import Cell, Heading, Row, Sheet
from regensim_cli.console import out, spelling, text

_GAP = 2
_HEADING_ROOM = 12
"""A heading this short stays on one line, unless the table would then not fit."""
_SIGNS = {"fail": " FAIL", "warning": " !"}
_STYLES = {"fail": "bold red", "misprint": "yellow", "unexplained": "yellow"}
_RAISED = str.maketrans("abcdefghijklmnoprstuvwxyz0123456789", "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ⁰¹²³⁴⁵⁶⁷⁸⁹")


def show_sheet(sheet: Sheet, console: Console = out) -> None:
    """Whole if it fits, or else with its cells in brief and in as few parts as it takes."""
    spell = spelling(console)
    sheet = sheet.reworded(spell)
    if sheet.caption:
        show_paragraph(sheet.caption, "bold", console)
        console.print()
    for drawing in _drawings(sheet, console):
        for line in drawing.lines():
            line.rstrip()
            console.print(line, overflow="fold")
        console.print()
    for remark in sheet.remarks:
        show_paragraph(remark, console=console)
    for note, mark in sheet.footnotes.items():
        show_paragraph(f"{_raised(mark, console)} {note}", console=console, indent="  ")


def show_paragraph(words: str, style: str = "", console: Console = out, indent: str = "") -> None:
    words = text(spelling(console)(words)).plain
    for line in textwrap.wrap(words, console.width, subsequent_indent=indent, break_on_hyphens=False):
        console.print(Text(line.replace(NO_BREAK, " "), style), overflow="fold")


def _raised(mark: str, console: Console) -> str:
    if not console.options.ascii_only:
        return mark.translate(_RAISED)
    letters = mark.removesuffix("\N{DAGGER}")
    return f"({letters})" * bool(letters) + "~" * (letters != mark)


def _drawings(sheet: Sheet, console: Console) -> list["_Drawing"]:
    brief = sheet.in_brief()
    for form, room in ((sheet, _HEADING_ROOM), (sheet, 0), (brief, 0)):
        if (whole := _Drawing(form, console, room)).width <= console.width:
            return [whole]
    for parts in map(brief.split, range(1, len(sheet.columns) + 1)):
        drawings = [_Drawing(part, console, 0).folded(console.width) for part in parts]
        if all(drawing.width <= console.width for drawing in drawings):
            break
    return drawings


def _wrapped(words: str, width: int) -> list[str]:
    words = text(words).plain
    lines = [words] if cell_len(words) <= width else textwrap.wrap(words, width, break_on_hyphens=False)
    return [piece.replace(NO_BREAK, " ") for line in lines for piece in chop_cells(line, width)] or [""]


class _Drawing:
    """A sheet's columns, each with its width and the gap after it. Marks hang in the gaps."""

    def __init__(self, sheet: Sheet, console: Console, heading_room: int) -> None:
        self.sheet, self.console, self.paddings = sheet, console, sheet.paddings()
        self.widths, self.gaps = [], []
        for index, (column, following) in enumerate(zip_longest(sheet.columns, sheet.columns[1:])):
            cells = [row.cells[index] for row in sheet.rows]
            lengths = [text(cell.text).cell_len for cell in cells]
            spares = [len(paddings[index]) for paddings in self.paddings]
            self.widths.append(width := max([1, *map(add, lengths, spares)]))
            if column.kind != "number":
                spares = [width - length for length in lengths]
            overhang = max([0, *map(sub, (len(self._mark(cell)) for cell in cells), spares)])
            if following is None or following.kind == "error":
                self.gaps.append(max(overhang, following is not None))
            else:
                is_snug = sheet.is_brief and following.kind == "number"
                self.gaps.append(max(overhang + 1, 1 if is_snug else _GAP))
        for line in reversed(list(sheet.header())):
            for heading in line:
                self._make_room(heading, heading_room)

    @property
    def width(self) -> int:
        return sum(self.widths) + sum(self.gaps)

    def folded(self, room: int) -> "_Drawing":
        """Labels fold before a number does, until they take up half the room."""
        labels = range(self.sheet.stub)
        while self.width > room and sum(self.widths[n] + _GAP for n in labels) > room // 2:
            if self.widths[widest := max(labels, key=self.widths.__getitem__)] <= _GAP:
                break
            self.widths[widest] -= 1
        return self

    def lines(self) -> Iterator[Text]:
        rule = "-" if self.console.options.ascii_only else "─"
        *upper, last = self.sheet.header()
        for line in upper:
            yield from self._headings(line, are_spanning=True)
            yield Text("").join(
                self._placed(each, (rule if each.text else " ") * self._span(each), "dim") for each in line
            )
        yield from self._headings(last, are_spanning=False)
        yield Text(rule * self.width)
        has_printed = any(row.is_printed for row in self.sheet.rows)
        for row, paddings in zip(self.sheet.rows, self.paddings, strict=True):
            if row.opens and (row.title or has_printed):
                yield Text()
            if row.title:
                yield text(row.title.replace(NO_BREAK, " "), "bold")
            yield from self._row(row, paddings)

    def _span(self, heading: Heading) -> int:
        end = heading.first + heading.span
        return sum(self.widths[heading.first : end]) + sum(self.gaps[heading.first : end - 1])

    def _make_room(self, heading: Heading, room: int) -> None:
        lines = textwrap.wrap(heading.text, max(room, 1), break_long_words=False, break_on_hyphens=False)
        needed = max([0, *(text(line).cell_len for line in lines)])
        self.widths[heading.first] += max(0, needed - self._span(heading))

    def _placed(self, heading: Heading, words: str, style: str) -> Text:
        return Text.assemble((words, style), " " * self.gaps[heading.first + heading.span - 1])

    def _headings(self, line: list[Heading], are_spanning: bool) -> Iterator[Text]:
        """Each rests on the bottom line."""
        stacks = [_wrapped(each.text, self._span(each))[::-1] for each in line]
        for level in reversed(list(zip_longest(*stacks, fillvalue=""))):
            placed = []
            for each, words in zip(line, level, strict=True):
                spare = self._span(each) - cell_len(words)
                is_label = self.sheet.columns[each.first].kind == "label"
                before = 0 if is_label else spare // 2 if are_spanning or each.span > 1 else spare
                placed.append(self._placed(each, " " * before + words + " " * (spare - before), "bold"))
            yield Text("").join(placed)

    def _row(self, row: Row, paddings: Iterable[str]) -> Iterator[Text]:
        stacks = []
        for cell, column, padding, width, gap in zip(
            row.cells, self.sheet.columns, paddings, self.widths, self.gaps, strict=True
        ):
            lines = _wrapped(cell.text, width)
            is_right = column.kind == "number" or (row.is_printed and column.kind == "label")
            before = " " * (width - cell_len(lines[0]) - len(padding)) * is_right
            lines[0] = before + lines[0]
            lines[-1] += self._mark(cell)
            style = _STYLES.get(cell.flag, "dim" * row.is_printed)
            stacks.append([Text(line + " " * (width + gap - cell_len(line)), style) for line in lines])
        for level in zip_longest(*stacks):
            rooms = map(add, self.widths, self.gaps)
            yield Text("").join(part or Text(" " * room) for part, room in zip(level, rooms, strict=True))

    def _mark(self, cell: Cell) -> str:
        mark = "" if cell.flag == "warning" else _raised(cell.mark, self.console)
        return _SIGNS.get(cell.flag, "") + mark
