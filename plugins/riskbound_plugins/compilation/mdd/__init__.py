"""Compiles to a reduced multi-valued decision diagram with one level for each variable."""

from riskbound.plugin import Bid, PluginInfo, StageRequest, ValueTable, hookimpl, needs_module

INFO = PluginInfo(
    summary="a multi-valued decision diagram with one level for each variable",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary"}),
    priority=30,
    unavailable=needs_module("riskbound_plugins.compilation.mdd.store"),
)


@hookimpl
def riskbound_bid(request: StageRequest) -> Bid | None:
    """Clauses with many inner decisions need those eliminated early, which this does not do."""
    return None if request.problem.clausal else Bid(1, "it follows the order of play")


@hookimpl
def riskbound_compilation(request: StageRequest) -> ValueTable:
    """Builds the diagram in the order of play, in this plugin's own store, and evaluates it."""
    from riskbound_plugins.common.diagrams.evaluation import compile_diagram
    from riskbound_plugins.compilation.mdd.algebra import MddAlgebra

    return compile_diagram(request.problem, MddAlgebra(request.problem.sizes), request.context)
