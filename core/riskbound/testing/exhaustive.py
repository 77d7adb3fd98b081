"""The answers of a Case, from its whole tree in exact arithmetic. Nothing here calls the solver."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from riskbound.testing.cases import Case, CaseLink
from riskbound.testing.conditions import World

Belief = list[tuple[World, Fraction]]  # worlds that the agent cannot tell apart, each with its probability


class Point(NamedTuple):
    """What a policy achieves: its probability of success, and its expected cost."""

    success: Fraction
    cost: Fraction


# One world


def succeeds(case: Case, world: World) -> bool:
    """Whether the world keeps every constraint and has a schedule. An inactive variable excuses its constraints."""
    for constraint in case.constraints:
        is_excused = any(world[name] is None for name in constraint.reads)
        if not (is_excused or constraint.holds(world)):
            return False
    return has_schedule(case, world)


def active_links(case: Case, world: World) -> list[CaseLink]:
    """The links whose guards hold."""
    links = (CaseLink(*link) for link in case.links)
    return [link for link in links if link.guard.holds(world)]


def has_schedule(case: Case, world: World) -> bool:
    """Whether some times fit the active links."""
    return earliest_schedule(case, world) is not None


def earliest_schedule(case: Case, world: World) -> dict[str, Fraction] | None:
    """The earliest time of each event of the active links, none below 0. None if no times fit.

    Floyd and Warshall's algorithm finds the most that time(b) - time(a) can be, for each a and b. No times fit if an
    event must come before itself. Otherwise each event is as late as its longest lead over another.
    """
    links = active_links(case, world)
    events = sorted({event for link in links for event in (link.start, link.end)})
    most: dict[tuple[str, str], Any] = {(a, b): 0 if a == b else math.inf for a in events for b in events}
    for start, end, low, high, _ in links:
        if high is not None:
            most[start, end] = min(most[start, end], high)
        if low is not None:
            most[end, start] = min(most[end, start], -low)
    for middle, a, b in itertools.product(events, repeat=3):
        if most[a, middle] is not math.inf and most[middle, b] is not math.inf:
            most[a, b] = min(most[a, b], most[a, middle] + most[middle, b])
    if any(most[event, event] < 0 for event in events):
        return None
    return {event: Fraction(max(-most[event, other] for other in events)) for event in events}


def cost_of(case: Case, world: World) -> int | Fraction:
    """What is paid in the world, whether it succeeds or not."""
    total: int | Fraction = sum(amount for guard, amount in case.costs if guard.holds(world))
    for table in case.cost_tables:
        row = tuple(world[name] for name in table.names)
        if None not in row:
            total += table.amounts.get(row, table.default)
    return total


# Every world


def branches(case: Case, name: str, world: World) -> list[tuple[Any, Fraction]]:
    """The values that the variable can take, with their probabilities, or 1 each for a decision."""
    variable = case.variables[name]
    if not variable.active.holds(world):
        return [(None, Fraction(1))]
    if not variable.is_chance:
        return [(value, Fraction(1)) for value in variable.values]
    probabilities = next(row for guard, row in variable.rows if guard.holds(world))
    return list(zip(variable.values, probabilities, strict=True))


def worlds(case: Case) -> Iterator[tuple[World, Fraction]]:
    """Every complete assignment, with the product of its chance variables' probabilities."""
    beginnings: Belief = [({}, Fraction(1))]
    for name in case.variables:
        beginnings = _extended(case, name, beginnings)
    return iter(beginnings)


def outcome_of(case: Case, reached: Belief) -> Point:
    """The success and the cost that these complete worlds add up to."""
    success = sum((probability for world, probability in reached if succeeds(case, world)), Fraction(0))
    cost = sum((probability * cost_of(case, world) for world, probability in reached), Fraction(0))
    return Point(success, cost)


def _extended(case: Case, name: str, belief: Belief) -> Belief:
    """Each world with each value of one more variable."""
    return [
        ({**world, name: value}, probability * share)
        for world, probability in belief
        for value, share in branches(case, name, world)
    ]


# Every policy


def answer(case: Case, observe: str = "ordered") -> dict[str, Any]:
    """The `status`, `success_probability` and, where it applies, `expected_cost` that a solve must give."""
    points = curve(case, observe=observe)
    likeliest = points[0]
    needed = likeliest.success if case.risk_bound is None else 1 - case.risk_bound
    allowed = [point for point in points if point.success >= needed and point.success > 0]
    if not allowed:
        return {"status": "infeasible", "success_probability": float(likeliest.success)}
    cheapest = allowed[-1]
    fields = {"status": "solved", "success_probability": float(cheapest.success)}
    if case.has_costs:
        fields["expected_cost"] = float(cheapest.cost)
    return fields


def curve(case: Case, belief: Belief | None = None, observe: str = "ordered") -> list[Point]:
    """Success and cost of every undominated policy from a belief on, the most successful first."""
    belief = belief or [({}, Fraction(1))]
    known, _ = belief[0]
    names = [name for name in case.variables if name not in known]
    if observe == "all":
        names.sort(key=lambda name: not case.variables[name].is_chance)
    return _curve(case, names, belief, observe)


def _curve(case: Case, names: Sequence[str], belief: Belief, observe: str) -> list[Point]:
    """At a decision a policy follows one option. At a chance variable it has a part for each thing that it may see."""
    if not names:
        return [outcome_of(case, belief)]
    name, *later = names
    if not case.variables[name].is_chance:
        options = _after_each_option(case, name, belief)
        return _undominated([point for after in options for point in _curve(case, later, after, observe)])
    totals = [Point(Fraction(0), Fraction(0))]
    for after in _after_each_sight(case, name, belief, observe):
        parts = _curve(case, later, after, observe)
        totals = _undominated([Point(a.success + b.success, a.cost + b.cost) for a in totals for b in parts])
    return totals


def _after_each_option(case: Case, name: str, belief: Belief) -> Iterator[Belief]:
    """One choice holds for all the worlds of a belief, though the decision may be inactive in some."""
    variable = case.variables[name]
    is_ever_active = any(variable.active.holds(world) for world, _ in belief)
    options = variable.values if is_ever_active else [None]
    for option in options:
        after: Belief = []
        for world, probability in belief:
            value = option if variable.active.holds(world) else None
            after.append(({**world, name: value}, probability))
        yield after


def _after_each_sight(case: Case, name: str, belief: Belief, observe: str) -> list[Belief]:
    """A variable that is seen splits the belief by its value. One that is not leaves it whole."""
    is_seen = observe == "all" or (observe == "ordered" and case.variables[name].observed)
    by_sight: dict[Any, Belief] = {}
    for world, probability in _extended(case, name, belief):
        if probability:
            sight = world[name] if is_seen else None
            by_sight.setdefault(sight, []).append((world, probability))
    return list(by_sight.values())


def _undominated(points: list[Point]) -> list[Point]:
    """The points that are cheaper than every likelier one, the likeliest first."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (-point.success, point.cost)):
        if not kept or point.cost < kept[-1].cost:
            kept.append(point)
    return kept
