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
    indices = {}
    for name, domain in domains_of(request).items():
        indices[name] = domain.index(values[name]) if name in values else len(domain)
    return indices


def solution_of(request: EngineRequest, assignment: Assignment) -> Solution:
    """The cost and the schedule come from the model again, so that no engine's encoding is taken on trust."""
    problem = request.problem
    domains = domains_of(request)
    active = [slot.name for slot in problem.slots if assignment[slot.name] < slot.size]
    paid = [charge.amount for charge in problem.charges if holds(charge.guard, assignment)]
    times = TemporalNetwork(problem.links).under(assignment).schedule()
    return Solution(
        assignment={name: domains[name][assignment[name]] for name in active},
        cost=simplest(sum(paid, Fraction(0))),
        schedule=problem.in_units(times) if isinstance(times, dict) else {},
    )


def solutions_of(request: EngineRequest, assignments: Iterable[Assignment]) -> Iterator[Solution]:
    """Takes each assignment only when its solution is asked for, so a search goes no further than needed."""
    return (solution_of(request, assignment) for assignment in assignments)


def offer(request: EngineRequest, assignment: Assignment) -> None:
    """Report a solution that may not be the cheapest, for the result if a limit is reached."""
    solution = solution_of(request, assignment)
    cap = request.model.cost_below
    if cap is None or solution.cost < cap:
        request.context.offer(**_fields(request, [solution]))


def result_of(request: EngineRequest, assignments: Iterable[Assignment]) -> Result:
    """The result for assignments that come cheapest first."""
    found: list[Solution] = []
    for solution in itertools.islice(solutions_of(request, assignments), request.best):
        found.append(solution)
        # An offer copies the whole list, so one is made only each time that the list doubles.
        has_doubled = len(found).bit_count() == 1
        if has_doubled and len(found) < request.best:
            request.context.offer(**_fields(request, found))
    if not found:
        return Result(status="infeasible", success_probability=0.0)
    return Result(status="solved", **_fields(request, found))


def _fields(request: EngineRequest, found: list[Solution]) -> dict[str, Any]:
    cheapest = found[0]
    return {
        "success_probability": 1.0,
        "assignment": cheapest.assignment,
        "expected_cost": cheapest.cost if request.problem.charges else None,
        "schedule": cheapest.schedule or None,
        "solutions": tuple(found) if request.best > 1 else None,
    }
