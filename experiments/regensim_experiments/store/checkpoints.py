"""Finished jobs, appended to one journal file so that a broken run can be resumed.

The file is a title, one line of JSON, then one record per job: a fixed header, the job's key, and its arrays
in NumPy's .npz format, which is read with pickle forbidden. A checksum covers each record, so a torn one is
found and redone. That makes it needless to wait for the disk after each job.

The title holds a digest of the run as the user wrote it, which no new default can change, the versions of the
code, and how many bytes of records, at the start, were inherited from other code. Of a title in format 1 only
the seed is of use, since its digest took in that release's defaults.
"""

import hashlib
import io
import json
import os
import re
import shutil
import struct
import time
import zipfile
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

import regensim
from regensim.basics.jobs import JobResult
from regensim.errors import InputError, NoAnswerError
from regensim_experiments.store.folder import writing_to
from regensim_experiments.store.manifest import Manifest

CHECKPOINT = "checkpoint.bin"
CHECKPOINT_VERSION = 2

_HEADER = struct.Struct("<IQd")  # Bytes of key, bytes of arrays, seconds of work so far.
_CHECKSUM = struct.Struct("<I")
_SECONDS_WORTH_KEEPING = 60
_OPENING = b'{"format_version": 0, "run": "'
"""How the title of every format starts, but for the number."""


class Checkpoints:
    """The journal of one run, as a context manager. It is deleted unless there is something to resume.

    `unproven` holds the keys of jobs that other code saved. They count as finished only once saved again.
    """

    def __init__(self, folder: Path, manifest: Manifest, written: object, *, resume: bool) -> None:
        self._path = folder / CHECKPOINT
        run = [manifest.kind, written or manifest.spec, manifest.inputs, manifest.details]
        self._title: dict[str, Any] = {
            "format_version": CHECKPOINT_VERSION,
            "run": hashlib.sha256(json.dumps(run).encode()).hexdigest(),
            "seed": manifest.seed,
            "versions": {**manifest.versions, "regensim's source": _source_digest()},
        }
        self.unproven: set[str] = set()
        self.changes: list[str] = []
        self._resume = resume
        self._offsets: dict[str, int] = {}
        self._earlier_seconds = 0.0
        self._started = time.monotonic()

    def __enter__(self) -> "Checkpoints":
        with writing_to(self._path):
            self._require_ours()
            self._path.touch()
            os.truncate(self._path, self._bytes_to_keep())
            self._file = self._path.open("ab", buffering=0)
        return self

    def __exit__(self, kind: object, failure: BaseException | None, traceback: object) -> None:
        self._file.close()
        # A model that has no answer would have none the second time either.
        if failure is None or isinstance(failure, NoAnswerError) or not self._offsets:
            self._path.unlink(missing_ok=True)
        else:
            failure.add_note(f"{len(self):,} finished jobs are kept; add --resume to continue")

    def __len__(self) -> int:
        return len(self._offsets)

    def __contains__(self, key: str) -> bool:
        return key in self._offsets and key not in self.unproven

    def load(self, key: str) -> JobResult:
        with self._path.open("rb") as stream:
            stream.seek(self._offsets[key])
            record = _read_record(stream, self._path.stat().st_size)
        try:
            with np.load(io.BytesIO(record[1] if record else b""), allow_pickle=False) as arrays:
                return dict(arrays)
        except (ValueError, EOFError):
            raise InputError(f"{self._path} holds something other than numbers; delete it") from None

    def save(self, key: str, result: JobResult) -> None:
        arrays = io.BytesIO()
        with zipfile.ZipFile(arrays, "w") as archive:
            for name, values in result.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, values, allow_pickle=False)
        seconds = self._earlier_seconds + time.monotonic() - self._started
        record = _HEADER.pack(len(key.encode()), arrays.tell(), seconds) + key.encode() + arrays.getvalue()
        with writing_to(self._path):
            if self._file.seek(0, io.SEEK_END) == 0:
                self._append(json.dumps(self._title).encode() + b"\n")
            offset = self._file.tell()
            self._append(record + _CHECKSUM.pack(zlib.crc32(record)))
        self._offsets[key] = offset
        self.unproven.discard(key)

    def _append(self, content: bytes) -> None:
        rest = memoryview(content)
        while rest:
            rest = rest[self._file.write(rest) :]

    def _require_ours(self) -> None:
        """A journal may be torn anywhere, even before its first byte."""
        if self._path.exists():
            with self._path.open("rb") as stream:
                opening = re.sub(rb"\d+", b"0", stream.read(100))[: len(_OPENING)]
            if not _OPENING.startswith(opening):
                raise InputError(
                    f"the run would overwrite {self._path}, which is no checkpoint of regensim's; "
                    "move it away, or choose another folder with --out"
                )

    def _bytes_to_keep(self) -> int:
        """Index the sound records of an earlier run, if this one resumes it."""
        with self._path.open("rb") as stream:
            try:
                title = dict(json.loads(stream.readline(10_000).rpartition(b"\n")[0]))
                inherited_end = stream.tell() + int(title.get("inherited", 0))
            except (ValueError, TypeError, OverflowError, RecursionError):
                return 0
            end, size = stream.tell(), self._path.stat().st_size
            if self._resume:
                self._require_same_run(title)
                if title.get("versions") != self._title["versions"]:
                    self.changes = _changes(title.get("versions"), self._title["versions"])
                    self._inherit(stream, size - end)
                    return self._bytes_to_keep()
            while record := _read_record(stream, size):
                key, _, self._earlier_seconds = record
                self._offsets[key], end = end, stream.tell()
        if self._resume:
            self.unproven = {key for key, offset in self._offsets.items() if offset < inherited_end}
            return end
        if self._earlier_seconds > _SECONDS_WORTH_KEEPING:
            raise InputError(
                f"{self._path} holds {self._earlier_seconds / 60:,.0f} min of an unfinished run; "
                "continue it with --resume, or delete that file to start again"
            )
        self._offsets, self._earlier_seconds = {}, 0.0
        return 0

    def _inherit(self, records: BinaryIO, size: int) -> None:
        """Put other code's records under our title, in one step, so that a second break loses none."""
        draft = self._path.with_name(".regensim-checkpoint")
        try:
            with records, draft.open("wb") as stream:
                stream.write(json.dumps(self._title | {"inherited": size}).encode() + b"\n")
                shutil.copyfileobj(records, stream)
            draft.replace(self._path)
        finally:
            draft.unlink(missing_ok=True)

    def _require_same_run(self, title: dict[str, object]) -> None:
        if (version := title.get("format_version")) not in range(1, CHECKPOINT_VERSION + 1):
            cause = f"has format version {version}, but this regensim reads up to {CHECKPOINT_VERSION}"
        elif title.get("seed") != self._title["seed"]:
            cause = f"comes from seed {title.get('seed')}, not {self._title['seed']}"
        elif version != 1 and title.get("run") != self._title["run"]:
            cause = "comes from another spec (or other options or data files)"
        else:
            return
        raise InputError(
            f"cannot resume: {self._path} {cause}; repeat the first command, or delete that file"
        )


def _source_digest() -> str:
    """Two checkouts can differ and yet share a version number."""
    packages = (Path(regensim.__file__).parent, Path(__file__).parents[1])
    sources = (source for package in packages for source in sorted(package.rglob("*.py")))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:12]


def _changes(old: object, new: dict[str, str]) -> list[str]:
    if not isinstance(old, dict):
        return ["an earlier regensim saved them, with no record of the spec or of NumPy, SciPy and numba"]
    return [f"{name} was {old.get(name)} and is {now}" for name, now in new.items() if old.get(name) != now]


def _read_record(stream: BinaryIO, file_size: int) -> tuple[str, bytes, float] | None:
    """The next key, arrays and seconds of work, or None where the journal ends or is torn."""
    if len(header := stream.read(_HEADER.size)) < _HEADER.size:
        return None
    key_size, arrays_size, seconds = _HEADER.unpack(header)
    if stream.tell() + key_size + arrays_size + _CHECKSUM.size > file_size:
        return None
    body = stream.read(key_size + arrays_size)
    if stream.read(_CHECKSUM.size) != _CHECKSUM.pack(zlib.crc32(body, zlib.crc32(header))):
        return None
    return body[:key_size].decode(errors="replace"), body[key_size:], seconds
