"""riskbound compiles decisions under uncertainty into policies.

Build a `Model` or `load` one, pass it to `solve`, and ask the result's `Policy` what to do.

The names in `__all__` here and in `riskbound.plugin` are the public interface; the other modules are not.
"""

from typing import TYPE_CHECKING

from riskbound.base.on_use import loader
from riskbound.base.version import VERSION

if TYPE_CHECKING:
    from riskbound.analysis.conflicts import temporal_conflicts
    from riskbound.analysis.explanations import conflicting_constraints
    from riskbound.analysis.failures import Failure, likeliest_failures
    from riskbound.analysis.information import Gain, value_of_information
    from riskbound.analysis.posterior import posterior
    from riskbound.analysis.verification import Verification, verify
    from riskbound.answers.controller import Controller
    from riskbound.answers.policy.policy import Policy
    from riskbound.answers.policy.state import State
    from riskbound.answers.result import Result, Solution
    from riskbound.base.errors import ConfigError, HistoryError, InputError, RiskboundError, UnsupportedError
    from riskbound.execution.executive import Executive
    from riskbound.execution.report import Step
    from riskbound.execution.simulation import Simulation, simulate
    from riskbound.framework.hooks import Event
    from riskbound.inference.posterior import Posterior
    from riskbound.model.elements import Clauses, Cost, CostTable, Requirement, Table, Temporal
    from riskbound.model.episodic import Episode, EpisodicModel
    from riskbound.model.language.expressions import Expression, alldifferent, if_else, maximum, minimum
    from riskbound.model.model import Model
    from riskbound.model.networks.exchange import from_pgmpy, to_pgmpy
    from riskbound.model.planning import PlanningModel
    from riskbound.model.variables import Variable, chance, decision, derived
    from riskbound.solving.coordinator import solutions, solve
    from riskbound.solving.reading import load
    from riskbound.views.rulebook import Rulebook

__version__ = VERSION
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
    "Rulebook",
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
    "derived",
    "from_pgmpy",
    "if_else",
    "likeliest_failures",
    "load",
    "maximum",
    "minimum",
    "posterior",
    "simulate",
    "solutions",
    "solve",
    "temporal_conflicts",
    "to_pgmpy",
    "value_of_information",
    "verify",
]
# Each is imported on use, so a program that only runs a saved policy never pays for the plugin machinery.
if not TYPE_CHECKING:
    __getattr__ = loader(
        __name__,
        {
            "analysis.conflicts": ["temporal_conflicts"],
            "analysis.explanations": ["conflicting_constraints"],
            "analysis.failures": ["Failure", "likeliest_failures"],
            "analysis.information": ["Gain", "value_of_information"],
            "analysis.posterior": ["posterior"],
            "inference.posterior": ["Posterior"],
            "analysis.verification": ["Verification", "verify"],
            "answers.controller": ["Controller"],
            "answers.policy.policy": ["Policy"],
            "answers.policy.state": ["State"],
            "answers.result": ["Result", "Solution"],
            "base.errors": ["ConfigError", "HistoryError", "InputError", "RiskboundError", "UnsupportedError"],
            "execution.executive": ["Executive"],
            "execution.report": ["Step"],
            "execution.simulation": ["Simulation", "simulate"],
            "framework.hooks": ["Event"],
            "model.elements": ["Clauses", "Cost", "CostTable", "Requirement", "Table", "Temporal"],
            "model.episodic": ["Episode", "EpisodicModel"],
            "model.language.expressions": ["Expression", "alldifferent", "if_else", "maximum", "minimum"],
            "model.model": ["Model"],
            "model.networks.exchange": ["from_pgmpy", "to_pgmpy"],
            "model.planning": ["PlanningModel"],
            "model.variables": ["Variable", "chance", "decision", "derived"],
            "solving.coordinator": ["solutions", "solve"],
            "solving.reading": ["load"],
            "views.rulebook": ["Rulebook"],
        },
    )


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
