"""What the engines for models without chance share: from value indices to a Solution and a Result."""

import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from riskbound.frozen import FrozenMap
from riskbound.logic.truth import Assignment, holds
from riskbound.model.model import lowered
from riskbound.problem import Link, Problem
from riskbound.result import Result, Solution
from riskbound.runtime.hooks import EngineRequest
from riskbound.timing.schedules import execution_of, in_units, simplest

FEATURES = frozenset({"conditional", "temporal", "contingent", "costs"})


def timing(problem: Problem, assignment: Assignment) -> dict[str, int] | list[Link]:
    """The earliest times under a complete assignment, or the links of a negative cycle."""
    return execution_of(link for link in problem.links if holds(link.guard, assignment))


def solution_of(request: EngineRequest, assignment: Assignment) -> Solution:
    """The cost and the schedule come from the model again, so that no engine's encoding is taken on trust."""
    problem, domains = request.problem, lowered(request.model).domains
    times = timing(problem, assignment)
    legal = all(slot.weights(assignment)[assignment[slot.name]] for slot in problem.slots)
    if not (isinstance(times, dict) and legal and all(holds(rule.formula, assignment) for rule in problem.rules)):
        raise RuntimeError("an engine returned an assignment that breaks the model")
    active = [slot.name for slot in problem.slots if assignment[slot.name] < slot.size]
    return Solution(
        FrozenMap({name: domains[name].values[assignment[name]] for name in active}),
        simplest(sum((charge.amount for charge in problem.charges if holds(charge.guard, assignment)), Fraction(0))),
        FrozenMap(in_units(times, problem.tick)),
    )


def solutions_of(request: EngineRequest, assignments: Iterable[Assignment]) -> Iterator[Solution]:
    return (solution_of(request, assignment) for assignment in assignments)


def offer(request: EngineRequest, assignment: Assignment) -> None:
    """Report a solution that may not be the cheapest, for the result if a limit is reached."""
    solution, cap = solution_of(request, assignment), request.model.cost_below
    if cap is None or solution.cost < cap:
        request.context.offer(**_fields(request, [solution]))


def result_of(request: EngineRequest, assignments: Iterable[Assignment]) -> Result:
    """The result for assignments that come cheapest first."""
    found: list[Solution] = []
    for solution in itertools.islice(solutions_of(request, assignments), request.best):
        found.append(solution)
        if len(found) < request.best and len(found) & len(found) - 1 == 0:
            request.context.offer(**_fields(request, found))
    return (
        Result(status="solved", **_fields(request, found))
        if found
        else Result(status="infeasible", success_probability=0.0)
    )


def _fields(request: EngineRequest, found: list[Solution]) -> dict[str, Any]:
    return {
        "success_probability": 1.0,
        "assignment": found[0].assignment,
        "expected_cost": found[0].cost if request.problem.charges else None,
        "schedule": found[0].schedule or None,
        "solutions": tuple(found) if request.best > 1 else None,
    }
