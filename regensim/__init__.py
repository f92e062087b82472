"""Steady-state simulation with confidence intervals that cover.

The names in `__all__` are public. Every other module is private and may change in any release.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from regensim.version import __version__ as __version__

if TYPE_CHECKING:
    from regensim import network as network
    from regensim.api.data import estimate_cycles as estimate_cycles
    from regensim.api.data import estimate_difference as estimate_difference
    from regensim.api.data import estimate_series as estimate_series
    from regensim.api.decisions import Decision as Decision
    from regensim.api.decisions import optimize_model as optimize_model
    from regensim.api.models import Estimates as Estimates
    from regensim.api.models import estimate_model as estimate_model
    from regensim.api.models import solve_model as solve_model
    from regensim.errors import InputError as InputError
    from regensim.errors import NoAnswerError as NoAnswerError
    from regensim.estimators.estimate import Estimate as Estimate
    from regensim.models.chain import Chain as Chain
    from regensim.models.network import Network as Network
    from regensim.models.queue import Queue as Queue
    from regensim.models.schedule import Schedule as Schedule
    from regensim.procedures.accumulator import Accumulator as Accumulator
    from regensim.variates.names import distribution as distribution

# Each name is loaded from its module on first use, so that importing the package loads no NumPy.
_MODULES = {
    "Accumulator": "procedures.accumulator",
    "Chain": "models.chain",
    "Decision": "api.decisions",
    "Estimate": "estimators.estimate",
    "Estimates": "api.models",
    "InputError": "errors",
    "Network": "models.network",
    "NoAnswerError": "errors",
    "Queue": "models.queue",
    "Schedule": "models.schedule",
    "distribution": "variates.names",
    "estimate_cycles": "api.data",
    "estimate_difference": "api.data",
    "estimate_model": "api.models",
    "estimate_series": "api.data",
    "network": "network",
    "optimize_model": "api.decisions",
    "solve_model": "api.models",
}

__all__ = list(_MODULES)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'regensim' has no attribute {name!r}")
        module = _import_module(f"regensim.{_MODULES[name]}")
        return module if name == _MODULES[name] else getattr(module, name)
