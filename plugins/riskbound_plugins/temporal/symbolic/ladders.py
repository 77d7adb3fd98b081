"""Ladders: the weight of an arc under every assignment at once.

A ladder lists rungs (weight, condition) by rising weight. A rung's condition holds where the arc is at most that
long, so conditions only grow. Where none holds, there is no arc.
"""

import bisect
from typing import Any

from riskbound.plugin import Builder, Formula, Member
from riskbound_plugins.temporal.symbolic.plan import Arc

Ladder = list[tuple[int, Any]]


def ladder_of(bounds: list[tuple[int, Formula]], builder: Builder) -> Ladder:
    """The least of these weights whose guard holds."""
    rungs = {}
    condition = builder.false
    covered: dict[str, int] = {}  # an algebra of circuits cannot see by itself that values exhaust a domain
    for weight, guard in sorted(bounds, key=lambda bound: bound[0]):
        condition |= builder(guard)
        if isinstance(guard, Member):
            covered[guard.variable] = covered.get(guard.variable, 0) | guard.mask
            whole_domain = (1 << builder.sizes[guard.variable]) - 1
            if covered[guard.variable] == whole_domain:
                condition = builder.true
        rungs[weight] = condition
    return _without_repeats(list(rungs.items()), builder.false)


def useful(weights: list[int], arc: Arc) -> list[int]:
    """Drops the weights too large for any negative cycle, and all but the largest of those sure to close one."""
    sure_to_close = bisect.bisect_left(weights, -arc.sure_rest)
    able_to_close = bisect.bisect_left(weights, -arc.least_rest)
    return weights[max(sure_to_close - 1, 0) : able_to_close]


def at_most(ladder: Ladder, weight: int, false: Any) -> Any:
    """The condition under which the arc is no longer than the weight."""
    count = bisect.bisect_right(ladder, weight, key=lambda rung: rung[0])
    if not count:
        return false
    _, condition = ladder[count - 1]
    return condition


def in_series(first: Ladder, second: Ladder, totals: list[int], false: Any) -> Ladder:
    """The sum of two arcs, with rungs at the given totals only."""
    short, long = sorted((first, second), key=len)
    weights = [weight for weight, _ in long]
    conditions = [condition for _, condition in long]
    rungs = []
    for total in totals:
        reached = false
        used = 0
        # Each rung of the short ladder goes with the highest rung of the long one that still fits.
        for weight, condition in reversed(short):
            fitting = bisect.bisect_right(weights, total - weight)
            if fitting > used:  # otherwise a wider condition has already met this rung
                reached |= condition & conditions[fitting - 1]
                used = fitting
        rungs.append((total, reached))
    return _without_repeats(rungs, false)


def in_parallel(first: Ladder, second: Ladder, false: Any) -> Ladder:
    """The shorter of two arcs between the same events."""
    if not (first and second):
        return first or second
    first_at = dict(first)
    second_at = dict(second)
    in_first = in_second = false
    rungs = []
    for weight in sorted(first_at.keys() | second_at.keys()):
        in_first = first_at.get(weight, in_first)
        in_second = second_at.get(weight, in_second)
        rungs.append((weight, in_first | in_second))
    return _without_repeats(rungs, false)


def _without_repeats(rungs: Ladder, false: Any) -> Ladder:
    """A rung says nothing new unless its condition is wider than the one below."""
    kept = []
    previous = false
    for weight, condition in rungs:
        if condition != previous:
            kept.append((weight, condition))
            previous = condition
    return kept
