"""`regensim analyze`: estimates from data files, and the result files that record them."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from regensim.basics.arrays import Floats
from regensim.diagnosis.series import Series, join_runs
from regensim.diagnosis.series_estimates import (
    Outline,
    SeriesRequest,
    estimate_paired,
    estimate_planned,
    outline,
    paired_difference,
)
from regensim.diagnosis.series_plan import plan
from regensim.errors import InputError
from regensim.estimators.estimate import ESTIMATE_COLUMNS, Estimate
from regensim_experiments.readers.extraction import Key, extract
from regensim_experiments.readers.form import Form
from regensim_experiments.readers.formats import STANDARD_INPUT, open_table
from regensim_experiments.readers.roles import Selection
from regensim_experiments.store.csv_files import Table
from regensim_experiments.store.folder import open_folder
from regensim_experiments.store.manifest import Manifest
from regensim_experiments.tasks import copies

SERIES_COLUMNS = ("measure", "axis", "position", "mean", "warm_up_end")


@dataclass(frozen=True, kw_only=True)
class Question:
    """Everything that `regensim analyze` was asked. With `pool`, each file is a replication."""

    files: Sequence[str]
    selection: Selection
    request: SeriesRequest
    paired: bool = False
    pool: bool = False
    form: Form = field(default_factory=Form)


@dataclass(frozen=True)
class Analysis:
    """`notes` are about the files; each estimate has its own. `inputs` holds each file's SHA-256."""

    estimates: list[Estimate]
    outlines: dict[str, Outline]
    notes: list[str]
    inputs: dict[str, str]

    @property
    def table(self) -> Table:
        return Table.from_records(ESTIMATE_COLUMNS, [estimate.to_dict() for estimate in self.estimates])


def answer(question: Question) -> Analysis:
    analysis = Analysis([], {}, [], {})
    request = question.request
    found = _read(question, analysis)
    if question.pool:
        found = iter(_pooled(_without_copies(dict(found), analysis.notes)).items())
    # A precision is asked of the differences, not of the systems that they compare.
    alone = replace(request, precision=None) if question.paired else request
    kept = {}
    for key, series in found:
        chosen = plan(series, request.warmup)
        analysis.estimates.extend(estimate_planned(chosen, alone))
        analysis.outlines[series.name] = outline(series, chosen)
        if question.paired:
            kept[key] = series, chosen
    for name, pair in _pairs(list(kept)) if question.paired else ():
        (baseline, first), (other, second) = (kept[key] for key in pair)
        difference = paired_difference(name, baseline, other)
        chosen, estimate = estimate_paired(difference, [first, second], request)
        analysis.estimates.append(estimate)
        analysis.outlines[name] = outline(difference, chosen)
    return analysis


def _read(question: Question, analysis: Analysis) -> Iterator[tuple[Key, Series]]:
    """The series a file at a time, so that many files need no more memory than one."""
    for path, label in zip(question.files, _file_labels(question.files), strict=True):
        with open_table(path, question.form) as table:
            found, notes = extract(table, question.selection, label)
            analysis.inputs[path] = table.digest
        analysis.notes.extend(f"{label}: {note}" if label else note for note in notes)
        yield from found.items()


def _file_labels(files: Sequence[str]) -> list[str]:
    """The shortest form of the names that tells the files apart; nothing for a single file."""
    if len({os.path.realpath(path) for path in files}) < len(files):
        raise InputError("the same file is given twice")
    stems = ["stdin" if path == STANDARD_INPUT else Path(path.removesuffix(".gz")).stem for path in files]
    if len(files) == 1:
        return [""]
    return stems if len(set(stems)) == len(stems) else list(files)


def _without_copies(found: dict[Key, Series], notes: list[str]) -> dict[Key, Series]:
    """Of files that hold one run, the longest. A copy would narrow the interval and add nothing."""
    runs: dict[str, dict[Key, Floats]] = {}
    for key, series in found.items():
        runs.setdefault(key.file, {})[key._replace(file="")] = series.values
    kept: list[str] = []
    for file in sorted(runs, key=lambda file: -sum(map(len, runs[file].values()))):
        alike = [other for other in kept if copies.agree(runs[file], runs[other])]
        if original := next((each for each in alike if copies.beyond_chance(runs[file], runs[each])), None):
            notes.append(f"left out {file}, which repeats the values of {original} and so is not another run")
            continue
        notes += [
            f"{file} has the same few values as {other}; remove it if it is a copy" for other in alike[:1]
        ]
        kept.append(file)
    if len(kept) == 1 < len(runs):
        raise InputError(f"--pool needs independent runs, but the other files repeat the values of {kept[0]}")
    return {key: series for key, series in found.items() if key.file in kept}


def _pooled(found: dict[Key, Series]) -> dict[Key, Series]:
    runs: dict[Key, list[Series]] = {}
    for key, series in found.items():
        notes = tuple(f"{key.file}: {note}" for note in series.notes)
        runs.setdefault(key._replace(file=""), []).append(replace(series, notes=notes))
    for key, parts in runs.items():
        if len(parts) == 1:
            raise InputError(f"--pool needs the same series in two or more files, but only one has {key}")
    return {key: replace(join_runs(parts), name=str(key)) for key, parts in runs.items()}


def _pairs(keys: list[Key]) -> list[tuple[str, tuple[Key, Key]]]:
    """Each series with its counterpart in the first file, or else the first group, or the first column."""
    for part in ("file", "group", "measure"):
        baseline, *others = dict.fromkeys(getattr(key, part) for key in keys)
        if not others:
            continue
        pairs = []
        for key in (key for key in keys if getattr(key, part) != baseline):
            if (counterpart := key._replace(**{part: baseline})) not in keys:
                raise InputError(f"{key} has no counterpart in {baseline} to be paired with")
            name = key._replace(**{part: f"{getattr(key, part)}-{baseline}"})
            pairs.append((str(name), (counterpart, key)))
        return pairs
    raise InputError("--paired needs two systems: two files, two values of --group, or --column twice")


def _is_same_file(given: str, other: Path) -> bool:
    """Asks the file system, which alone knows its links and whether it ignores letter case."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if given == STANDARD_INPUT else Path(given).stat()
        return os.path.samestat(status, other.stat())
    return False


def write_results(question: Question, analysis: Analysis, out: Path) -> None:
    """estimates.csv, series.csv with each series thinned for plotting, and the manifest."""
    points = [
        (name, thinned.axis, position, mean, thinned.warm_up_end)
        for name, thinned in analysis.outlines.items()
        for position, mean in zip(thinned.positions, thinned.means, strict=True)
    ]
    files = {"estimates.csv": analysis.table, "series.csv": Table(SERIES_COLUMNS, points)}
    for path in question.files:
        if any(_is_same_file(path, out / name) for name in (*files, "manifest.json")):
            raise InputError(f"the results would overwrite {path}; choose another folder with --out")
    manifest = Manifest(
        kind="analyze",
        name=", ".join(Path(path).name for path in question.files),
        spec={key: value for key, value in asdict(question).items() if key != "form"} | asdict(question.form),
        inputs=analysis.inputs,
        details={
            "notes": analysis.notes,
            "notes_by_measure": {each.measure: each.notes for each in analysis.estimates if each.notes},
        },
    )
    with open_folder(out) as folder:
        folder.publish(manifest, files)
