"""The terminal: results on stdout, everything else on stderr, and users' text never more than text."""

import json
from collections.abc import Callable
from typing import Any

import click
from rich.console import Console
from rich.text import Text

from regensim.display.escaping import visible
from regensim.display.notation import as_ascii, as_unicode


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with status 1, which here means that a check failed.


out = _Console(markup=False, emoji=False, highlight=False)
err = _Console(markup=False, emoji=False, highlight=False, stderr=True)


def text(content: object, style: str = "") -> Text:
    """Text that can neither be read as markup nor send the terminal a command."""
    return Text(visible(str(content)), style)


def spelling(console: Console) -> Callable[[str], str]:
    """What writes symbols and formulas so that this console can show them."""
    return as_ascii if console.options.ascii_only else as_unicode


def note(message: str) -> None:
    err.print(text(message, "dim"), soft_wrap=True)


def warn(message: str) -> None:
    err.print(Text.assemble(("warning: ", "yellow"), text(message)), soft_wrap=True)


def fail(*messages: str) -> None:
    for message in messages:
        err.print(Text.assemble(("error: ", "bold red"), text(message)), soft_wrap=True)


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=1, allow_nan=False))
