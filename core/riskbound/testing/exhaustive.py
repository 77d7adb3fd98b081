"""The answers of a Case, from its whole tree in exact arithmetic."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from riskbound.testing.cases import Case, World

Belief = list[tuple[World, Fraction]]


class Point(NamedTuple):
    success: Fraction
    cost: Fraction


def succeeds(case: Case, world: World) -> bool:
    binding = (each for each in case.constraints if all(world[name] is not None for name in each.reads))
    return all(constraint.holds(world) for constraint in binding) and has_schedule(case, world)


def has_schedule(case: Case, world: World) -> bool:
    """By Floyd and Warshall's algorithm."""
    events = sorted({event for link in case.links for event in link[:2]})
    distance: dict[tuple[str, str], Any] = dict.fromkeys(itertools.product(events, events), math.inf)
    for start, end, low, high, guard in case.links:
        if guard.holds(world):
            distance[start, end] = min(distance[start, end], math.inf if high is None else high)
            distance[end, start] = min(distance[end, start], math.inf if low is None else -low)
    for middle, a, b in itertools.product(events, repeat=3):
        if math.inf not in (distance[a, middle], distance[middle, b]):
            distance[a, b] = min(distance[a, b], distance[a, middle] + distance[middle, b])
    return all(distance[event, event] >= 0 for event in events)


def cost_of(case: Case, world: World) -> int:
    return sum(cost for guard, cost in case.costs if guard.holds(world))


def branches(case: Case, name: str, world: World) -> list[tuple[Any, Fraction]]:
    """The values that the variable can take, with their probabilities, or 1 each for a decision."""
    variable = case.variables[name]
    if not variable.active.holds(world):
        return [(None, Fraction(1))]
    row = next((row for guard, row in variable.rows if guard.holds(world)), [Fraction(1)] * len(variable.values))
    return list(zip(variable.values, row, strict=True))


def worlds(case: Case) -> Iterator[tuple[World, Fraction]]:
    """Every complete assignment, with the product of its chance variables' probabilities."""
    partial: Belief = [({}, Fraction(1))]
    for name in case.variables:
        partial = [({**world, name: value}, p * q) for world, p in partial for value, q in branches(case, name, world)]
    return iter(partial)


def curve(case: Case, belief: Belief | None = None, observe: str = "ordered") -> list[Point]:
    """Success and cost of every undominated policy from a belief on, the most successful first."""
    belief = belief or [({}, Fraction(1))]
    names = [name for name in case.variables if name not in belief[0][0]]
    if observe == "all":
        names.sort(key=lambda name: not case.variables[name].rows)
    return _curve(case, names, belief, observe)


def _curve(case: Case, names: Sequence[str], belief: Belief, observe: str) -> list[Point]:
    if not names:
        success = sum((p for world, p in belief if succeeds(case, world)), Fraction(0))
        return [Point(success, sum((p * cost_of(case, world) for world, p in belief), Fraction(0)))]
    name, variable = names[0], case.variables[names[0]]
    if not variable.rows:
        points = []
        for value in variable.values if any(variable.active.holds(world) for world, _ in belief) else [None]:
            after: Belief = [
                ({**world, name: value if variable.active.holds(world) else None}, p) for world, p in belief
            ]
            points += _curve(case, names[1:], after, observe)
        return _undominated(points)
    seen = observe == "all" or (observe == "ordered" and variable.observed)
    by_sight: dict[Any, Belief] = {}
    for world, p in belief:
        for value, q in branches(case, name, world):
            if q:
                by_sight.setdefault(value if seen else None, []).append(({**world, name: value}, p * q))
    points = [Point(Fraction(0), Fraction(0))]
    for after in by_sight.values():
        more = _curve(case, names[1:], after, observe)
        points = _undominated([Point(a.success + b.success, a.cost + b.cost) for a in points for b in more])
    return points


def _undominated(points: list[Point]) -> list[Point]:
    ranked = sorted(set(points), key=lambda point: (-point.success, point.cost))
    cheapest = list(itertools.accumulate((point.cost for point in ranked), min))
    return [point for k, point in enumerate(ranked) if k == 0 or point.cost < cheapest[k - 1]]


def answer(case: Case, observe: str = "ordered") -> dict[str, Any]:
    """The `status`, `success_probability` and, where it applies, `expected_cost` that a solve must give."""
    points = curve(case, observe=observe)
    needed = points[0].success if case.risk_bound is None else 1 - case.risk_bound
    allowed = [point for point in points if point.success >= needed and point.success > 0]
    if not allowed:
        return {"status": "infeasible", "success_probability": float(points[0].success)}
    result = {"status": "solved", "success_probability": float(allowed[-1].success)}
    return result | {"expected_cost": float(allowed[-1].cost)} if case.costs else result
