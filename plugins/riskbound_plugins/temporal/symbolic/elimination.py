"""Eliminates events one at a time. Each arc maps a weight w to the assignments under which it is at most w."""

import bisect
from collections.abc import Callable, Sequence
from typing import Any

from riskbound.plugin import ENDLESS, Builder, Formula, Link, Member
from riskbound_plugins.temporal.symbolic.plan import Arc, Pair, plan_elimination

# Rising weights with growing conditions.
Ladder = list[tuple[int, Any]]


def build_schedulable(links: Sequence[Link], progress: Callable[[int, int], None], builder: Builder) -> Any:
    """The function that is true exactly where the links whose guards hold have a schedule."""
    guards: dict[Pair, list[tuple[int, Formula]]] = {}
    for link in links:
        for source, target, weight in link.arcs():
            guards.setdefault((source, target), []).append((weight, link.guard))
    negative = builder.false
    ladders: dict[Pair, Ladder] = {}
    arcs: dict[Pair, Arc] = {}
    for pair, entries in guards.items():
        ladder = _initial_ladder(entries, builder)
        if pair[0] == pair[1]:
            negative |= _at_most(ladder, -1, builder.false)
        elif ladder:
            ladders[pair] = ladder
            sure = ladder[-1][0] if ladder[-1][1] == builder.true else ENDLESS
            arcs[pair] = Arc(ladder[0][0], sure, min(builder.top(guard) for _, guard in entries))
    removals = plan_elimination(arcs)
    if removals is None:
        return builder.false
    for done, (event, sources, targets) in enumerate(removals):
        progress(done, len(removals))
        onward = {target: _trim(ladders.pop((event, target), []), arcs[event, target]) for target in targets}
        for source in sources:
            first = _trim(ladders.pop((source, event), []), arcs[source, event])
            for target, second in onward.items():
                if source == target:
                    negative |= _at_most(_in_series(first, second, [-1], builder.false), -1, builder.false)
                    continue
                weights = _useful(sorted({a + b for a, _ in first for b, _ in second}), arcs[source, target])
                path = _in_series(first, second, weights, builder.false)
                ladders[source, target] = _in_parallel(ladders.get((source, target), []), path, builder.false)
    return ~negative


def _initial_ladder(entries: list[tuple[int, Formula]], builder: Builder) -> Ladder:
    rungs, condition = {}, builder.false
    covered: dict[str, int] = {}  # an algebra of circuits cannot see by itself that values exhaust a domain
    for weight, guard in sorted(entries, key=lambda entry: entry[0]):
        condition |= builder(guard)
        if isinstance(guard, Member):
            covered[guard.variable] = covered.get(guard.variable, 0) | guard.mask
            if covered[guard.variable] + 1 == 1 << builder.sizes[guard.variable]:
                condition = builder.true
        rungs[weight] = condition
    return _without_repeats(list(rungs.items()), builder.false)


def _useful(weights: list[int], arc: Arc) -> list[int]:
    """Drops the weights too large for any negative cycle, and all but the largest of those sure to close one."""
    first = max(bisect.bisect_left(weights, -arc.sure_rest) - 1, 0)
    return weights[first : bisect.bisect_left(weights, -arc.least_rest)]


def _trim(ladder: Ladder, arc: Arc) -> Ladder:
    conditions = dict(ladder)
    return [(weight, conditions[weight]) for weight in _useful(list(conditions), arc)]


def _at_most(ladder: Ladder, weight: int, false: Any) -> Any:
    count = bisect.bisect_right(ladder, weight, key=lambda rung: rung[0])
    return ladder[count - 1][1] if count else false


def _in_series(first: Ladder, second: Ladder, totals: list[int], false: Any) -> Ladder:
    short, long = sorted((first, second), key=len)
    weights, conditions = [weight for weight, _ in long], [condition for _, condition in long]
    rungs = []
    for total in totals:
        reached, used = false, 0
        for weight, condition in reversed(short):
            count = bisect.bisect_right(weights, total - weight)
            if count > used:  # otherwise a wider condition has already met this rung
                reached, used = reached | (condition & conditions[count - 1]), count
        rungs.append((total, reached))
    return _without_repeats(rungs, false)


def _in_parallel(first: Ladder, second: Ladder, false: Any) -> Ladder:
    if not (first and second):
        return first or second
    changes, latest, rungs = (dict(first), dict(second)), [false, false], []
    for weight in sorted(changes[0].keys() | changes[1].keys()):
        latest = [change.get(weight, held) for change, held in zip(changes, latest, strict=True)]
        rungs.append((weight, latest[0] | latest[1]))
    return _without_repeats(rungs, false)


def _without_repeats(rungs: Ladder, false: Any) -> Ladder:
    kept, previous = [], false
    for rung in rungs:
        if rung[1] != previous:
            kept.append(rung)
            previous = rung[1]
    return kept
