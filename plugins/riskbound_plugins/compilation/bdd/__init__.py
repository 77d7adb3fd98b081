"""Compiles to a binary decision diagram, on the configured `bdd` backend."""

from typing import Any

from riskbound.plugin import Context, PluginInfo, Problem, StageRequest, hookimpl
from riskbound.policy.table import ValueTable

INFO = PluginInfo(
    summary="a binary decision diagram, built from the constraints up",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary"}),
    priority=20,
)


@hookimpl
def riskbound_compilation(request: StageRequest) -> ValueTable:
    backend = request.context.backend("bdd")
    try:
        return _compile(request.problem, backend, request.context)
    except Exception as error:
        if hasattr(backend, "is_out_of_memory") and backend.is_out_of_memory(error):
            raise MemoryError from None
        raise


def _compile(problem: Problem, backend: Any, context: Context) -> ValueTable:
    if problem.clausal:
        from riskbound_plugins.compilation.bdd.clausal import compile_clauses

        return compile_clauses(problem, backend, context)
    from riskbound.diagrams.binary import BinaryAlgebra
    from riskbound.diagrams.evaluation import compile_diagram

    return compile_diagram(problem, BinaryAlgebra(backend, problem.sizes), context)
