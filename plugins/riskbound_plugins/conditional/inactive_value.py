"""Gives each conditional variable one more value, which it takes exactly where it is inactive."""

from dataclasses import replace

from riskbound.logic.nodes import TRUE
from riskbound.plugin import PluginInfo, Problem, StageRequest, hookimpl
from riskbound.problem import with_inactive_value

INFO = PluginInfo(
    summary="one extra value for each conditional variable",
    features=frozenset({"chance", "dependent", "conditional", "temporal"}),
    priority=20,
)


@hookimpl
def riskbound_conditional(request: StageRequest) -> Problem:
    slots = (slot if slot.active is TRUE else with_inactive_value(slot, slot.active) for slot in request.problem.slots)
    return replace(request.problem, slots=tuple(slots))
