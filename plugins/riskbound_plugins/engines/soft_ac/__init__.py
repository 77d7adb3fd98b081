"""Depth-first branch and bound with soft arc consistency, for models that are mostly cost tables."""

from riskbound import Result
from riskbound.plugin import Bid, EngineRequest, PluginInfo, hookimpl, needs_module
from riskbound_plugins.common import single
from riskbound_plugins.common.effort import written_size

INFO = PluginInfo(
    summary="branch and bound with existential directional arc consistency",
    features=frozenset({"conditional", "costs"}),
    priority=30,
    unavailable=needs_module("riskbound_plugins.engines.soft_ac.network"),
)


@hookimpl
def riskbound_bid(request: EngineRequest) -> Bid | None:
    """It is strong on dense cost tables, where cores are weak."""
    if not request.problem.charges:
        return None
    return Bid(0.1 + 1e-5 * written_size(request.problem), "it is a sum of cost tables", spread=1000)


@hookimpl
def riskbound_engine(request: EngineRequest) -> Result:
    from riskbound_plugins.engines.soft_ac.network import Network
    from riskbound_plugins.engines.soft_ac.tables import cost_tables

    names = list(request.problem.sizes)
    best: list[dict[str, int]] = []
    tables, ceiling = cost_tables(request.problem)

    def improved(values: list[int]) -> None:
        best[:] = [dict(zip(names, values, strict=True))]
        single.offer(request, best[0])

    Network(list(request.problem.sizes.values()), tables, ceiling).minimise(improved, request.context.progress)
    return single.result_of(request, best)
