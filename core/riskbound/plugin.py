"""What plugins are written against."""

from riskbound.logic.builder import Algebra, Builder
from riskbound.logic.nodes import FALSE, TRUE, Formula, Member, SelfBuilding, all_of, any_of, negation, variables_of
from riskbound.logic.truth import holds
from riskbound.model.prepared import Prepared
from riskbound.policy.graph import Graph
from riskbound.problem import Charge, Link, Problem, Rule, Slot
from riskbound.runtime.context import Context
from riskbound.runtime.hooks import (
    EngineRequest,
    PluginInfo,
    PrepareRequest,
    ReadRequest,
    Setting,
    StageRequest,
    hookimpl,
)
from riskbound.timing.schedules import has_schedule

__all__ = [
    "FALSE",
    "TRUE",
    "Algebra",
    "Builder",
    "Charge",
    "Context",
    "EngineRequest",
    "Formula",
    "Graph",
    "Link",
    "Member",
    "PluginInfo",
    "PrepareRequest",
    "Prepared",
    "Problem",
    "ReadRequest",
    "Rule",
    "SelfBuilding",
    "Setting",
    "Slot",
    "StageRequest",
    "all_of",
    "any_of",
    "has_schedule",
    "holds",
    "hookimpl",
    "negation",
    "variables_of",
]
