"""How a spec names a data file, and says what the file itself leaves open."""

import re
from collections.abc import Callable, Hashable
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field

from regensim.errors import InputError
from regensim_experiments.readers.form import CHOICES, Form
from regensim_experiments.specs.fields import Name, Whole, keyword
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.sections import Section

Content = TypeVar("Content")

FORM_KEYS = frozenset(field.name for field in fields(Form))
_FLAG = re.compile(rf"--({'|'.join(FORM_KEYS)}|column)\b( (?!and |does |do )[\w:-]+)?")


class DataFile(Section):
    """A data file. The keys other than `file` are flags of `regensim analyze`, and are seldom needed."""

    file: Name | None = Field(None, description="A data file, relative to the spec.")
    delimiter: str | None = Field(
        None, description="A character, or comma, semicolon, tab, bar, space, colon or none."
    )
    decimal: Annotated[str, keyword(*CHOICES["decimal"])] | None = None
    thousands: Annotated[str, keyword(*CHOICES["thousands"])] | None = None
    skip: Whole | None = Field(None, description="Lines to leave out at the top of the file.")
    footer: Whole | None = Field(None, description="Lines to leave out at its foot.")
    quotes: Annotated[str, keyword(*CHOICES["quotes"])] | None = None
    hashes: Annotated[str, keyword(*CHOICES["hashes"])] | None = None
    clock: Annotated[str, keyword(*CHOICES["clock"])] | None = None
    dates: Annotated[str, keyword(*CHOICES["dates"])] | None = None
    sheet: Name | None = Field(None, description="A workbook's sheet, by name or number.")
    encoding: Name | None = None

    @classmethod
    def _keys(cls) -> list[str]:
        """A message that lists the keys begins with the section's own."""
        return sorted(super()._keys(), key=DataFile.model_fields.__contains__)

    @property
    def form(self) -> Form:
        return Form(**{key: getattr(self, key) for key in FORM_KEYS})

    def read(self, files: SpecFiles, reader: Callable[..., Content], **options: Hashable) -> Content:
        """What `reader`, one of those in `readers.columns`, makes of the file. Its advice names keys."""
        if self.file is None:
            raise InputError("file is missing")
        try:
            return files.read(self.file, _read, reader, self.form, tuple(options.items()))
        except InputError as error:
            raise InputError(_with_keys(str(error)), error.path) from None


def _read(
    path: Path, reader: Callable[..., Any], form: Form, options: Any, report: Callable[[str], None]
) -> Any:
    return reader(path, form=form, report=lambda note: report(_with_keys(note)), **dict(options))


def _with_keys(message: str) -> str:
    return _FLAG.sub(lambda flag: f"`{flag[1]}:{flag[2]}`" if flag[2] else f"`{flag[1]}`", message)
