"""A spec as read: its tree, where each part came from, and validation that reports those places."""

import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from regensim.errors import InputError, UnstableModelError
from regensim_experiments.readers.text import DAMAGED_FILE_ERRORS, needs_code_page, open_text
from regensim_experiments.specs.bundled import find_spec
from regensim_experiments.specs.files import SpecFiles
from regensim_experiments.specs.limits import MAX_BYTES
from regensim_experiments.specs.overrides import Override, apply_override
from regensim_experiments.specs.parser import parse_yaml
from regensim_experiments.specs.tree import Block, Items, KeyPath, excerpt, find_key, from_python

Spec = TypeVar("Spec", bound=BaseModel)

_MOST_PROBLEMS = 5
_EXPECTED = {
    "list_type": "a list like [a, b]",
    "tuple_type": "a list like [a, b]",
    "dict_type": "key: value pairs",
}


@dataclass(frozen=True)
class Document:
    """`name` is the default name of the output folder. `changed` lists the paths overridden so far."""

    name: str
    source: str
    root: Block
    files: SpecFiles
    changed: tuple[str, ...] = ()

    @property
    def is_paper(self) -> bool:
        return find_key(self.root, "studies") is not None

    @property
    def is_search(self) -> bool:
        return self.root.get(find_key(self.root, "optimize") or "") is not None

    def only(self, key: str) -> "Document":
        """The spec without its other keys, for a block that is read before the rest."""
        root = Block()
        if (spelt := find_key(self.root, key)) is not None:
            root.put(spelt, self.root[spelt], self.root.places[spelt])
        return replace(self, root=root)

    def overridden(self, overrides: Iterable[Override]) -> "Document":
        root, changed = self.root, self.changed
        for override in overrides:
            root, changed = apply_override(root, override), (*changed, override.path)
        return replace(self, root=root, changed=changed)

    def validate(self, kind: type[Spec]) -> Spec:
        try:
            return kind.model_validate(self.root, context=self.files)
        except ValidationError as error:
            problems = [_problem(details) for details in error.errors(include_url=False)]
        messages = [self.describe(problem) for problem in problems[:_MOST_PROBLEMS]]
        if len(problems) > _MOST_PROBLEMS:
            messages.append(f"and {len(problems) - _MOST_PROBLEMS:,} more")
        unstable = all(isinstance(problem, UnstableModelError) for problem in problems)
        raise (UnstableModelError if unstable else InputError)("\n".join(messages)) from problems[0]

    @contextmanager
    def locating(self, *prefix: str | int) -> Iterator[None]:
        """Give the place and key to any `InputError` raised inside, whose path starts at `prefix`."""
        try:
            yield
        except InputError as error:
            raise type(error)(self.describe(InputError(str(error), (*prefix, *error.path)))) from None

    def describe(self, error: InputError) -> str:
        """The message, led by the place and the keys of as much of its path as the spec has."""
        node: Any = self.root
        place, keys = self.source, []
        for step in error.path:
            if isinstance(node, Block) and (key := find_key(node, str(step))) is not None:
                place, node = node.places[key], node[key]
                keys.append(excerpt(key))
            elif isinstance(node, Items) and isinstance(step, int) and step < len(node):
                place, node = node.places[step], node[step]
                keys.append(str(step))
            elif step != 0:  # A single value may stand for a list of one.
                break
        return ": ".join(filter(None, (place, ".".join(keys), str(error))))


def _problem(details: Mapping[str, Any]) -> InputError:
    path: KeyPath = details["loc"]
    cause = details.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return type(cause)(str(cause), (*path, *cause.path))
    if details["type"] == "missing":
        return InputError(f"{path[-1]} is missing", path)
    if cause is not None:
        return InputError(str(cause), path)
    found = excerpt(details["input"])
    if expected := _EXPECTED.get(details["type"]):
        return InputError(f"expected {expected}, but found {found}", path)
    return InputError(f"{details['msg'][0].lower()}{details['msg'][1:]}; found {found}", path)


def load_document(spec: str | Path | Mapping[str, Any]) -> Document:
    """Read a spec from a file, by the name of a bundled one, or from Python values."""
    if isinstance(spec, Mapping):
        return Document("spec", "spec", from_python(spec, "spec"), SpecFiles(Path()))
    try:
        path = find_spec(spec)
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {spec}: {error.strerror}") from None
    source = str(path) if str(path).startswith(str(Path(spec))) else path.name
    text, files = _decode(content, source), SpecFiles(path.parent)
    if needs_code_page(io.BytesIO(content)):
        files.notes.append(f"{source} is not UTF-8 and was read as Windows-1252; check any accented names")
    if not isinstance(root := parse_yaml(text, source), Block):
        raise InputError(
            f"{source}: a spec has keys like `model:` and `estimate:`, but found {excerpt(root)}"
        )
    return Document(path.stem, source, root, files)


def _decode(content: bytes, source: str) -> str:
    try:
        # A compressed file is measured by what it expands to.
        text = open_text(io.BytesIO(content)).read(MAX_BYTES + 1) if len(content) <= MAX_BYTES else None
    except (InputError, *DAMAGED_FILE_ERRORS) as error:
        raise InputError(f"{source}: {error}") from None
    if text is None or len(text) > MAX_BYTES:
        raise InputError(f"{source}: a spec is at most {MAX_BYTES // 10**6} MB; put long lists in a CSV file")
    return text
