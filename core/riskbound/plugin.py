"""What plugins are written against."""

from riskbound.model.prepared import Prepared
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

__all__ = [
    "Charge",
    "Context",
    "EngineRequest",
    "Link",
    "PluginInfo",
    "PrepareRequest",
    "Prepared",
    "Problem",
    "ReadRequest",
    "Rule",
    "Setting",
    "Slot",
    "StageRequest",
    "hookimpl",
]
