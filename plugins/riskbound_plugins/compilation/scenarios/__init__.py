"""Compiles a problem with few chance outcomes by writing them all into one MaxSAT problem."""

from riskbound.plugin import PluginInfo, StageRequest, hookimpl
from riskbound.policy.table import ValueTable

INFO = PluginInfo(
    summary="MaxSAT over the tree of chance outcomes, for problems with few of them",
    features=frozenset({"chance", "dependent", "auxiliary"}),
)


@hookimpl
def riskbound_compilation(request: StageRequest) -> ValueTable:
    from riskbound.policy.circuit import Circuit
    from riskbound.ssat.encoding import encode
    from riskbound_plugins.compilation.scenarios.tree import ScenarioTree

    backend = request.context.backend("sat", ["assumptions"])
    encoding = encode(request.problem)
    tree = ScenarioTree(encoding.ssat, request.context.progress)
    request.context.progress("MaxSAT")
    model = backend.maxsat(tree.clauses, tree.weights()).compute()
    return Circuit.recording(encoding, tree.record(model))
