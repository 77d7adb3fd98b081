"""The cycles of a ring of events as running totals.

Between two neighbours the arc that counts is the shortest whose guard holds. A cycle is negative when those add up to
less than 0. Where no guard holds the cycle is broken, so that step then counts for enough to make up for the rest.
"""

from collections.abc import Iterator, Sequence

from riskbound.plugin import FALSE, TRUE, Cases, Formula, Link, Sum, Within, all_of, extent, negation

Step = list[tuple[Formula, int]]  # guards and weights, the shortest first


def ring_constraints(links: Sequence[Link], ring: Sequence[str]) -> Iterator[Formula]:
    """Formulas that all hold just where the links have a schedule."""
    steps: dict[tuple[str, str], Step] = {}
    for link in links:
        for source, target, weight in link.arcs():
            steps.setdefault((source, target), []).append((link.guard, weight))
    pairs = list(zip(ring, [*ring[1:], ring[0]], strict=True))
    cycles = [pairs]
    if len(ring) > 2:
        cycles += [[(target, source) for source, target in pairs], *([pair, pair[::-1]] for pair in pairs)]
    for cycle in cycles:
        if all(pair in steps for pair in cycle):
            yield from _not_negative([_shortest_first(steps[pair]) for pair in cycle])


def _shortest_first(step: Step) -> Step:
    """Up to the first that always holds."""
    ordered = sorted(step, key=lambda case: case[1])
    sure = next((place for place, (guard, _) in enumerate(ordered) if guard is TRUE), len(ordered))
    return ordered[: sure + 1]


def _not_negative(steps: Sequence[Step]) -> Iterator[Formula]:
    least = sum(step[0][1] for step in steps)
    if least >= 0:
        return
    if len(steps) == 2:  # a small formula for each two bounds that clash
        first, second = steps
        for guard, weight in first:
            yield from (negation(all_of([guard, other])) for other, more in second if weight + more < 0)
        return
    constant = sum(step[0][1] for step in steps if step[0][0] is TRUE)
    parts = tuple((1, Cases(tuple(step), step[0][1] - least)) for step in steps if step[0][0] is not TRUE)
    total = Sum(constant, parts)
    yield Within(total, 0, extent(total)[1]) if parts else FALSE
