"""What plugins and backends are written against. See docs/plugins.md and docs/api-plugins.md."""

from typing import TYPE_CHECKING

from riskbound.answers.policy.graph import Graph
from riskbound.answers.policy.table import ValueTable
from riskbound.base.disk import decode, read_bytes
from riskbound.base.documents import located, parse_document
from riskbound.base.errors import brief, in_file, inside, listing, suggestion
from riskbound.base.limits import Limits
from riskbound.base.memory import memory_room
from riskbound.base.on_use import loader
from riskbound.base.optional import needs_module
from riskbound.base.processes import tied_command
from riskbound.base.tolerance import ENDLESS, TIE, TINY, acceptable, simplest
from riskbound.framework.context import Context
from riskbound.framework.hooks import (
    Bid,
    EngineRequest,
    PluginInfo,
    PrepareRequest,
    ReadRequest,
    Setting,
    StageRequest,
    hookimpl,
)
from riskbound.logic.builder import Algebra, Builder
from riskbound.logic.nodes import (
    FALSE,
    TRUE,
    Absolute,
    Active,
    And,
    Cases,
    Cnf,
    Distinct,
    Formula,
    Iff,
    Indicator,
    Lookup,
    Member,
    Not,
    Or,
    Product,
    Rows,
    SelfBuilding,
    Sum,
    Term,
    Within,
    all_of,
    any_of,
    conjuncts,
    indices_in,
    mask_of,
    negation,
    top_conjuncts,
    variables_of,
)
from riskbound.logic.truth import Assignment, decide, extent, holds
from riskbound.model.activities import Activity, Literal
from riskbound.model.checks import Fields
from riskbound.model.language.domains import Value
from riskbound.model.language.spelling import value_text, variable_text
from riskbound.model.lenses import guard_reader, problem_of
from riskbound.model.prepared import CausalLink, Prepared
from riskbound.problem.problem import Charge, Link, Problem, Rule, Slot
from riskbound.problem.timing.network import TemporalNetwork
from riskbound.problem.timing.schedules import Time, has_schedule

if TYPE_CHECKING:
    from riskbound.answers.policy.circuit import Circuit
    from riskbound.answers.policy.parts import Parts
    from riskbound.answers.policy.vectors import Vectors
    from riskbound.framework.tabulation import Tabulation
    from riskbound.logic.arrays import table_shape, truth_table
    from riskbound.logic.ssat.formula import Ssat
    from riskbound.logic.ssat.record import Record
    from riskbound.model.episodic import BoundEpisode, BoundEpisodes, episodes_of
    from riskbound.model.networks.diagram import Diagram, DiagramNode, chance_variables
    from riskbound.model.planning import OBJECTIVES
    from riskbound.problem.registers import Registers
    from riskbound.problem.tables.factors import Factor, posterior_of, probability_of, weight_factor
    from riskbound.problem.tables.wide import Wide
    from riskbound.problem.timing.controllability import Conflict
    from riskbound.problem.timing.precedence import Precedence

__all__ = [
    "ENDLESS",
    "FALSE",
    "OBJECTIVES",
    "TIE",
    "TINY",
    "TRUE",
    "Absolute",
    "Active",
    "Activity",
    "Algebra",
    "And",
    "Assignment",
    "Bid",
    "BoundEpisode",
    "BoundEpisodes",
    "Builder",
    "Cases",
    "CausalLink",
    "Charge",
    "Circuit",
    "Cnf",
    "Conflict",
    "Context",
    "Diagram",
    "DiagramNode",
    "Distinct",
    "EngineRequest",
    "Factor",
    "Fields",
    "Formula",
    "Graph",
    "Iff",
    "Indicator",
    "Limits",
    "Link",
    "Literal",
    "Lookup",
    "Member",
    "Not",
    "Or",
    "Parts",
    "PluginInfo",
    "Precedence",
    "PrepareRequest",
    "Prepared",
    "Problem",
    "Product",
    "ReadRequest",
    "Record",
    "Registers",
    "Rows",
    "Rule",
    "SelfBuilding",
    "Setting",
    "Slot",
    "Ssat",
    "StageRequest",
    "Sum",
    "Tabulation",
    "TemporalNetwork",
    "Term",
    "Time",
    "Value",
    "ValueTable",
    "Vectors",
    "Wide",
    "Within",
    "acceptable",
    "all_of",
    "any_of",
    "brief",
    "chance_variables",
    "conjuncts",
    "decide",
    "decode",
    "episodes_of",
    "extent",
    "guard_reader",
    "has_schedule",
    "holds",
    "hookimpl",
    "in_file",
    "indices_in",
    "inside",
    "listing",
    "located",
    "mask_of",
    "memory_room",
    "needs_module",
    "negation",
    "parse_document",
    "posterior_of",
    "probability_of",
    "problem_of",
    "read_bytes",
    "simplest",
    "suggestion",
    "table_shape",
    "tied_command",
    "top_conjuncts",
    "truth_table",
    "value_text",
    "variable_text",
    "variables_of",
    "weight_factor",
]

# These take time to import, and most solves need few of them.
if not TYPE_CHECKING:
    __getattr__ = loader(
        __name__,
        {
            "framework.tabulation": ["Tabulation"],
            "answers.policy.vectors": ["Vectors"],
            "answers.policy.parts": ["Parts"],
            "logic.arrays": ["table_shape", "truth_table"],
            "logic.ssat.formula": ["Ssat"],
            "logic.ssat.record": ["Record"],
            "answers.policy.circuit": ["Circuit"],
            "problem.registers": ["Registers"],
            "problem.tables.factors": ["Factor", "posterior_of", "probability_of", "weight_factor"],
            "problem.tables.wide": ["Wide"],
            "problem.timing.controllability": ["Conflict"],
            "problem.timing.precedence": ["Precedence"],
            "model.episodic": ["BoundEpisode", "BoundEpisodes", "episodes_of"],
            "model.planning": ["OBJECTIVES"],
            "model.networks.diagram": ["Diagram", "DiagramNode", "chance_variables"],
        },
    )
