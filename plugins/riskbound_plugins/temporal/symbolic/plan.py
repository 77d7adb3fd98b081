"""A dry run of event elimination on plain numbers: its order, and which distances can matter."""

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
    event: str
    sources: list[str]
    targets: list[str]


def plan_elimination(arcs: dict[Pair, Arc]) -> list[Removal] | None:
    """Add the arcs that elimination creates, and fill in every rest. None when a negative cycle is sure."""
    into: dict[str, dict[str, Arc]] = {event: {} for pair in arcs for event in pair}
    out_of: dict[str, dict[str, Arc]] = {event: {} for event in into}
    for (source, target), arc in arcs.items():
        out_of[source][target] = into[target][source] = arc

    def rank(event: str) -> tuple[int, int, str]:
        """Fewest new arcs first. Ties go against the variable order, so that diagrams grow at their roots."""
        sources, targets = into[event], out_of[event]
        paths = len(sources) * len(targets) - len(sources.keys() & targets.keys())
        top = min((arc.top for arc in (*sources.values(), *targets.values())), default=0)
        return max(len(sources.keys() | targets.keys()), 2) if paths else 0, -top, event

    queue = sorted(map(rank, into))
    current = {entry[2]: entry for entry in queue}
    removals = []
    while queue:
        entry = heapq.heappop(queue)
        event = entry[2]
        if current.get(event) != entry:
            continue
        del current[event]
        sources, targets = into.pop(event), out_of.pop(event)
        removals.append(Removal(event, list(sources), list(targets)))
        for source, first in sources.items():
            del out_of[source][event]
            for target, second in targets.items():
                if source == target:
                    if first.sure + second.sure < 0:
                        return None
                    continue
                arc = arcs.setdefault((source, target), Arc(ENDLESS, ENDLESS, first.top))
                arc.least, arc.sure = (
                    min(arc.least, first.least + second.least),
                    min(arc.sure, first.sure + second.sure),
                )
                arc.top = min(arc.top, first.top, second.top)
                out_of[source][target] = into[target][source] = arc
        for target in targets:
            del into[target][event]
        for neighbour in (*sources, *targets):
            current[neighbour] = rank(neighbour)
            heapq.heappush(queue, current[neighbour])
    _bound_rests(arcs, removals)
    return removals


def _bound_rests(arcs: Mapping[Pair, Arc], removals: list[Removal]) -> None:
    for event, sources, targets in reversed(removals):
        for source in sources:
            for target in targets:
                first, second, whole = arcs[source, event], arcs[event, target], arcs.get((source, target))
                least, sure = (0, 0) if whole is None else (whole.least_rest, whole.sure_rest)
                for arc, other in ((first, second), (second, first)):
                    arc.least_rest = min(arc.least_rest, other.least + least)
                    arc.sure_rest = min(arc.sure_rest, other.sure + sure)
