"""Whether one fixed decision does as well as seeing everything first (Fargier et al., definitions 12 and 13).

It is strongly universal if no possible world defeats it, and universal if any that does defeats all decisions.
Each is one question for a SAT solver, so neither rests on comparing floats.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from riskbound import Result
from riskbound.plugin import Builder, EngineRequest, PluginInfo, Problem, Slot, Value, all_of, hookimpl
from riskbound_plugins.common.single import domains_of

if TYPE_CHECKING:
    from riskbound_plugins.common.sat.encoding import SatEncoding

INFO = PluginInfo(summary="says whether a decision that sees nothing is universal")


@hookimpl
def riskbound_review(request: EngineRequest, result: Result) -> Mapping[str, Any] | None:
    """Only a fixed decision under chance is reviewed."""
    if request.observe != "none" or result.assignment is None or "chance" not in request.problem.features:
        return None
    # The answer is known already, and must not be lost if a limit is reached here.
    request.context.offer(assignment=result.assignment, success_probability=result.success_probability)
    return _universality(request, result.assignment)


def _universality(request: EngineRequest, decided: Mapping[str, Value]) -> dict[str, bool]:
    from riskbound_plugins.common.sat.encoding import SatEncoding

    problem = _only_rules(request)
    success = all_of(rule.formula for rule in problem.rules)
    decisions = [slot for slot in problem.slots if slot.kind == "decision"]
    solver = request.context.backend("sat", ["assumptions"]).solver()
    encoding = SatEncoding(problem.sizes, solver.add_clause)

    # Is there a possible world in which the decision fails?
    encoding.require_possible(problem.slots)
    _fix(encoding, decisions, decided, domains_of(request))
    encoding.add([encoding.implying(~encoding.builder(success))])
    if not solver.solve():
        return {"universal": True, "strongly_universal": True}
    if _influence_chance(decisions, problem):  # another decision would meet other worlds
        return {"strongly_universal": False}

    # Does a second copy of the decisions succeed in such a world?
    for slot in decisions:
        encoding.gates.values[slot.name] = encoding.one_of(slot.size)
    encoding.builder = Builder(encoding.gates, problem.sizes)
    encoding.require_possible(decisions)
    encoding.require([success])
    return {"universal": not solver.solve(), "strongly_universal": False}


def _only_rules(request: EngineRequest) -> Problem:
    """The problem with no conditions, costs or links."""
    problem = replace(request.problem.without_conditionals(), charges=())
    preferred = request.context.candidates("temporal", problem.features)[0]
    plain: Problem = request.context.run("temporal", problem, preferred)
    return plain


def _fix(
    encoding: SatEncoding, decisions: Sequence[Slot], decided: Mapping[str, Value], domains: Mapping[str, Any]
) -> None:
    """Each decision takes its decided value, or else is inactive."""
    for slot in decisions:
        domain = domains[slot.name]
        index = domain.index(decided[slot.name]) if slot.name in decided else 0
        gates = encoding.gates.values[slot.name]
        inactive = gates[len(domain) :]
        encoding.add([gate.literal for gate in (gates[index], *inactive)])


def _influence_chance(decisions: Sequence[Slot], problem: Problem) -> bool:
    names = {slot.name for slot in decisions}
    return any(not names.isdisjoint(slot.parents) for slot in problem.slots if slot.kind == "chance")
