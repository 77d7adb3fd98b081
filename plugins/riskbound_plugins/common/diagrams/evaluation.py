"""From a problem and a diagram algebra to the value of every history."""

import itertools
from collections.abc import Sequence
from functools import partial
from typing import Any, Protocol

from riskbound.plugin import Algebra, Builder, Context, Iff, Member, Problem, ValueTable
from riskbound_plugins.common.diagrams.flat import FlatDiagram
from riskbound_plugins.common.diagrams.layers import back_up, layered_graph
from riskbound_plugins.common.diagrams.money import money_for
from riskbound_plugins.common.diagrams.unfolding import Unfolding, guard_functions, unfold


class DiagramAlgebra(Algebra, Protocol):
    """An algebra of ordered diagrams that follow the problem's order."""

    def export(self, roots: Sequence[Any]) -> FlatDiagram: ...


def compile_diagram(problem: Problem, algebra: DiagramAlgebra, context: Context) -> ValueTable:
    """Build the diagram of success in the algebra, and evaluate it."""
    builder = Builder(algebra, problem.sizes)
    auxiliary = [slot for slot in problem.slots if slot.kind == "auxiliary"]
    formulas = [Iff((Member(slot.name, 0b10), slot.definition)) for slot in auxiliary]
    success = builder.conjunction(
        [*formulas, *(rule.formula for rule in problem.rules)], partial(context.progress, "conjoining constraints")
    )
    guards = guard_functions(problem, builder)
    charged = [builder(charge.guard) if charge.amount else builder.false for charge in problem.charges]
    diagram = algebra.export([success, *itertools.chain(*guards), *charged])
    roots = iter(diagram.roots[1:])
    guard_roots = [[next(roots) for _ in functions] for functions in guards]
    with money_for(problem) as money:
        prices: dict[int, Any] = {}
        for root, charge in zip(roots, problem.charges, strict=True):
            prices[root] = prices.get(root, 0) + money.amount(charge.amount)
        unfolding = unfold(problem, diagram, guard_roots, prices, money, partial(context.progress, "evaluating"))
        return _evaluate(unfolding, problem, context)


def _evaluate(unfolding: Unfolding, problem: Problem, context: Context) -> ValueTable:
    if "hidden" in problem.features:
        from riskbound_plugins.common.diagrams.beliefs import over_beliefs

        unfolding = over_beliefs(unfolding, partial(context.progress, "tracking beliefs"))
    if problem.charges:
        from riskbound_plugins.common.diagrams.cheapest import cheapest_table

        return cheapest_table(unfolding, problem, context)
    values = [unfolding.final]
    for layer in reversed(unfolding.layers):
        values.append(back_up(layer, values[-1][layer.children]))
    chances = [layer.weights for layer in unfolding.layers] if "hidden" in problem.features else None
    return layered_graph([layer.children for layer in unfolding.layers], values=values[::-1], chances=chances)
