"""Compiles to a binary decision diagram, on the configured `bdd` backend."""

from riskbound.plugin import PluginInfo, StageRequest, hookimpl
from riskbound.policy.table import ValueTable

INFO = PluginInfo(
    summary="a binary decision diagram, built from the constraints up",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary"}),
    priority=20,
)


@hookimpl
def riskbound_compilation(request: StageRequest) -> ValueTable:
    problem, context = request.problem, request.context
    backend = context.backend("bdd")
    if problem.clausal:
        from riskbound_plugins.compilation.bdd.clausal import compile_clauses

        return compile_clauses(problem, backend, context)
    from riskbound.diagrams.binary import BinaryAlgebra
    from riskbound.diagrams.evaluation import compile_diagram

    return compile_diagram(problem, BinaryAlgebra(backend, problem.sizes), context)
