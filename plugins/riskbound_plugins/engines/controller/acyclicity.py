"""Reaching the goal as acyclicity, in linear size, with three ways to enforce it; and the quadratic baseline.

A reached node justifies itself by one of its arcs or, for a bounded objective, by all. If justifications form no
cycle, following them from any reached node must end at a goal. Only reached nodes are bound, or a cycle where the
controller never goes would lose a valid plan.
"""

import heapq
import itertools
from collections.abc import Callable
from typing import Any

from riskbound_plugins.engines.controller.cycle_watch import CycleWatch
from riskbound_plugins.engines.controller.encoding import Encoding, Successors
from riskbound_plugins.engines.controller.graphs import Arcs, cycle_clauses


def _justifications(encoding: Encoding) -> Arcs:
    """Require each reached node's justification, and return the arcs that could form a cycle."""
    encoding.require_steps()
    justify = _justify_by_all if encoding.system.bounded else _justify_by_one
    arcs: Arcs = {}
    for node, successors in encoding.arcs():
        literals = {target: encoding.fresh() for target in successors}
        justify(encoding, node, successors, literals)
        if node in literals:
            encoding.add([-literals.pop(node)])
        arcs[node] = literals
    # A goal needs no justification, so no cycle passes through it.
    for node, literals in arcs.items():
        arcs[node] = {target: literal for target, literal in literals.items() if target in arcs}
    return arcs


def _justify_by_all(encoding: Encoding, node: int, successors: Successors, literals: dict[int, int]) -> None:
    """Each arc that a reached node takes is a justification."""
    for target, (acts, update) in successors.items():
        for act in acts:
            encoding.add([-encoding.reached[node], -act, -update, literals[target]])


def _justify_by_one(encoding: Encoding, node: int, successors: Successors, literals: dict[int, int]) -> None:
    """A reached node has a justification, and each justification is an arc that it takes."""
    for target, (acts, update) in successors.items():
        encoding.add([-literals[target], *acts])
        encoding.add([-literals[target], update])
    encoding.add([-encoding.reached[node], *literals.values()])


def _outcome(encoding: Encoding) -> list[int] | None:
    return encoding.solver.get_model() if encoding.solver.solve() else None


def _lazy_cycles(encoding: Encoding) -> list[int] | None:
    """Forbid the cycles of each model, until one has none."""
    arcs = _justifications(encoding)
    while encoding.solver.solve():
        model = encoding.solver.get_model()
        clauses = cycle_clauses(arcs, set(model))
        if not clauses:
            return model
        for clause in clauses:
            encoding.add(clause)
    return None


def _vertex_elimination(encoding: Encoding) -> list[int] | None:
    """Rankooh and Rintanen: removing a node joins each arc into it with each arc out of it.

    A cycle loses a node at each removal on it, until it is two opposite paths, which a clause forbids.
    """
    paths = _Paths(encoding, _justifications(encoding))
    # In the order of networkx's treewidth_min_degree, solves took 0.9 to 2 times as long, besides its import.
    queue = sorted((paths.work(node), node) for node in paths.out_of)
    while queue:
        work, node = heapq.heappop(queue)
        if node not in paths.out_of or work != paths.work(node):
            continue  # the entry is out of date
        for neighbour in paths.remove(node):
            heapq.heappush(queue, (paths.work(neighbour), neighbour))
    return _outcome(encoding)


class _Paths:
    """Literals that hold wherever justifications lead from one remaining node to another through removed ones."""

    def __init__(self, encoding: Encoding, arcs: Arcs) -> None:
        self._encoding = encoding
        self.out_of: Arcs = {node: {} for node in arcs}
        self._into: Arcs = {node: {} for node in arcs}
        for source, literals in arcs.items():
            for target, literal in literals.items():
                encoding.add([-literal, self._new(source, target)])

    def _new(self, source: int, target: int) -> int:
        path = self._encoding.fresh()
        self.out_of[source][target] = self._into[target][source] = path
        return path

    def work(self, node: int) -> int:
        """How many clauses its removal takes."""
        return len(self._into[node]) * len(self.out_of[node])

    def remove(self, node: int) -> set[int]:
        """Join the paths through the node, and return its neighbours."""
        add = self._encoding.add
        sources = self._into.pop(node)
        targets = self.out_of.pop(node)
        for (source, first), (target, second) in itertools.product(sources.items(), targets.items()):
            if source == target:
                add([-first, -second])
            else:
                joined = self.out_of[source].get(target) or self._new(source, target)
                add([-first, -second, joined])
        for source in sources:
            del self.out_of[source][node]
        for target in targets:
            del self._into[target][node]
        return {*sources, *targets}


def _propagator(encoding: Encoding) -> list[int] | None:
    """Let the solver hear of each cycle while it searches."""
    watch = CycleWatch(_justifications(encoding))
    solver: Any = encoding.solver  # its backend has the feature "propagators"
    solver.connect_propagator(watch)
    for literal in watch.ends:
        solver.observe(literal)
    return _outcome(encoding)


def _quadratic(encoding: Encoding) -> list[int] | None:
    """Formulas (8) to (10) of the paper, with the arcs of (10) turned round: a goal within i steps, for every i."""
    arcs = _justifications(encoding)
    within = dict.fromkeys(arcs, -encoding.true)  # none of these nodes is a goal, so none is within 0 steps
    for _ in range(len(arcs)):
        nearer = within
        within = {node: encoding.fresh() for node in arcs}
        # Every justification must lead to a node that is nearer.
        for node, literals in arcs.items():
            for target, literal in literals.items():
                encoding.add([-within[node], -literal, nearer[target]])
    for node, literal in within.items():
        encoding.add([-encoding.reached[node], literal])
    return _outcome(encoding)


METHODS: dict[str, Callable[[Encoding], list[int] | None]] = {
    "cycles": _lazy_cycles,
    "elimination": _vertex_elimination,
    "propagator": _propagator,
    "quadratic": _quadratic,
}
