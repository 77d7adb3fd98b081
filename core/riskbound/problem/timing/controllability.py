"""Dynamic controllability in cubic time (Morris 2014), with reaction allowed to be instantaneous.

Each contingent link gets a node of its own at its lower bound, from which it lasts between 0 and its width. From
every node with a negative incoming edge, distances are propagated backwards until they turn non-negative.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbound.problem.problem import Link

_DIRECT, _LOWER_CASE = -1, -2


class Share(NamedTuple):
    """An edge's weight as low * link.low + high * link.high."""

    link: Link
    low: int
    high: int


class Conflict(NamedTuple):
    """A cycle that makes any network with these links uncontrollable. Its shares add up to less than 0."""

    shares: list[Share]

    @property
    def links(self) -> list[Link]:
        return list(dict.fromkeys(share.link for share in self.shares))


class Controllability:
    """`conflict` is None when the links are controllable.

    Then `into[u, v]` bounds time(u) - time(v), and `after[s][v] < 0` says that v must wait that long after s; if s
    is a contingent link's own node, only for as long as the link has not ended.
    """

    def __init__(self, links: Sequence[Link]) -> None:
        events = dict.fromkeys(event for link in links for event in (link.start, link.end))
        self.numbers = {event: number for number, event in enumerate(events)}
        self.contingent = {len(events) + k: link for k, link in enumerate(link for link in links if link.contingent)}
        self.conflict: Conflict | None = None
        self.after: dict[int, NDArray[Any]] = {}
        self._own_node = {self.numbers[link.end]: node for node, link in self.contingent.items()}
        self._hops: dict[int, NDArray[np.int64]] = {}
        self._shares: dict[tuple[int, int], Share] = {}
        self._derived: set[tuple[int, int]] = set()
        size = len(events) + len(self.contingent)
        span = sum(abs(weight) for link in links for _, _, weight in link.arcs())
        self.far = 4 * (span + 1) * (size + 1)
        self.into = np.full((size, size), self.far, dtype=np.int64 if self.far < 2**60 else object)
        self._add_edges(links)
        self._negative = [bool(row.min() < 0) for row in self.into]
        self._first_steps = np.where(self.into < 0, self.into, self.far)
        self.into[self.into < 0] = self.far
        for end, node in self._own_node.items():  # the ordinary edge beside the upper-case one
            self.into[node, end] = 0
        for source in range(size):
            if self.conflict is None and self._negative[source] and source not in self.after:
                self._settle(source)

    def _add_edges(self, links: Sequence[Link]) -> None:
        def add(source: int, target: int, share: Share) -> None:
            weight = share.low * (share.link.low or 0) + share.high * (share.link.high or 0)
            if weight < self.into[target, source]:
                self.into[target, source], self._shares[source, target] = weight, share

        for link in links:
            start, end = self.numbers[link.start], self.numbers[link.end]
            if link.contingent:
                node = self._own_node[end]
                if self.contingent[node] is not link:  # two durations cannot both set one event
                    self.conflict = Conflict([Share(link, 0, 0), Share(self.contingent[node], 0, 0)])
                add(start, node, Share(link, 1, 0))
                add(node, start, Share(link, -1, 0))
                add(node, end, Share(link, -1, 1))
                add(end, node, Share(link, 1, -1))  # the upper-case edge
                continue
            if link.high is not None:
                add(start, end, Share(link, 0, 1))
            if link.low is not None:
                add(end, start, Share(link, -1, 0))

    def _settle(self, first: int) -> None:
        """Morris's recursion, on a stack of generators that each name the node to settle before they go on."""
        stack = [(first, self._propagate(first))]
        while stack:
            needed = next(stack[-1][1], None)
            sources = [source for source, _ in stack]
            if needed is None:
                stack.pop()
            elif needed in sources:
                loop = [*sources[sources.index(needed) :], needed]
                self.conflict = Conflict(self._traced([(b, a) for a, b in itertools.pairwise(loop)]))
                return
            else:
                stack.append((needed, self._propagate(needed)))

    def _propagate(self, source: int) -> Iterator[int]:
        distance, into = self._first_steps[source].copy(), self.into
        hops = self._hops[source] = np.full(len(distance), _DIRECT)
        waiting = distance.copy()
        while waiting[node := int(waiting.argmin())] < 0:
            waiting[node] = self.far
            if self._negative[node] and node not in self.after:
                yield node
            through = into[node] + distance[node]
            better = np.flatnonzero(through < distance)
            distance[better] = waiting[better] = through[better]
            hops[better] = node
            own = self._own_node.get(node)
            if own is not None and own != source and distance[node] < distance[own]:
                distance[own] = waiting[own] = distance[node]
                hops[own] = _LOWER_CASE
        for node in np.flatnonzero((distance >= 0) & (distance < self.far // 2) & (distance < into[source])).tolist():
            into[source, node] = distance[node]
            self._derived.add((node, source))
        self.after[source] = distance

    def _traced(self, paths: list[tuple[int, int]]) -> list[Share]:
        """The given edges of the links under the paths, each from a node to the source that reached it."""
        totals: Counter[Share] = Counter()
        pending = Counter(paths)
        while pending:
            (node, source), times = pending.popitem()
            while (hop := int(self._hops[source][node])) != _DIRECT:
                if hop == _LOWER_CASE:
                    totals[Share(self.contingent[node], 0, 0)] += times
                    hop = self.numbers[self.contingent[node].end]
                elif (node, hop) in self._derived:
                    pending[node, hop] += times
                else:
                    ordinary = self._own_node.get(node) == hop
                    totals[Share(self.contingent[hop], 0, 0) if ordinary else self._shares[node, hop]] += times
                node = hop
            totals[self._shares[node, source]] += times
        return [Share(link, low * times, high * times) for (link, low, high), times in totals.items()]
