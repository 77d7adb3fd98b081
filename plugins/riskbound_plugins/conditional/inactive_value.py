"""Gives each conditional variable one more value, which it takes exactly where it is inactive."""

from riskbound.plugin import PluginInfo, Problem, StageRequest, hookimpl

INFO = PluginInfo(
    summary="one extra value for each conditional variable",
    features=frozenset({"chance", "dependent", "hidden", "costs", "conditional", "contingent", "temporal"}),
    priority=20,
)


@hookimpl
def riskbound_conditional(request: StageRequest) -> Problem:
    """Formulas already count on that value, so only the slots change."""
    return request.problem.without_conditionals()
