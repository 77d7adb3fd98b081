"""Compiles a problem with few chance outcomes by writing them all into one MaxSAT problem."""

from riskbound.plugin import Bid, PluginInfo, StageRequest, ValueTable, hookimpl

INFO = PluginInfo(
    summary="MaxSAT over the tree of chance outcomes, for problems with few of them",
    features=frozenset({"chance", "dependent", "auxiliary"}),
)
_FEW_COINS = 10


@hookimpl
def riskbound_bid(request: StageRequest) -> Bid | None:
    """It suits clausal problems with few coins."""
    coins = sum(slot.kind == "chance" for slot in request.problem.slots)
    if request.problem.clausal and coins <= _FEW_COINS:
        return Bid(2, f"it has only {coins} coins", spread=1000)
    return None


@hookimpl
def riskbound_compilation(request: StageRequest) -> ValueTable:
    """Refuses a problem whose tree of outcomes is too large to write out."""
    from riskbound_plugins.common.sat.stochastic import encode
    from riskbound_plugins.compilation.scenarios.tree import ScenarioTree

    backend = request.context.backend("sat", ["assumptions"])
    encoding = encode(request.problem)
    tree = ScenarioTree(encoding.ssat, request.context.progress)
    request.context.progress("MaxSAT")
    model = backend.maxsat(tree.clauses, tree.weights()).compute()
    return encoding.circuit(tree.record(model))
