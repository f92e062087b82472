"""Specs, studies, the job runner, published numbers and result files. `run_spec` is the public call."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from regensim_experiments.api.run_spec import Results, run_spec

__all__ = ["Results", "run_spec"]


def __getattr__(name: str) -> Any:
    # Imported on first use: worker processes and `regensim list` need neither pydantic nor YAML.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("regensim_experiments.api.run_spec"), name)
