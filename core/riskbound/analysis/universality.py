"""Whether one fixed decision does as well as seeing everything first (Fargier et al., definitions 12 and 13)."""

from collections.abc import Mapping
from dataclasses import replace

from riskbound.language.domains import Domain, Value
from riskbound.logic.builder import Builder
from riskbound.logic.nodes import all_of
from riskbound.observation import first_dependence
from riskbound.problem import Problem
from riskbound.runtime.context import Context
from riskbound.sat.encoding import SatEncoding


def universality(
    problem: Problem, domains: Mapping[str, Domain], decided: Mapping[str, Value], context: Context
) -> dict[str, bool]:
    """It is strongly universal if no possible world defeats it, and universal if any that does defeats all.

    Each is one question for a SAT solver, so neither rests on comparing floats.
    """
    plugins = dict(context._chosen)
    plain = context.run("temporal", replace(problem.without_conditionals(), charges=()), "symbolic")
    success = all_of(rule.formula for rule in plain.rules)
    decisions, chance = ([slot for slot in plain.slots if slot.kind == kind] for kind in ("decision", "chance"))
    solver = context.backend("sat", ["assumptions"]).solver()
    context._chosen = plugins
    encoding = SatEncoding(plain.sizes, solver.add_clause)
    encoding.require_possible(plain.slots)
    for slot in decisions:
        values, index = encoding.gates.values[slot.name], domains[slot.name].index(decided.get(slot.name, ""))
        inactive = [values[-1].literal] if domains[slot.name].conditional else []
        encoding.add([values[index or 0].literal, *inactive])
    encoding.add([encoding.implying(~encoding.builder(success))])
    if not solver.solve():
        return {"universal": True, "strongly_universal": True}
    if first_dependence(chance, decisions):  # another decision would meet other worlds
        return {"strongly_universal": False}
    encoding.gates.values.update({slot.name: encoding.one_of(slot.size) for slot in decisions})
    encoding.builder = Builder(encoding.gates, plain.sizes)
    encoding.require_possible(decisions)
    encoding.require([success])
    return {"universal": not solver.solve(), "strongly_universal": False}
