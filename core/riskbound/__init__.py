"""riskbound compiles decisions under uncertainty into policies.

The names in `__all__` here and in `riskbound.plugin` are the public interface; the other modules are not.
"""

from typing import TYPE_CHECKING, Any

from riskbound.errors import ConfigError, HistoryError, InputError, RiskboundError, UnsupportedError
from riskbound.language.expressions import Expression, alldifferent
from riskbound.model.elements import Clauses, Cost, Table, Temporal
from riskbound.model.model import Model
from riskbound.model.variables import Variable, chance, decision
from riskbound.policy.policy import Policy
from riskbound.policy.state import State
from riskbound.result import Result

if TYPE_CHECKING:
    from riskbound.conflicts import temporal_conflicts
    from riskbound.coordinator import load, solve
    from riskbound.runtime.hooks import Event

__version__ = "0.1.0"
__all__ = [
    "Clauses",
    "ConfigError",
    "Cost",
    "Event",
    "Expression",
    "HistoryError",
    "InputError",
    "Model",
    "Policy",
    "Result",
    "RiskboundError",
    "State",
    "Table",
    "Temporal",
    "UnsupportedError",
    "Variable",
    "alldifferent",
    "chance",
    "decision",
    "load",
    "solve",
    "temporal_conflicts",
]
# A program that only runs a saved policy never pays for the plugin machinery.
_ON_USE = {"load": "coordinator", "solve": "coordinator", "temporal_conflicts": "conflicts", "Event": "runtime.hooks"}


def __getattr__(name: str) -> Any:
    if name not in _ON_USE:
        raise AttributeError(f"module 'riskbound' has no attribute {name!r}")
    import importlib

    return getattr(importlib.import_module(f"riskbound.{_ON_USE[name]}"), name)


def __dir__() -> list[str]:
    return [*globals(), *_ON_USE]
