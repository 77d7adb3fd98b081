"""A dry run of event elimination on plain numbers: its order, and which distances can matter.

The forward pass bounds each arc's weight over all assignments. The backward pass bounds the rest of any cycle
through the arc. A weight matters only if that rest can make it negative, which spares most of the real run's work.
"""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from riskbound.plugin import ENDLESS

Pair = tuple[str, str]


@dataclass
class Arc:
    """What is known of one arc's weight over all assignments.

    It is never below `least` and, where finite, always at most `sure`. The rest of a cycle through the arc is
    bounded likewise by `least_rest` and `sure_rest`. `top` is the earliest variable that its guards read.
    """

    least: float
    sure: float
    top: int
    least_rest: float = ENDLESS
    sure_rest: float = ENDLESS


class Removal(NamedTuple):
    """An event, and the other ends of the arcs into and out of it when its turn comes."""

    event: str
    sources: list[str]
    targets: list[str]


def plan_elimination(arcs: dict[Pair, Arc]) -> list[Removal] | None:
    """Add the arcs that elimination creates, and fill in every rest. None when a negative cycle is sure."""
    graph = _Graph(arcs)
    ranks = {event: graph.rank(event) for event in graph.into}
    queue = sorted(ranks.values())
    removals = []
    while queue:
        rank = heapq.heappop(queue)
        event = rank[-1]
        if ranks.get(event) != rank:
            continue  # the entry is out of date
        del ranks[event]
        removal = graph.remove(event)
        if removal is None:
            return None
        removals.append(removal)
        for neighbour in (*removal.sources, *removal.targets):
            ranks[neighbour] = graph.rank(neighbour)
            heapq.heappush(queue, ranks[neighbour])
    _bound_rests(arcs, removals)
    return removals


class _Graph:
    """`into` and `out_of` hold the arcs among the remaining events. `arcs` keeps all that there have been."""

    def __init__(self, arcs: dict[Pair, Arc]) -> None:
        self.arcs = arcs
        self.into: dict[str, dict[str, Arc]] = {event: {} for pair in arcs for event in pair}
        self.out_of: dict[str, dict[str, Arc]] = {event: {} for event in self.into}
        for (source, target), arc in arcs.items():
            self.out_of[source][target] = self.into[target][source] = arc

    def rank(self, event: str) -> tuple[int, int, str]:
        """Fewest neighbours first. Ties go against the variable order, so that diagrams grow at their roots."""
        sources = self.into[event]
        targets = self.out_of[event]
        round_trips = len(sources.keys() & targets.keys())
        makes_arcs = len(sources) * len(targets) > round_trips
        neighbours = len(sources.keys() | targets.keys()) if makes_arcs else 0
        top = min((arc.top for arc in (*sources.values(), *targets.values())), default=0)
        return neighbours, -top, event

    def remove(self, event: str) -> Removal | None:
        """Replace the paths through the event by arcs. None if one of them is sure to be a negative cycle."""
        sources = self.into.pop(event)
        targets = self.out_of.pop(event)
        for source, first in sources.items():
            del self.out_of[source][event]
            for target, second in targets.items():
                if source != target:
                    self._add_path(source, target, first, second)
                elif first.sure + second.sure < 0:
                    return None
        for target in targets:
            del self.into[target][event]
        return Removal(event, list(sources), list(targets))

    def _add_path(self, source: str, target: str, first: Arc, second: Arc) -> None:
        arc = self.arcs.setdefault((source, target), Arc(ENDLESS, ENDLESS, first.top))
        arc.least = min(arc.least, first.least + second.least)
        arc.sure = min(arc.sure, first.sure + second.sure)
        arc.top = min(arc.top, first.top, second.top)
        self.out_of[source][target] = self.into[target][source] = arc


def _bound_rests(arcs: Mapping[Pair, Arc], removals: list[Removal]) -> None:
    """The rest of one half of a path is the other half, and then the rest of the arc that the path became."""
    for event, sources, targets in reversed(removals):
        for source in sources:
            for target in targets:
                first = arcs[source, event]
                second = arcs[event, target]
                whole = arcs.get((source, target))  # None where the path is a cycle, which has no rest
                least_beyond = whole.least_rest if whole else 0
                sure_beyond = whole.sure_rest if whole else 0
                for half, other in ((first, second), (second, first)):
                    half.least_rest = min(half.least_rest, other.least + least_beyond)
                    half.sure_rest = min(half.sure_rest, other.sure + sure_beyond)
