"""The likeliest ways in which a policy fails."""

import heapq
import itertools
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from riskbound.analysis.explanations import described
from riskbound.answers.policy.graph import Graph
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.answers.policy.worlds import Walker
from riskbound.base.errors import Place
from riskbound.base.frozen import FrozenMap
from riskbound.base.tolerance import weighted
from riskbound.logic.nodes import Cnf, variables_of
from riskbound.logic.truth import Assignment, decide, holds, masks_given
from riskbound.model.language.domains import Value
from riskbound.problem.problem import Problem
from riskbound.problem.timing.network import TemporalNetwork

_MOST_STATES = 500_000


@dataclass(frozen=True)
class Failure:
    """A history after which success is impossible, hidden values included.

    `causes` maps places to constraints: one that it breaks, or the temporal ones of a negative cycle. Where the
    history has broken none yet, they are what breaks when the likeliest outcomes follow.
    """

    probability: float
    history: Mapping[str, Value]
    causes: Mapping[str, str]


def likeliest_failures(policy: Policy, count: int = 5) -> list[Failure]:
    """Up to `count` failures that exclude each other, the likeliest first."""
    course, walker = course_of(policy), Walker(course_of(policy))
    problem = course.problem
    # Without hidden variables the cursor alone says whether a history will fail.
    judged = variables_of(*(rule.formula for rule in problem.rules), *(link.guard for link in problem.links))
    remembered = set(judged if course.hidden else ())
    positions = [0, *itertools.accumulate(slot.observed for slot in problem.slots)]
    ties = itertools.count()
    ahead = _likeliest_ahead(walker) if isinstance(course.table, Graph) and not course.hidden else {}

    def key_of(cursor: Any, assignment: Assignment) -> tuple[Any, ...]:
        depth = len(assignment)
        kept = (k for name, k in assignment.items() if name in remembered or walker.still_read(name, depth - 1))
        return depth, cursor, *kept

    queue: list[tuple[float, int, float, Any, tuple[int, ...]]] = [(-1.0, 0, 1.0, course.table.root, ())]
    visits: Counter[Any] = Counter()
    failures: list[Failure] = []
    while queue and len(failures) < count:
        _, _, probability, cursor, indices = heapq.heappop(queue)
        depth, assignment = len(indices), dict(zip(problem.sizes, indices, strict=False))
        key = key_of(cursor, assignment)
        visits[key] += 1
        if visits[key] > count:  # likelier histories with the same future have filled the list
            continue
        if depth == len(problem.slots) or course.table.success(cursor, positions[depth]) == 0:
            if causes := _causes(problem, assignment, _completed(walker, cursor, assignment)):
                history = course.own_values(assignment)
                failures.append(
                    Failure(
                        probability, FrozenMap(history), FrozenMap(described(course_of(policy).prepared.model, causes))
                    )
                )
            continue
        for move in walker.moves(depth, cursor, assignment):
            if course.table.success(move.cursor, positions[depth + 1]) < 1:
                reach = weighted(probability, move.probability)
                rest = ahead.get(key_of(move.cursor, assignment | {walker.slots[depth].name: move.taken}), 1)
                heapq.heappush(queue, (-reach * rest, -next(ties), reach, move.cursor, (*indices, move.taken)))
    return sorted(failures, key=lambda failure: -failure.probability)


def _likeliest_ahead(walker: Walker) -> dict[Any, float]:
    """The probability of the likeliest failure from each state, which steers the search. Empty if too many."""
    table = walker.course.table
    layer: dict[Any, Assignment] = {(0, table.root): {}}
    moves: dict[Any, list[tuple[float, Any]]] = {}
    ahead: dict[Any, float] = {}
    for depth in range(len(walker.slots) + 1):
        following: dict[Any, Assignment] = {}
        for key, read in layer.items():
            success = table.success(key[1], depth)
            if success in (0, 1) or depth == len(walker.slots):
                ahead[key] = 1 - success
                continue
            moves[key] = []
            for taken, probability, cursor in walker.moves(depth, key[1], read):
                pairs = (*read.items(), (walker.slots[depth].name, taken))
                kept = {name: k for name, k in pairs if walker.still_read(name, depth)}
                following[child := (depth + 1, cursor, *kept.values())] = kept
                moves[key].append((probability, child))
        if len(moves) + len(layer := following) > _MOST_STATES:
            return {}
    for key in reversed(moves):
        ahead[key] = max(probability * ahead[child] for probability, child in moves[key])
    return ahead


def _completed(walker: Walker, cursor: Any, history: Assignment) -> Assignment:
    assignment = dict(history)
    for depth in range(len(history), len(walker.slots)):
        likeliest = max(walker.moves(depth, cursor, assignment), key=lambda move: move.probability)
        assignment[walker.slots[depth].name], cursor = likeliest.taken, likeliest.cursor
    return assignment


def _causes(problem: Problem, history: Assignment, complete: Assignment) -> list[Place]:
    broken = [rule for rule in problem.rules if not holds(rule.formula, complete)]
    masks = masks_given(history, problem.sizes)
    already = [rule for rule in broken if decide(rule.formula, masks) is False]
    cycle = TemporalNetwork(problem.links).under(complete).schedule()
    if not already and isinstance(cycle, list):
        return [link.origin for link in cycle]
    for rule in already or broken:
        if not isinstance(cnf := rule.formula, Cnf):
            return [rule.origin]
        true = {k if complete[name] == 1 else -k for k, name in enumerate(cnf.variables, 1)}
        return [(*rule.origin, "clauses", next(k for k, clause in enumerate(cnf.clauses) if true.isdisjoint(clause)))]
    return []
