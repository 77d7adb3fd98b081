"""Compiles by top-down AND/OR search over a clausal encoding of the problem."""

from riskbound.plugin import Bid, PluginInfo, Ssat, StageRequest, ValueTable, hookimpl
from riskbound_plugins.common.effort import is_tiny

INFO = PluginInfo(
    summary="AND/OR search with clause learning, components, caching and bounds",
    features=frozenset({"chance", "dependent", "auxiliary"}),
    priority=10,
    unavailable=Ssat.why_no_search,
)


@hookimpl
def riskbound_bid(request: StageRequest) -> Bid | None:
    """It wins most clausal problems."""
    if not request.problem.clausal:
        return None
    if is_tiny(request.problem):
        return Bid(1e-3, "the problem is tiny", spread=1)
    return Bid(1, "it is clausal", spread=1000)


@hookimpl
def riskbound_compilation(request: StageRequest) -> ValueTable:
    from riskbound_plugins.common.sat.stochastic import encode

    encoding = encode(request.problem)

    def report(low: float, high: float) -> None:
        request.context.bounds(low * encoding.scales[0], high * encoding.scales[0])
        request.context.progress("searching")

    return encoding.circuit(encoding.ssat.search(report))
