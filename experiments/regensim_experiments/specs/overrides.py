"""Replace the value at a dotted path: the one mechanism behind --set, sweep and compare."""

import re
from typing import Any, NamedTuple

from regensim.errors import InputError, suggest
from regensim_experiments.specs.parser import parse_yaml
from regensim_experiments.specs.tree import Block, Items, excerpt, find_key, fold

# Two ways to say one thing: setting either withdraws the other.
_RIVALS_IN_DISTRIBUTION = {"mean": ("rate", "scale"), "rate": ("mean",), "scale": ("mean",)}
_RIVALS_IN_MODEL: dict[str, tuple[str, ...]] = {
    "interarrival": ("arrival_rate",),
    "arrival_rate": ("interarrival",),
}
_RIVALS_IN_ESTIMATE: dict[str, tuple[str, ...]] = {
    "precision": ("observations",),
    "observations": ("precision",),
}
_MAY_OMIT_BRACKETS = (("arrivals",), ("limits",), ("route",), ("facilities",))


class Override(NamedTuple):
    """A new value for a path like `model.arrivals.0.to`, and where it was asked for. None removes a key."""

    path: str
    value: Any
    place: str

    @classmethod
    def parse(cls, setting: str) -> "Override":
        """From `path=value`, the value being YAML."""
        path, equals, value = setting.partition("=")
        place = f"--set {excerpt(setting)}"
        if not (equals and path.strip() and value.strip()):
            raise InputError(f"{place}: write path=value, like --set model.servers=2")
        return cls(path.strip(), parse_yaml(value, place, numbered=False), place)

    @property
    def steps(self) -> list[str]:
        return split_path(self.path)


def split_path(path: str) -> list[str]:
    """The steps of a path; `arrivals[0]` is another spelling of `arrivals.0`."""
    return [step.strip() for step in re.sub(r"\[(\d+)\]", r".\1", path).split(".")]


def apply_override(root: Block, override: Override) -> Block:
    """A new tree. It shares all that is unchanged with `root`, so a value behind an alias changes once."""
    try:
        return _replace(root, override.steps, override, ())
    except InputError as error:
        raise InputError(f"{override.place}: {override.path}: {error}") from None


def _replace(node: Any, steps: list[str], override: Override, above: tuple[str, ...]) -> Any:
    if not steps:
        return override.value
    if isinstance(node, Items):
        return _replace_item(node, steps, override, above)
    if node is not None and not isinstance(node, Block):
        raise InputError(f"{above[-1]} is the single value {excerpt(node)}, so it has no {steps[0]}")
    if node and steps[0] == "0" and above[-1:] in _MAY_OMIT_BRACKETS:
        return _replace(node, steps[1:], override, (*above, "0"))
    block = Block() if node is None else node.copy()
    key, rest = _next_key(block, steps, above)
    if not rest and override.value is None and key in block:
        del block[key]
        return block
    value = _replace(block.get(key), rest, override, (*above, fold(key)))
    block.put(key, value, block.places.get(key, override.place) if rest else override.place)
    if not rest and value is not None:
        _withdraw_rivals(block, key, above)
    return block


def _replace_item(items: Items, steps: list[str], override: Override, above: tuple[str, ...]) -> Items:
    if len(items) == 1 and not steps[0].isdecimal():  # The position in a list of one can be left out.
        steps = ["0", *steps]
    if not re.fullmatch(r"[0-9]{1,9}", steps[0]) or int(steps[0]) >= len(items):
        raise InputError(f"{above[-1]} is a list: follow it with a position from 0 to {len(items) - 1}")
    index, items = int(steps[0]), items.copy()
    items[index] = _replace(items[index], steps[1:], override, (*above, steps[0]))
    if len(steps) == 1:
        items.places[index] = override.place
    return items


def _next_key(block: Block, steps: list[str], above: tuple[str, ...]) -> tuple[str, list[str]]:
    """The key that the path goes through, which may itself hold dots, and the steps after it."""
    keys_are_paths = above in (("sweep",), ("optimize", "vary")) or (
        len(above) == 2 and above[0] == "compare"
    )
    if keys_are_paths:
        return find_key(block, ".".join(steps)) or ".".join(steps), []
    for count in range(min(len(steps), 8), 0, -1):
        if (key := find_key(block, ".".join(steps[:count]))) is not None:
            return key, steps[count:]
    # Only a last step or a whole block may be new; a misspelt station must not become another station.
    if not steps[0] or (len(steps) > 1 and above not in ((), ("compare",))):
        raise InputError(
            f"there is no {steps[0]!r} in {'.'.join(above) or 'the spec'}; {suggest(steps[0], block)}"
        )
    return steps[0], steps[1:]


def _withdraw_rivals(block: Block, key: str, above: tuple[str, ...]) -> None:
    holds_arrivals = above == ("model",) or "arrivals" in above[-2:]
    rivals = _RIVALS_IN_ESTIMATE if above == ("estimate",) else _RIVALS_IN_MODEL if holds_arrivals else {}
    if find_key(block, "dist"):
        rivals = _RIVALS_IN_DISTRIBUTION
    for rival in rivals.get(fold(key), ()):
        if (spelt := find_key(block, rival)) is not None:
            del block[spelt]
