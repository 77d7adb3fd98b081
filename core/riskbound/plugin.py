"""What plugins are written against."""

from riskbound.problem import Charge, Link, Problem, Rule, Slot
from riskbound.runtime.context import Context
from riskbound.runtime.hooks import EngineRequest, PluginInfo, ReadRequest, Setting, StageRequest, hookimpl

__all__ = [
    "Charge",
    "Context",
    "EngineRequest",
    "Link",
    "PluginInfo",
    "Problem",
    "ReadRequest",
    "Rule",
    "Setting",
    "Slot",
    "StageRequest",
    "hookimpl",
]
