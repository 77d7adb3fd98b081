"""Reaching the goal as acyclicity, in linear size, with three ways to enforce it; and the quadratic baseline.

A reached node justifies itself by one of its arcs or, for a bounded objective, by all. Justifications must form
no cycle. Only reached nodes are bound, or a cycle where the controller never goes would lose a valid plan.
"""

import heapq
import itertools
from collections.abc import Callable
from typing import Any, cast

from riskbound_plugins.engines.controller.encoding import Encoding
from riskbound_plugins.engines.controller.graphs import cycles

Arcs = dict[int, dict[int, int]]  # source, target, literal


def _justifications(encoding: Encoding) -> Arcs:
    encoding.require_steps()
    justified: Arcs = {}
    for node, arcs in encoding.arcs():
        own = justified[node] = {target: encoding.fresh() for target in arcs}
        for target, (acts, update) in arcs.items():
            if encoding.system.bounded:
                for act in acts:
                    encoding.add([-encoding.reached[node], -act, -update, own[target]])
            else:
                encoding.add([-own[target], *acts])
                encoding.add([-own[target], update])
        if not encoding.system.bounded:
            encoding.add([-encoding.reached[node], *own.values()])
        if node in own:
            encoding.add([-own.pop(node)])
    return {node: {target: j for target, j in own.items() if target in justified} for node, own in justified.items()}


def _outcome(encoding: Encoding) -> list[int] | None:
    return encoding.solver.get_model() if encoding.solver.solve() else None


def _cycle_clauses(arcs: Arcs, true: set[int]) -> list[list[int]]:
    graph = {node: [target for target, literal in own.items() if literal in true] for node, own in arcs.items()}
    return [[-arcs[a][b] for a, b in itertools.pairwise([*cycle, cycle[0]])] for cycle in cycles(graph)]


def _lazy_cycles(encoding: Encoding) -> list[int] | None:
    arcs = _justifications(encoding)
    while (model := _outcome(encoding)) is not None and (clauses := _cycle_clauses(arcs, set(model))):
        for clause in clauses:
            encoding.add(clause)
    return model


def _vertex_elimination(encoding: Encoding) -> list[int] | None:
    """Rankooh and Rintanen: removing a node joins each arc into it with each arc out of it."""
    out_of = _justifications(encoding)
    paths = {node: {target: encoding.fresh() for target in own} for node, own in out_of.items()}
    into: Arcs = {node: {} for node in paths}
    for node, own in paths.items():
        for target, path in own.items():
            into[target][node] = path
            encoding.add([-out_of[node][target], path])
    queue = sorted((len(into[node]) * len(paths[node]), node) for node in paths)
    while queue:
        work, node = heapq.heappop(queue)
        if node not in paths or work != len(into[node]) * len(paths[node]):
            continue
        sources, targets = into.pop(node), paths.pop(node)
        for (source, first), (target, second) in itertools.product(sources.items(), targets.items()):
            if source != target and target not in paths[source]:
                paths[source][target] = into[target][source] = encoding.fresh()
            encoding.add([-first, -second, *([paths[source][target]] if source != target else [])])
        for other in {*sources, *targets}:
            paths[other].pop(node, None)
            into[other].pop(node, None)
            heapq.heappush(queue, (len(into[other]) * len(paths[other]), other))
    return _outcome(encoding)


class _CycleWatch:
    """CaDiCaL's external propagator: it reports a cycle as soon as an assignment closes one."""

    is_lazy = False

    def __init__(self, arcs: Arcs) -> None:
        self.arcs, self.ends = arcs, {literal: (a, b) for a, own in arcs.items() for b, literal in own.items()}
        self.true: dict[int, dict[int, int]] = {node: {} for node in arcs}
        self.levels: list[list[int]] = [[]]
        self.pending: list[list[int]] = []

    def on_assignment(self, literal: int, fixed: bool = False) -> None:
        if literal > 0:
            source, target = self.ends[literal]
            self.true[source][target] = literal
            self.levels[0 if fixed else -1].append(literal)
            paths = {target: [-literal]}
            for node in (reached := [target]):
                for other, arc in self.true[node].items():
                    if other not in paths:
                        paths[other] = [*paths[node], -arc]
                        reached.append(other)
                if source in paths:
                    self.pending.append(paths[source])
                    return

    def on_new_level(self) -> None:
        self.levels.append([])

    def on_backtrack(self, level: int) -> None:
        while len(self.levels) > level + 1:
            for source, target in map(self.ends.__getitem__, self.levels.pop()):
                self.true[source].pop(target, None)

    def check_model(self, model: list[int]) -> bool:
        clauses = _cycle_clauses(self.arcs, set(model))
        self.pending += clauses
        return not clauses

    def add_clause(self) -> list[int]:
        return self.pending.pop() if self.pending else []

    def decide(self) -> int:
        return 0

    def propagate(self) -> list[int]:
        return []

    def provide_reason(self, literal: int) -> list[int]:
        raise LookupError("nothing is propagated, so no reason is owed")


def _propagator(encoding: Encoding) -> list[int] | None:
    watch, solver = _CycleWatch(_justifications(encoding)), cast(Any, encoding.solver)
    solver.connect_propagator(watch)
    for literal in watch.ends:
        solver.observe(literal)
    return _outcome(encoding)


def _quadratic(encoding: Encoding) -> list[int] | None:
    """Formulas (8) to (10) of the paper, with the arcs of (10) turned round: a goal within i steps, for every i."""
    arcs = _justifications(encoding)
    within = dict.fromkeys(arcs, -encoding.true)
    for _ in arcs:
        # Here every justification must lead to a node that is nearer.
        nearer, within = within, {node: encoding.fresh() for node in arcs}
        for node, own in arcs.items():
            for target, literal in own.items():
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
