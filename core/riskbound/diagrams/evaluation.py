"""From a problem and a diagram algebra to the value of every history."""

import itertools
from collections.abc import Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np

from riskbound.diagrams.flat import FlatDiagram
from riskbound.diagrams.unfolding import Floats, Layer, Unfolding, guard_functions, unfold
from riskbound.logic.builder import Algebra, Builder
from riskbound.logic.nodes import Iff, Member
from riskbound.policy.graph import Graph
from riskbound.policy.table import ValueTable
from riskbound.problem import Problem
from riskbound.runtime.context import Context
from riskbound.tolerance import TINY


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
    diagram = algebra.export([success, *itertools.chain(*guards)])
    roots = iter(diagram.roots[1:])
    guard_roots = [[next(roots) for _ in functions] for functions in guards]
    return _graph(unfold(problem, diagram, guard_roots, partial(context.progress, "evaluating")))


def _graph(unfolding: Unfolding) -> Graph:
    values = [unfolding.succeeded.astype(np.float64)]
    for layer in reversed(unfolding.layers):
        values.append(back_up(layer, values[-1][layer.children]))
    return Graph.of(
        sizes=[layer.children.shape[1] for layer in unfolding.layers],
        widths=[len(each) for each in reversed(values)],
        children=np.concatenate([np.empty(0, np.int32), *(layer.children.ravel() for layer in unfolding.layers)]),
        values=np.concatenate(values[::-1]),
    )


def back_up(layer: Layer, below: Floats) -> Floats:
    """Each state's success probability from those of its children."""
    possible = layer.weights > 0
    best: Floats = np.where(possible, below, 0).max(axis=1)
    if layer.slot.kind == "decision":
        return best
    # A mean lies between its extremes. Holding it there keeps certainty at exactly 1 and underflow above 0.
    worst = np.where(possible, below, 1).min(axis=1)
    mean: Floats = np.maximum((layer.weights * below).sum(axis=1), np.maximum(worst, TINY))
    return np.minimum(mean, best, out=mean)
