"""Compiles by top-down AND/OR search over a clausal encoding of the problem."""

from riskbound.compiled import needs_compiled
from riskbound.plugin import PluginInfo, StageRequest, hookimpl
from riskbound.policy.table import ValueTable

INFO = PluginInfo(
    summary="AND/OR search with clause learning, components, caching and bounds",
    features=frozenset({"chance", "dependent", "auxiliary"}),
    priority=10,
    unavailable=needs_compiled("riskbound.ssat.search"),
)


@hookimpl
def riskbound_compilation(request: StageRequest) -> ValueTable:
    from riskbound.policy.circuit import Circuit
    from riskbound.ssat.encoding import encode
    from riskbound.ssat.solver import best_strategy

    encoding = encode(request.problem)

    def report(low: float, high: float) -> None:
        request.context.bounds(low * encoding.scales[0], high * encoding.scales[0])
        request.context.progress("searching")

    return Circuit.recording(encoding, best_strategy(encoding.ssat, report))
