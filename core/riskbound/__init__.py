"""riskbound compiles decisions under uncertainty into policies.

The names in `__all__` here and in `riskbound.plugin` are the public interface; the other modules are not.
"""

from typing import TYPE_CHECKING, Any

from riskbound.errors import ConfigError, HistoryError, InputError, RiskboundError, UnsupportedError
from riskbound.language.expressions import Expression, alldifferent
from riskbound.model.elements import Clauses, Cost, CostTable, Requirement, Table, Temporal
from riskbound.model.model import Model
from riskbound.model.variables import Variable, chance, decision
from riskbound.policy.policy import Policy
from riskbound.policy.state import State
from riskbound.result import Result, Solution

if TYPE_CHECKING:
    from riskbound.analysis.conflicts import temporal_conflicts
    from riskbound.analysis.explanations import conflicting_constraints
    from riskbound.analysis.failures import Failure, likeliest_failures
    from riskbound.analysis.information import Gain, value_of_information
    from riskbound.analysis.verification import Verification, verify
    from riskbound.coordinator import solutions, solve
    from riskbound.episodic.model import Episode, EpisodicModel
    from riskbound.execution.executive import Executive, Step
    from riskbound.execution.simulation import Simulation, simulate
    from riskbound.inference.networks import from_pgmpy, to_pgmpy
    from riskbound.inference.posterior import Posterior, posterior
    from riskbound.planning.controller import Controller
    from riskbound.planning.model import PlanningModel
    from riskbound.reading import load
    from riskbound.runtime.hooks import Event

__version__ = "0.1.0"
__all__ = [
    "Clauses",
    "ConfigError",
    "Controller",
    "Cost",
    "CostTable",
    "Episode",
    "EpisodicModel",
    "Event",
    "Executive",
    "Expression",
    "Failure",
    "Gain",
    "HistoryError",
    "InputError",
    "Model",
    "PlanningModel",
    "Policy",
    "Posterior",
    "Requirement",
    "Result",
    "RiskboundError",
    "Simulation",
    "Solution",
    "State",
    "Step",
    "Table",
    "Temporal",
    "UnsupportedError",
    "Variable",
    "Verification",
    "alldifferent",
    "chance",
    "conflicting_constraints",
    "decision",
    "from_pgmpy",
    "likeliest_failures",
    "load",
    "posterior",
    "simulate",
    "solutions",
    "solve",
    "temporal_conflicts",
    "to_pgmpy",
    "value_of_information",
    "verify",
]
# A program that only runs a saved policy never pays for the plugin machinery.
_ON_USE = {
    "temporal_conflicts": "analysis.conflicts",
    "conflicting_constraints": "analysis.explanations",
    **dict.fromkeys(("Failure", "likeliest_failures"), "analysis.failures"),
    **dict.fromkeys(("Gain", "value_of_information"), "analysis.information"),
    **dict.fromkeys(("solutions", "solve"), "coordinator"),
    **dict.fromkeys(("from_pgmpy", "to_pgmpy"), "inference.networks"),
    **dict.fromkeys(("Posterior", "posterior"), "inference.posterior"),
    **dict.fromkeys(("Executive", "Step"), "execution.executive"),
    **dict.fromkeys(("Simulation", "simulate"), "execution.simulation"),
    **dict.fromkeys(("Episode", "EpisodicModel"), "episodic.model"),
    "Controller": "planning.controller",
    "PlanningModel": "planning.model",
    **dict.fromkeys(("Verification", "verify"), "analysis.verification"),
    "load": "reading",
    "Event": "runtime.hooks",
}


def __getattr__(name: str) -> Any:
    if name not in _ON_USE:
        raise AttributeError(f"module 'riskbound' has no attribute {name!r}")
    import importlib

    return getattr(importlib.import_module(f"riskbound.{_ON_USE[name]}"), name)


def __dir__() -> list[str]:
    return [*globals(), *_ON_USE]
