"""Splits a temporal network into pieces such that each negative cycle lies within one.

A simple cycle stays within one biconnected block. A block that is a ring has only two long cycles, one each way
round. And where branches run side by side between the ends of a deadline, a cycle through two of them would have to
go forwards along one, which it cannot if they all only push forwards.

networkx has these searches, but importing it takes longer than most solves do.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from riskbound.plugin import TRUE, Link

Pair = tuple[str, str]
Graph = dict[str, dict[str, list[Link]]]  # for each event its neighbours, with the links between the two
_MOST_DEADLINES_TRIED = 5


class Piece(NamedTuple):
    """`ring` lists the events in turn if the links form a single ring or a single edge."""

    links: list[Link]
    ring: list[str] | None


def pieces_of(links: Sequence[Link]) -> Iterator[Piece]:
    """The pieces. A deadline belongs to each of its branches."""
    yield from (Piece([link], [link.start]) for link in links if link.start == link.end)
    pending = [[link for link in links if link.start != link.end]]
    while pending:
        for block in _blocks(_graph_of(pending.pop())):
            graph = _graph_of(block)
            if all(len(neighbours) <= 2 for neighbours in graph.values()):
                yield Piece(block, _around(graph))
            elif branches := _branches(graph, block):
                pending += branches
            else:
                yield Piece(block, None)


def _graph_of(links: Iterable[Link]) -> Graph:
    graph: Graph = {}
    for link in links:
        between = graph.setdefault(link.start, {}).setdefault(link.end, [])
        graph.setdefault(link.end, {})[link.start] = between
        between.append(link)
    return graph


def _around(ring: Graph) -> list[str]:
    events = [next(iter(ring))]
    while len(events) < len(ring):
        events.append(next(event for event in ring[events[-1]] if event not in events[-2:]))
    return events


def _blocks(graph: Graph) -> Iterator[list[Link]]:
    """The links of each biconnected block, by Hopcroft and Tarjan's search."""
    depths: dict[str, int] = {}
    for root in graph:
        if root in depths:
            continue
        depths[root] = 0
        links: list[Link] = []
        path = [(root, iter(graph[root]), 0)]  # each event, its neighbours to try, and the links before its own
        highest = [0]  # for each, the least depth that its subtree reaches back to
        while path:
            event, neighbours, mark = path[-1]
            other = next(neighbours, None)
            if other is None:
                path.pop()
                reach = highest.pop()
                if path and reach >= len(path) - 1:
                    yield links[mark:]
                    del links[mark:]
                elif path:
                    highest[-1] = min(highest[-1], reach)
            elif other not in depths:
                depths[other] = len(path)
                path.append((other, iter(graph[other]), len(links)))
                highest.append(depths[event])
                links += graph[event][other]
            elif depths[other] < depths[event] - 1:
                highest[-1] = min(highest[-1], depths[other])
                links += graph[event][other]


def _branches(graph: Graph, block: Sequence[Link]) -> list[list[Link]]:
    """The branches under some deadline, each with the links between its ends. Empty if no deadline splits the block."""
    deadlines = [
        link for link in block if link.high is not None and min(len(graph[link.start]), len(graph[link.end])) > 2
    ]
    deadlines.sort(key=lambda link: (link.guard is not TRUE, -(link.high or 0)))
    for deadline in deadlines[:_MOST_DEADLINES_TRIED]:
        ends = deadline.start, deadline.end
        branches = _sides(graph, ends)
        one_way = any(not any(_leads(branch, *way) for branch in branches) for way in (ends, ends[::-1]))
        if len(branches) > 1 and one_way:
            return [branch + graph[deadline.start][deadline.end] for branch in branches]
    return []


def _sides(graph: Graph, ends: Pair) -> list[list[Link]]:
    """The links of each part that the graph falls into without the two events."""
    sides, seen = [], set(ends)
    for first in graph:
        if first in seen:
            continue
        seen.add(first)
        events, links = [first], dict[int, list[Link]]()
        for event in events:
            links.update((id(between), between) for between in graph[event].values())
            fresh = [other for other in graph[event] if other not in seen]
            seen.update(fresh)
            events += fresh
        sides.append([link for between in links.values() for link in between])
    return sides


def _leads(links: Iterable[Link], source: str, target: str) -> bool:
    """Whether the arcs of the links make a path from one event to the other."""
    onward: dict[str, list[str]] = {}
    for link in links:
        for tail, head, _ in link.arcs():
            onward.setdefault(tail, []).append(head)
    reached = [source]
    for event in reached:
        reached += onward.pop(event, ())
    return target in reached
