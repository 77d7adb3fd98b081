"""Whether one fixed decision does as well as seeing everything first (Fargier et al., definitions 12 and 13)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from riskbound import Result
from riskbound.plugin import Builder, EngineRequest, PluginInfo, Value, all_of, hookimpl

INFO = PluginInfo(summary="says whether a decision that sees nothing is universal")


@hookimpl
def riskbound_review(request: EngineRequest, result: Result) -> Mapping[str, Any] | None:
    """Only a fixed decision under chance is reviewed."""
    if request.observe != "none" or result.assignment is None or "chance" not in request.problem.features:
        return None
    request.context.offer(assignment=result.assignment, success_probability=result.success_probability)
    return _universality(request, result.assignment)


def _universality(request: EngineRequest, decided: Mapping[str, Value]) -> dict[str, bool]:
    """It is strongly universal if no possible world defeats it, and universal if any that does defeats all.

    Each is one question for a SAT solver, so neither rests on comparing floats.
    """
    from riskbound_plugins.common.sat.encoding import SatEncoding
    from riskbound_plugins.common.single import domains_of

    context, domains = request.context, domains_of(request)
    problem = replace(request.problem.without_conditionals(), charges=())
    plain = context.run("temporal", problem, context.candidates("temporal", problem.features)[0])
    success = all_of(rule.formula for rule in plain.rules)
    decisions, chance = ([slot for slot in plain.slots if slot.kind == kind] for kind in ("decision", "chance"))
    solver = context.backend("sat", ["assumptions"]).solver()
    encoding = SatEncoding(plain.sizes, solver.add_clause)
    encoding.require_possible(plain.slots)
    for slot in decisions:
        values, domain = encoding.gates.values[slot.name], domains[slot.name]
        taken = values[domain.index(decided[slot.name]) if slot.name in decided else 0]
        inactive = values[len(domain) :]
        encoding.add([taken.literal, *(value.literal for value in inactive)])
    encoding.add([encoding.implying(~encoding.builder(success))])
    if not solver.solve():
        return {"universal": True, "strongly_universal": True}
    decided_names = {slot.name for slot in decisions}
    if any(decided_names.intersection(slot.parents) for slot in chance):  # another decision would meet other worlds
        return {"strongly_universal": False}
    encoding.gates.values.update({slot.name: encoding.one_of(slot.size) for slot in decisions})
    encoding.builder = Builder(encoding.gates, plain.sizes)
    encoding.require_possible(decisions)
    encoding.require([success])
    return {"universal": not solver.solve(), "strongly_universal": False}
