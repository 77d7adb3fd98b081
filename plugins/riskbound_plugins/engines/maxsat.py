"""The cheapest solutions by core-guided MaxSAT, with negative cycles added as they are met."""

from collections.abc import Iterator

from riskbound import Result, Solution, single
from riskbound.logic.truth import Assignment
from riskbound.plugin import EngineRequest, PluginInfo, hookimpl

INFO = PluginInfo(summary="RC2 on the `sat` backend", features=single.FEATURES | {"ranking"}, priority=70)


@hookimpl
def riskbound_engine(request: EngineRequest) -> Result:
    return single.result_of(request, _cheapest_first(request))


@hookimpl
def riskbound_solutions(request: EngineRequest) -> Iterator[Solution]:
    return single.solutions_of(request, _cheapest_first(request))


def _cheapest_first(request: EngineRequest) -> Iterator[Assignment]:
    from riskbound.sat.encoding import encode_decisions
    from riskbound.sat.interface import Clause
    from riskbound.sat.objective import cost_ladders

    backend = request.context.backend("sat", ["assumptions"])
    clauses: list[Clause] = []
    encoding = encode_decisions(request.problem, clauses.append)
    soft = dict(rung for ladder in cost_ladders(request.problem, encoding) for rung in ladder)
    solver = backend.maxsat(clauses, soft)
    encoding.add = solver.add_clause
    while (model := solver.compute()) is not None:
        request.context.progress("MaxSAT")
        assignment = encoding.assignment(model)
        if not encoding.rejects_timing(request.problem, assignment):
            yield assignment
            encoding.exclude(assignment)
