"""Finds the assignments that have a schedule, by eliminating events one at a time.

Links have a schedule exactly when their distance graph has no negative cycle. Removing an event and joining each
arc into it with each arc out of it keeps the length of every shortest cycle, until that cycle is down to one event.
Here each arc is a ladder, which maps a weight to the assignments under which the arc is at most that long, so one
run covers all assignments at once.
"""

from collections.abc import Callable, Sequence
from typing import Any

from riskbound.plugin import ENDLESS, Builder, Formula, Link
from riskbound_plugins.temporal.symbolic.ladders import Ladder, at_most, in_parallel, in_series, ladder_of, useful
from riskbound_plugins.temporal.symbolic.plan import Arc, Pair, Removal, plan_elimination


def build_schedulable(links: Sequence[Link], progress: Callable[[int, int], None], builder: Builder) -> Any:
    """The function that is true exactly where the links whose guards hold have a schedule."""
    graph = _DistanceGraph(links, builder)
    removals = plan_elimination(graph.arcs)
    if removals is None:
        return builder.false
    for done, removal in enumerate(removals):
        progress(done, len(removals))
        graph.eliminate(removal)
    return ~graph.negative


class _DistanceGraph:
    """`negative` is where a negative cycle has closed so far. `arcs` bounds each ladder in plain numbers."""

    def __init__(self, links: Sequence[Link], builder: Builder) -> None:
        self.negative = builder.false
        self.arcs: dict[Pair, Arc] = {}
        self._ladders: dict[Pair, Ladder] = {}
        self._false = builder.false
        for (source, target), bounds in _guarded_bounds(links).items():
            ladder = ladder_of(bounds, builder)
            if source == target:
                self._add_cycle(ladder)
            elif ladder:
                self._ladders[source, target] = ladder
                top = min(builder.top(guard) for _, guard in bounds)
                self.arcs[source, target] = _arc_of(ladder, top, builder)

    def eliminate(self, removal: Removal) -> None:
        event, sources, targets = removal
        onward = {target: self._take(event, target) for target in targets}
        for source in sources:
            first = self._take(source, event)
            for target, second in onward.items():
                if source == target:
                    self._add_cycle(in_series(first, second, [-1], self._false))
                else:
                    self._add_path(source, target, first, second)

    def _take(self, source: str, target: str) -> Ladder:
        """Remove an arc, and return the rungs of it that can matter."""
        conditions = dict(self._ladders.pop((source, target), []))
        weights = useful(list(conditions), self.arcs[source, target])
        return [(weight, conditions[weight]) for weight in weights]

    def _add_cycle(self, ladder: Ladder) -> None:
        """Weights are whole ticks, so a negative one is at most -1."""
        self.negative |= at_most(ladder, -1, self._false)

    def _add_path(self, source: str, target: str, first: Ladder, second: Ladder) -> None:
        totals = {there + onward for there, _ in first for onward, _ in second}
        path = in_series(first, second, useful(sorted(totals), self.arcs[source, target]), self._false)
        direct = self._ladders.get((source, target), [])
        self._ladders[source, target] = in_parallel(direct, path, self._false)


def _guarded_bounds(links: Sequence[Link]) -> dict[Pair, list[tuple[int, Formula]]]:
    """For each two events, the weights of the arcs between them, each with its guard."""
    bounds: dict[Pair, list[tuple[int, Formula]]] = {}
    for link in links:
        for source, target, weight in link.arcs():
            bounds.setdefault((source, target), []).append((weight, link.guard))
    return bounds


def _arc_of(ladder: Ladder, top: int, builder: Builder) -> Arc:
    least, _ = ladder[0]
    greatest, widest_condition = ladder[-1]
    sure = greatest if widest_condition == builder.true else ENDLESS
    return Arc(least, sure, top)
