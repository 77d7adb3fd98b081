"""The likeliest ways in which a policy fails.

A best-first search over histories, which skips those that are sure to succeed and stops at those that cannot. A
history's priority is its probability, times that of the likeliest failure ahead of it where that is known. It never
understates a failure below, so failures come out in the order of their probabilities.
"""

import heapq
import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from riskbound.analysis.effort import Effort, TooMuchWorkError
from riskbound.analysis.explanations import clause_place, described
from riskbound.answers.policy.course import Course
from riskbound.answers.policy.graph import Graph
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.answers.policy.worlds import Walker
from riskbound.base.errors import Place
from riskbound.base.frozen import FrozenMap
from riskbound.base.tolerance import weighted
from riskbound.logic.nodes import Cnf, variables_of
from riskbound.logic.truth import Assignment, decide, holds, masks_given
from riskbound.model.language.domains import Value
from riskbound.problem.problem import Problem, Rule
from riskbound.problem.timing.network import TemporalNetwork
from riskbound.problem.timing.pushes import pushes_and_caps

_MOST_CAUSES = 10
_MOST_STATES = 500_000
# All that a history's future depends on: its length, its cursor, and the value indices that will be read again.
Future = tuple[Any, ...]


@dataclass(frozen=True)
class Failure:
    """One way in which a policy fails, as `likeliest_failures` finds it.

    Attributes:
        probability: How likely this history is if the policy is followed.
        history: The values after which success is impossible, by name, hidden ones included.
        causes: The text of what breaks, by its place in the model: one constraint, or temporal constraints that cannot
            be met together. If nothing has broken yet, it is what breaks when the likeliest outcomes follow.
    """

    probability: float
    history: Mapping[str, Value]
    causes: Mapping[str, str]


def likeliest_failures(policy: Policy, count: int = 5) -> list[Failure]:
    """Find the histories in which a policy is most likely to fail, and what breaks in each.

    A policy that watches the clock fails by its durations, which no history lists. Its whole risk is one failure,
    whose causes are all that may break.

    Args:
        policy: What is followed.
        count: The most failures to list.

    Returns:
        Failures that exclude each other, the likeliest first. Empty if the policy cannot fail.

    Raises:
        InputError: `policy` is not a `Policy`.

    Examples:
        >>> sky = rb.chance("sky", {"clear": 0.75, "grey": 0.25})
        >>> policy = rb.solve(rb.Model([sky], [rb.Requirement(sky == "clear", "see the stars")])).policy
        >>> rb.likeliest_failures(policy)
        [Failure(probability=0.25, history={'sky': 'grey'}, causes={'constraints[0]': 'see the stars'})]
    """
    if course_of(policy).clocked:
        return _in_one(policy)[:count]
    failures = _Search(course_of(policy)).failures(count)
    return sorted(failures, key=lambda failure: -failure.probability)


def failures_within(policy: Policy, count: int, effort: Effort) -> tuple[list[Failure], bool]:
    """Those of the `count` likeliest that the effort finds, and whether there are no others."""
    if course_of(policy).clocked:
        return _in_one(policy), True
    found = []
    try:
        for failure in _Search(course_of(policy)).failures(count, effort):
            found.append(failure)
    except TooMuchWorkError:
        return found, False
    return found, len(found) < count


def _in_one(policy: Policy) -> list[Failure]:
    """With the upper bounds on time as its causes, and the constraints if it may break those.

    It may do so even where they could always be kept, by taking a chance that saves time or cost.
    """
    course = course_of(policy)
    assert course.clocked is not None
    places = [link.origin for link in course.problem.links if pushes_and_caps([link])[1]]
    if "chance" in course.problem.features or course.clocked.graph.success(0, 0) < 1:
        places += [rule.origin for rule in course.problem.rules]
    causes = described(course.prepared.model, places[:_MOST_CAUSES])
    risk = 1 - policy.success_probability
    return [Failure(risk, FrozenMap(), FrozenMap(causes))] if risk else []


class _Search:
    def __init__(self, course: Course) -> None:
        self.course = course
        self.walker = Walker(course)
        problem = course.problem
        # A cursor counts only the variables that are seen. This is its position at each depth.
        self.positions = [0, *itertools.accumulate(slot.observed for slot in problem.slots)]
        self.judged: set[str] = set()
        self.ahead: dict[Future, float] = {}
        if course.hidden:  # otherwise the cursor alone says whether a history will fail
            formulas = [rule.formula for rule in problem.rules] + [link.guard for link in problem.links]
            self.judged = set(variables_of(*formulas))
        elif isinstance(course.table, Graph):
            self.ahead = _likeliest_ahead(self.walker)

    def failures(self, count: int, effort: Effort | None = None) -> Iterator[Failure]:
        problem = self.course.problem
        arrivals = itertools.count()
        # The negated priority and arrival, so that the newest wins a tie; then the probability, cursor and history.
        queue: list[tuple[float, int, float, Any, tuple[int, ...]]] = [(-1.0, 0, 1.0, self.course.table.root, ())]
        visits: Counter[Future] = Counter()
        table = self.course.table
        price = 8 if isinstance(table, Graph) else 200 + sum(map(len, table.arrays.values())) // 10
        found = 0
        while queue and found < count:
            _, _, probability, cursor, indices = heapq.heappop(queue)
            depth = len(indices)
            if effort:
                effort.spend(price + depth // 4)
            assignment = dict(zip(problem.sizes, indices, strict=False))
            future = self.future_of(cursor, assignment)
            visits[future] += 1
            if visits[future] > count:  # likelier histories with the same future have filled the list
                continue
            if depth == len(problem.slots) or self.success(cursor, depth) == 0:
                failure = self.failure_at(probability, cursor, assignment)
                if failure is not None:
                    found += 1
                    yield failure
                continue
            name = problem.slots[depth].name
            for move in self.walker.moves(depth, cursor, assignment):
                if self.success(move.cursor, depth + 1) < 1:
                    reach = weighted(probability, move.probability)
                    future = self.future_of(move.cursor, assignment | {name: move.taken})
                    priority = reach * self.ahead.get(future, 1)
                    heapq.heappush(queue, (-priority, -next(arrivals), reach, move.cursor, (*indices, move.taken)))

    def success(self, cursor: Any, depth: int) -> float:
        return self.course.table.success(cursor, self.positions[depth])

    def future_of(self, cursor: Any, assignment: Assignment) -> Future:
        depth = len(assignment)
        judged = (index for name, index in assignment.items() if name in self.judged)
        return depth, cursor, *self.walker.recall.summary(depth, assignment), *judged

    def failure_at(self, probability: float, cursor: Any, history: Assignment) -> Failure | None:
        """None if nothing breaks, which hidden variables may allow at the end of a history."""
        complete = _completed(self.walker, cursor, history)
        places = _causes(self.course.problem, history, complete)
        if not places:
            return None
        causes = described(self.course.prepared.model, places)
        return Failure(probability, FrozenMap(self.course.own_values(history)), FrozenMap(causes))


def _likeliest_ahead(walker: Walker) -> dict[Future, float]:
    """The probability of the likeliest failure from each state, which steers the search. Empty if too many."""
    table = walker.course.table
    layer: dict[Future, None] = {(0, table.root): None}
    moves: dict[Future, list[tuple[float, Future]]] = {}
    ahead: dict[Future, float] = {}
    for depth in range(len(walker.slots) + 1):
        following: dict[Future, None] = {}
        for future in layer:
            cursor, summary = future[1], future[2:]
            success = table.success(cursor, depth)
            if success in (0, 1) or depth == len(walker.slots):
                ahead[future] = 1 - success
                continue
            moves[future] = []
            for move in walker.moves(depth, cursor, walker.recall.world(depth, summary)):
                kept = walker.recall.after(depth, summary, walker.slots[depth].name, move.taken)
                child = (depth + 1, move.cursor, *kept)
                following[child] = None
                moves[future].append((move.probability, child))
        layer = following
        if len(moves) + len(layer) > _MOST_STATES:
            return {}
    for future in reversed(moves):
        ahead[future] = max(probability * ahead[child] for probability, child in moves[future])
    return ahead


def _completed(walker: Walker, cursor: Any, history: Assignment) -> Assignment:
    """The history, followed by the policy's choices and the likeliest outcomes."""
    assignment = dict(history)
    for depth in range(len(history), len(walker.slots)):
        likeliest = max(walker.moves(depth, cursor, assignment), key=lambda move: move.probability)
        assignment[walker.slots[depth].name] = likeliest.taken
        cursor = likeliest.cursor
    return assignment


def _causes(problem: Problem, history: Assignment, complete: Assignment) -> list[Place]:
    """A rule that the history has broken already; else a negative cycle; else a rule that its completion breaks."""
    broken = [rule for rule in problem.rules if not holds(rule.formula, complete)]
    masks = masks_given(history, problem.sizes)
    for rule in broken:
        if decide(rule.formula, masks) is False:
            return [_broken_place(rule, complete)]
    cycle = TemporalNetwork(problem.links).under(complete).schedule()
    if isinstance(cycle, list):
        return [link.origin for link in cycle]
    return [_broken_place(broken[0], complete)] if broken else []


def _broken_place(rule: Rule, complete: Assignment) -> Place:
    """The rule's place or, for a CNF, that of its first false clause."""
    cnf = rule.formula
    if not isinstance(cnf, Cnf):
        return rule.origin
    true = {k if complete[name] == 1 else -k for k, name in enumerate(cnf.variables, 1)}
    first_false = next(number for number, clause in enumerate(cnf.clauses) if true.isdisjoint(clause))
    return clause_place(rule, first_false)
