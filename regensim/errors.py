"""The failures a user can act on. Anything else that is raised is a bug."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from importlib import import_module


class RegensimError(Exception):
    """Base of the errors whose message is written for the user."""


class InputError(RegensimError, ValueError):
    """A model, spec, option or data file is wrong.

    `path` leads from the object being built to the offending key, in the spelling of a spec, so that
    a caller who read the object from a file can name the line.
    """

    def __init__(self, message: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(message)
        self.path = path


class UnstableModelError(InputError):
    """The model is well formed, but what was asked of it has no steady-state value."""


class NoAnswerError(RegensimError):
    """The simulation ran, but no trustworthy answer exists: a deadlock, or no steady state."""


@contextmanager
def under(*path: str | int) -> Iterator[None]:
    """Start the path of any `InputError` raised inside with these steps."""
    try:
        yield
    except InputError as error:
        raise type(error)(str(error), (*path, *error.path)) from None


def suggest(found: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else a list of them."""
    names = list(known)
    if close := get_close_matches(found.lower(), names, n=1):
        return f"did you mean {close[0]}?"
    return "choose from " + ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")


def require_modules(purpose: str, *modules: str) -> None:
    """For libraries that are installed only on request."""
    try:
        for module in modules:
            import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs {' and '.join(modules)}: pip install {' '.join(modules)}"
        ) from None
