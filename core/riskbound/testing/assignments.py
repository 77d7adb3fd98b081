"""Checks the answers that are assignments: one solution, ranked solutions, and a fixed decision under chance."""

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from riskbound.answers.result import Result, Solution
from riskbound.model.model import Model
from riskbound.solving.coordinator import solutions, solve
from riskbound.testing import exhaustive
from riskbound.testing.cases import Case
from riskbound.testing.conditions import World
from riskbound.testing.subject import expect, require

_BEST = 3


def check_assignment(case: Case, assignment: Mapping[str, Any] | None, cost: Any) -> World:
    """The assignment of a case without chance must succeed, at the stated cost. Returns it as a world."""
    if assignment is None:
        raise AssertionError("a model without chance is solved, and there is no assignment")
    world = dict.fromkeys(case.variables) | dict(assignment)
    require(any(world == other for other, _ in exhaustive.worlds(case)), f"{world} is no assignment of the model")
    require(exhaustive.succeeds(case, world), f"{world} does not succeed")
    expect(f"the cost of {world}", cost or 0, Fraction(exhaustive.cost_of(case, world)))
    return world


def check_schedule(case: Case, world: World, schedule: Mapping[str, Any] | None) -> None:
    """The schedule must time the events of each active link, within its bounds."""
    times = {event: Fraction(str(time)) for event, time in (schedule or {}).items()}  # 0.1 is taken as written
    for start, end, low, high, _ in exhaustive.active_links(case, world):
        require(start in times and end in times, f"the schedule {schedule} of {world} does not time {start} and {end}")
        length = times[end] - times[start]
        require(low is None or length >= low, f"the schedule {schedule} has {end} too soon after {start}")
        require(high is None or length <= high, f"the schedule {schedule} has {end} too long after {start}")


def check_fixed_decision(case: Case, result: Result) -> None:
    """Decisions that see nothing must reach the stated success and cost, over every outcome."""
    decided = result.assignment
    if decided is None:
        raise AssertionError("the decisions see nothing, and there is no assignment of them")
    decisions = [name for name, variable in case.variables.items() if not variable.is_chance]
    reached = [
        (world, probability)
        for world, probability in exhaustive.worlds(case)
        if all(world[name] in (None, decided.get(name)) for name in decisions)
    ]
    outcome = exhaustive.outcome_of(case, reached)
    expect(f"the success of {dict(decided)}", outcome.success, result.success_probability)
    expect(f"the cost of {dict(decided)}", outcome.cost, float(result.expected_cost or 0))


def check_ranking(case: Case, model: Model, config: Mapping[str, Any]) -> None:
    """`solutions` must give every solution once, cheapest first, and `best` must give the first few."""
    successes = [world for world, _ in exhaustive.worlds(case) if exhaustive.succeeds(case, world)]
    costs = sorted(exhaustive.cost_of(case, world) for world in successes)
    one_too_many = len(costs) + 1  # so that an endless iterator fails and does not hang
    _check_solutions(case, list(itertools.islice(solutions(model, config=config), one_too_many)), costs)
    _check_solutions(case, solve(model, config=config, best=_BEST).solutions or (), costs[:_BEST])


def _check_solutions(case: Case, found: Sequence[Solution], costs: Sequence[int | Fraction]) -> None:
    """Solutions that are sound, distinct and have the right costs in order leave none out."""
    seen = []
    for solution in found:
        world = check_assignment(case, solution.assignment, solution.cost)
        require(world not in seen, f"the solution {world} comes twice")
        seen.append(world)
        expect(f"the earliest schedule of {world}", solution.schedule, exhaustive.earliest_schedule(case, world))
    expect("the number of solutions", len(found), len(costs))
    expect("the list of the solutions' costs", [solution.cost for solution in found], list(costs))
