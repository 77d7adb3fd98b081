"""Best-first search over the levels of the cost choices.

A node gives each choice a lowest level, and sometimes a highest. Its candidate puts every choice at its lowest.
A conflict is a set of levels that cannot all be kept, and its constituent kernels each lift one choice past it.
"""

import heapq
import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from riskbound.plugin import Assignment, Context, Problem
from riskbound_plugins.common.sat.encoding import encode_decisions
from riskbound_plugins.common.sat.objective import cost_ladders

Conflict = tuple[tuple[int, int], ...]  # (choice, level)
_MOST_TO_MINIMISE = 40


class _Node(NamedTuple):
    cost: int
    lowest: Mapping[int, int]
    highest: Mapping[int, int]


class Search:
    def __init__(self, problem: Problem, context: Context) -> None:
        self.problem, self.context = problem, context
        self.solver = context.backend("sat", ["assumptions"]).solver()
        self.encoding = encode_decisions(problem, self.solver.add_clause)
        self.ladders = cost_ladders(problem, self.encoding)
        self.heights = [[0, *itertools.accumulate(rung.step for rung in ladder)] for ladder in self.ladders]
        self.levels = {rung.within: (c, k) for c, ladder in enumerate(self.ladders) for k, rung in enumerate(ladder)}
        self.conflicts: list[Conflict] = []

    def cheapest_first(self) -> Iterator[Assignment]:
        ties = itertools.count()
        queue = [(0, 0, _Node(0, {}, {}))]
        while queue:
            bound, _, node = heapq.heappop(queue)
            self.context.progress("conflicts learnt", len(self.conflicts))
            unresolved = [c for c in self.conflicts if all(node.lowest.get(choice, 0) <= level for choice, level in c)]
            if not unresolved:
                yield from self.test(node)
                unresolved = self.conflicts[-1:]
            estimate = self.estimate(node, unresolved)
            if estimate is not None and estimate > bound:
                heapq.heappush(queue, (estimate, -next(ties), node))
            elif estimate is not None:
                for child in self.children(node, min(unresolved, key=lambda c: len(self.kernels(node, c)))):
                    heapq.heappush(queue, (max(bound, child.cost), -next(ties), child))

    def test(self, node: _Node) -> Iterator[Assignment]:
        """Yield the candidate's solutions until it has no more, then learn the conflict that says so."""
        levels = ((ladder, node.lowest.get(choice, 0)) for choice, ladder in enumerate(self.ladders))
        assumptions = [ladder[level].within for ladder, level in levels if level < len(ladder)]
        while self.solver.solve(assumptions):
            assignment = self.encoding.assignment(set(self.solver.get_model()))
            if not self.encoding.rejects_timing(self.problem, assignment):
                yield assignment
                self.encoding.exclude(assignment)
        core = list(self.solver.get_core() or ()) if assumptions else []
        for literal in list(core) if len(core) <= _MOST_TO_MINIMISE else ():
            if not self.solver.solve(rest := [other for other in core if other != literal]):
                core = rest
        self.conflicts.append(tuple(sorted(self.levels[literal] for literal in core)))

    def kernels(self, node: _Node, conflict: Conflict) -> list[tuple[int, int, int]]:
        """(added cost, choice, level) for each choice that the node still lets past the conflict."""
        return [
            (self.heights[choice][level + 1] - self.heights[choice][node.lowest.get(choice, 0)], choice, level)
            for choice, level in conflict
            if node.highest.get(choice, level + 1) > level
        ]

    def estimate(self, node: _Node, unresolved: list[Conflict]) -> int | None:
        """An admissible bound; None for a dead end. Each conflict claims its least price from every kernel's choice."""
        claimed: dict[int, int] = {}
        bound = node.cost
        for kernels in sorted((self.kernels(node, conflict) for conflict in unresolved), key=len):
            if not kernels:
                return None
            price = min(added - claimed.get(choice, 0) for added, choice, _ in kernels)
            if price > 0:
                bound += price
                claimed.update({choice: claimed.get(choice, 0) + price for _, choice, _ in kernels})
        return bound

    def children(self, node: _Node, conflict: Conflict) -> Iterator[_Node]:
        """Each keeps the choices of its elder siblings within the conflict, so no two share a candidate."""
        highest = node.highest
        for added, choice, level in sorted(self.kernels(node, conflict)):
            yield _Node(node.cost + added, {**node.lowest, choice: level + 1}, highest)
            highest = {**highest, choice: level}
