"""Compiles to a reduced multi-valued decision diagram with one level for each variable."""

from riskbound.compiled import needs_compiled
from riskbound.plugin import PluginInfo, StageRequest, hookimpl
from riskbound.policy.table import ValueTable

INFO = PluginInfo(
    summary="a multi-valued decision diagram with one level for each variable",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary"}),
    priority=30,
    unavailable=needs_compiled("riskbound_plugins.compilation.mdd.store"),
)


@hookimpl
def riskbound_compilation(request: StageRequest) -> ValueTable:
    from riskbound.diagrams.evaluation import compile_diagram
    from riskbound_plugins.compilation.mdd.algebra import MddAlgebra

    return compile_diagram(request.problem, MddAlgebra(request.problem.sizes), request.context)
