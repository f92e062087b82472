"""What a user may say about a data file, to settle what the file itself leaves open."""

from dataclasses import dataclass

from regensim.errors import InputError

ONE_COLUMN = "\x1f"
"""The delimiter of a file that has none."""

DELIMITERS = {
    "tab": "\t",
    "semicolon": ";",
    "bar": "|",
    "comma": ",",
    "none": ONE_COLUMN,
    "space": " ",
    "colon": ":",
}
MARKS = {"point": ".", "comma": ","}
CHOICES = {
    "decimal": ("point", "comma"),
    "thousands": ("comma", "point", "space", "apostrophe", "none"),
    "quotes": ("paired", "text"),
    "hashes": ("comments", "data"),
    "clock": ("h:m", "m:s"),
    "dates": ("day-first", "month-first", "year-first"),
}


@dataclass(frozen=True, kw_only=True)
class Form:
    """The flags of `regensim analyze`, which are also the keys beside `file` in a spec. None means detect."""

    delimiter: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    skip: int | None = None
    footer: int | None = None
    quotes: str | None = None
    hashes: str | None = None
    clock: str | None = None
    dates: str | None = None
    sheet: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(f"a delimiter is one character, or one of {', '.join(DELIMITERS)}")
        if self.decimal and self.decimal == self.thousands:
            raise InputError(f"a {self.decimal} cannot mark both decimals and thousands")
        if min(self.skip or 0, self.footer or 0) < 0:
            raise InputError("skip and footer are numbers of lines, from 0 up")

    @property
    def separator(self) -> str | None:
        return self.delimiter and (DELIMITERS | {"\\t": "\t"}).get(self.delimiter.lower(), self.delimiter)

    @property
    def decimal_mark(self) -> str | None:
        return MARKS.get(self.decimal or "") or {"comma": ".", "point": ","}.get(self.thousands or "")
