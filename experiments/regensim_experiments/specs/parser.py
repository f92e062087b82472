"""YAML text to a tree whose scalars are all text, exactly as typed.

YAML's own typing would turn `on` into true and `010` into 8, and leave `1e6` as text. Here the field that
receives a scalar decides what it is. Working from the parser's events means that no tag constructs
anything, and that each limit is checked before the work it guards against.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple, NoReturn

import yaml

from regensim.errors import InputError
from regensim_experiments.specs.limits import MAX_ALIASED_CHARACTERS, MAX_DEPTH, MAX_VALUES
from regensim_experiments.specs.tree import Block, Items

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_TOO_MANY = f"a spec holds at most {MAX_VALUES:,} values; put long lists in a CSV file"
_TOO_DEEP = f"a spec is nested at most {MAX_DEPTH} levels deep"
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq"))}


class _Node(NamedTuple):
    """A value, with the length of its text and its nesting once every alias in it is written out."""

    value: Any
    size: int
    depth: int


def parse_yaml(text: str, source: str, *, numbered: bool = True) -> Any:
    """The one document in `text`, or None if it is empty. Places name `source`, and a line if `numbered`."""
    if text.count(",") > MAX_VALUES or text.count("- ") > MAX_VALUES:  # Seconds sooner than by parsing.
        raise InputError(f"{source}: {_TOO_MANY}")
    text = _as_it_looks(text)
    builder = _Builder(yaml.parse(text, Loader=_LOADER), source, numbered)
    try:
        return builder.document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        raise InputError(f"{builder.place(line)}: {_syntax_problem(error, text)}") from None
    except (yaml.YAMLError, UnicodeError):
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start()) if found else 0
        raise InputError(f"{builder.place(line)}: this is not YAML: it holds a control character") from None


def _as_it_looks(text: str) -> str:
    """Without what pasting from a web page adds: a code fence, odd spaces, accents typed in two parts."""
    text = re.sub(r"(?m)^```\w* *$", "", text)
    text = re.sub("[\u00a0\u2000-\u200a\u202f\u3000]", " ", re.sub("[\u200b\ufeff]", "", text))
    return unicodedata.normalize("NFC", text)


def _syntax_problem(error: yaml.MarkedYAMLError, text: str) -> str:
    if "nesting depth" in str(error.problem):  # The scanner reads ahead, and has a limit of its own.
        return _TOO_DEEP
    message = f"this is not valid YAML: {error.problem}"
    line = error.problem_mark.line if error.problem_mark else 0
    if "\t" in "".join(text.splitlines()[line : line + 1]):
        return f"{message}; indent with spaces, not tabs"
    if error.context_mark and error.context_mark.line != line:
        message += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    return f"{message}; check the indentation, the brackets and that a space follows each colon"


class _Builder:
    def __init__(self, events: Iterator[Any], source: str, numbered: bool) -> None:
        self._events = events
        self._source = source
        self._numbered = numbered
        self._anchors: dict[str, _Node] = {}
        self._values = 0
        self._aliased = 0

    def place(self, line: int) -> str:
        return f"{self._source}, line {line + 1}" if self._numbered else self._source

    def document(self) -> Any:
        root = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._node(next(self._events), 0).value
                if root is not None and value is not None:
                    self._refuse(event, "a second document starts here; a spec is one document")
                root = value if root is None else root
        return root

    def _refuse(self, event: Any, message: str) -> NoReturn:
        raise InputError(f"{self.place(event.start_mark.line)}: {message}")

    def _node(self, event: Any, level: int) -> _Node:
        self._values += 1
        if self._values > MAX_VALUES:
            self._refuse(event, _TOO_MANY)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, level)
        if event.tag not in _PLAIN_TAGS:
            self._refuse(event, f"tags like {event.tag} have no meaning in a spec")
        if isinstance(event, yaml.ScalarEvent):
            is_null = event.value in _NULLS and event.implicit[0]
            node = _Node(None if is_null else event.value, len(event.value) + 1, 0)
        else:
            self._check_depth(event, level + 1)
            node = (self._block if isinstance(event, yaml.MappingStartEvent) else self._items)(level + 1)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _check_depth(self, event: Any, depth: int) -> None:
        if depth > MAX_DEPTH:
            self._refuse(event, _TOO_DEEP)

    def _alias(self, event: Any, level: int) -> _Node:
        if (node := self._anchors.get(event.anchor)) is None:
            self._refuse(event, f"the alias *{event.anchor} needs a finished &{event.anchor} above it")
        self._aliased += node.size
        if self._aliased > MAX_ALIASED_CHARACTERS:
            self._refuse(event, f"aliases may repeat at most {MAX_ALIASED_CHARACTERS:,} characters in all")
        self._check_depth(event, level + node.depth)
        return node

    def _items(self, level: int) -> _Node:
        items, size, depth = Items(), 1, 0
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            node = self._node(event, level)
            items.put(node.value, self.place(event.start_mark.line))
            size, depth = size + node.size, max(depth, node.depth)
        return _Node(items, size, depth + 1)

    def _block(self, level: int) -> _Node:
        block, size, depth = Block(), 1, 0
        lines: dict[str, int] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key, line = self._key(event, level), event.start_mark.line
            if key in lines:
                self._refuse(event, f"{key} is given twice, on line {lines[key] + 1} and on line {line + 1}")
            lines[key] = line
            node = self._node(next(self._events), level)
            if key == "<<" and not getattr(event, "style", None):
                self._merge(block, node.value, event)
            else:
                block.put(key, node.value, self.place(line))
            size, depth = size + len(key) + node.size, max(depth, node.depth)
        return _Node(block, size, depth + 1)

    def _key(self, event: Any, level: int) -> str:
        key = self._node(event, level).value
        if isinstance(event, yaml.ScalarEvent):
            return event.value
        if not isinstance(key, str):
            self._refuse(event, "a key must be a name, not a list or a mapping")
        return key

    def _merge(self, block: Block, merged: Any, event: Any) -> None:
        for other in merged if isinstance(merged, Items) else [merged]:
            if not isinstance(other, Block):
                self._refuse(event, "<< merges mappings, like <<: *defaults")
            for key, value in other.items():
                if key not in block:
                    block.put(key, value, other.places[key])
