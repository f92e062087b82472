"""From bytes to text, whatever the encoding, line ends and compression."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from typing import IO, Any, TextIO

from regensim.errors import InputError

LONGEST_LINE = 1_000_000
"""In characters. It bounds the memory that a small compressed file can claim."""

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it begins with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DECOMPRESSORS: dict[bytes, Any] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY": bz2.open, rb"\xfd7zXZ": lzma.open}
_NOT_TEXT = {
    rb"PK\x03\x04": "a zip archive or an Excel workbook",
    rb"\xd0\xcf\x11\xe0": "an Office document",
    rb"PAR1\x15": "a Parquet file",
    rb"ARROW1": "an Arrow or Feather file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"\x89HDF": "an HDF5 file",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"RD[XA]\d\n|X\n\0\0\0": "an R data file",
    rb"SQLite format 3": "an SQLite database",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"(?s).{257}ustar": "a tar archive",
    rb"%PDF-": "a PDF",
}


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "backslashreplace"), error.end


_WINDOWS_FALLBACK = "regensim.windows_fallback"
codecs.register_error(_WINDOWS_FALLBACK, _as_windows_text)


def _peek(stream: IO[bytes]) -> bytes:
    head = stream.read(4096)
    stream.seek(0)
    return head


def _detect_encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for magic, kind in _NOT_TEXT.items():
        if re.match(magic, head):
            raise InputError(f"this is {kind}, which is not read; save it as plain text or CSV")
    if b"\0" not in head:
        return "utf-8"
    # Digits and punctuation in UTF-16 have a zero in every other byte.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    raise InputError("this is a binary file, not text; save it as plain text or CSV")


def open_text(stream: IO[bytes], encoding: str | None = None) -> io.TextIOWrapper:
    """The text of a seekable stream from its start, decompressed, with every line ending in a newline.

    Unless `encoding` is given, a byte-order mark decides; then UTF-16 is known by its zero bytes. The
    rest is UTF-8, and bytes that cannot be UTF-8 are read as Windows-1252. Another code page garbles
    names that way, but never numbers.
    """
    stream.seek(0)
    head = _peek(stream)
    for magic, decompress in _DECOMPRESSORS.items():
        if re.match(magic, head):
            stream = decompress(stream)
    try:
        return io.TextIOWrapper(stream, encoding or _detect_encoding(_peek(stream)), _WINDOWS_FALLBACK)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; give one like cp1251 or shift_jis") from None


def whole_lines(text: TextIO, size: int) -> Iterator[str]:
    """Blocks of about `size` characters, each ending in a newline."""
    while block := text.read(size):
        block += text.readline(LONGEST_LINE + 1)
        # A line over the limit covers one of these points.
        for point in range(0, len(block), LONGEST_LINE):
            end = block.find("\n", point) % (len(block) + 1)
            if end - block.rfind("\n", 0, point) - 1 > LONGEST_LINE:
                raise InputError(f"a line is longer than the limit of {LONGEST_LINE:,} characters")
        yield block if block.endswith("\n") else block + "\n"


def needs_code_page(stream: IO[bytes]) -> bool:
    """Whether `open_text` has to guess at the start of this stream."""
    text = open_text(stream)
    text.reconfigure(errors="strict")
    try:
        text.read(1 << 16)
    except UnicodeDecodeError:
        return True
    finally:
        text.detach()
    return False


DAMAGED_FILE_ERRORS = (OSError, EOFError, UnicodeError, lzma.LZMAError, zlib.error)
