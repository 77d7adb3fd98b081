"""What the engines for models without chance share: from value indices to a Solution and a Result."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from riskbound import Result, Solution
from riskbound.plugin import Assignment, EngineRequest, TemporalNetwork, Value, holds, simplest

FEATURES = frozenset({"conditional", "temporal", "contingent", "costs"})


def domains_of(request: EngineRequest) -> Mapping[str, Any]:
    """Each variable's values, in the order of their indices."""
    return {variable.name: variable.domain for variable in request.model.variables}


def indices_of(request: EngineRequest, values: Mapping[str, Value]) -> dict[str, int]:
    """The assignment in which these variables have these values, and the others are inactive."""
    domains = domains_of(request)
    return {name: domain.index(values[name]) if name in values else len(domain) for name, domain in domains.items()}


def solution_of(request: EngineRequest, assignment: Assignment) -> Solution:
    """The cost and the schedule come from the model again, so that no engine's encoding is taken on trust."""
    problem, domains = request.problem, domains_of(request)
    active = [slot.name for slot in problem.slots if assignment[slot.name] < slot.size]
    paid = [charge.amount for charge in problem.charges if holds(charge.guard, assignment)]
    times = TemporalNetwork(problem.links).under(assignment).schedule()
    return Solution(
        {name: domains[name][assignment[name]] for name in active},
        simplest(sum(paid, Fraction(0))),
        problem.in_units(times) if isinstance(times, dict) else {},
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
