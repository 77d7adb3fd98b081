"""Dynamic controllability in cubic time (Morris 2014), with reaction allowed to be instantaneous.

Each contingent link gets a node of its own at its lower bound, from which it lasts between 0 and its width. From
every node with a negative incoming edge, distances are propagated backwards until they turn non-negative, and there
a new edge stands for the path. A propagation that meets another such node settles that one first, and so never has
to follow a negative edge. If it meets one that is still being settled, it has closed a negative cycle that no
strategy escapes.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbound.problem.problem import Link

# Hops that are no node's number: straight to the source, and along a contingent link taken at its shortest.
_DIRECT = -1
_LOWER_CASE = -2


class Share(NamedTuple):
    """An edge's weight as low * link.low + high * link.high."""

    link: Link
    low: int
    high: int


class Conflict(NamedTuple):
    """A cycle that makes any network with these links uncontrollable.

    Attributes:
        shares: Each has a `link`, and the multiples `low` and `high` of that link's bounds. Those multiples of the
            bounds add up to less than 0, unless the conflict is that two contingent links end at one event.
    """

    shares: list[Share]

    @property
    def links(self) -> list[Link]:
        """The links in the cycle, each once."""
        return list(dict.fromkeys(share.link for share in self.shares))


class Controllability:
    """`conflict` is None when the links are controllable.

    Then `into[u, v]` bounds time(u) - time(v), and `after[s][v] < 0` says that v must wait that long after s; if s
    is a contingent link's own node, only for as long as the link has not ended.
    """

    def __init__(self, links: Sequence[Link]) -> None:
        events = dict.fromkeys(event for link in links for event in (link.start, link.end))
        uncertain = [link for link in links if link.contingent]
        self.numbers = {event: number for number, event in enumerate(events)}
        self.contingent = dict(enumerate(uncertain, len(events)))  # by the link's own node
        self.conflict: Conflict | None = None
        self.after: dict[int, NDArray[Any]] = {}
        self._own_node = {self.numbers[link.end]: node for node, link in self.contingent.items()}  # by the link's end
        self._hops: dict[int, NDArray[np.int64]] = {}  # for each source, the next node on the way there
        self._shares: dict[tuple[int, int], Share] = {}  # what each given edge is made of
        self._derived: set[tuple[int, int]] = set()  # the edges that stand for paths

        size = len(events) + len(uncertain)
        span = sum(abs(weight) for link in links for _, _, weight in link.arcs())
        self.far = 4 * (span + 1) * (size + 1)  # stands for infinity: no path comes to half of it
        self.into = np.full((size, size), self.far, dtype=np.int64 if self.far < 2**60 else object)
        for link in links:
            self._add_link(link)

        # A negative edge is only ever the first step of a propagation.
        self._negative = [bool(row.min() < 0) for row in self.into]
        self._first_steps = np.where(self.into < 0, self.into, self.far)
        self.into[self.into < 0] = self.far
        for end, node in self._own_node.items():  # the ordinary edge beside the upper-case one
            self.into[node, end] = 0

        for source in range(size):
            if self.conflict is None and self._negative[source] and source not in self.after:
                self._settle(source)

    def _add_link(self, link: Link) -> None:
        start, end = self.numbers[link.start], self.numbers[link.end]
        if not link.contingent:
            if link.high is not None:
                self._add_edge(start, end, Share(link, 0, 1))
            if link.low is not None:
                self._add_edge(end, start, Share(link, -1, 0))
            return
        node = self._own_node[end]
        if self.contingent[node] is not link:  # two durations cannot both set one event
            self.conflict = Conflict([Share(link, 0, 0), Share(self.contingent[node], 0, 0)])
        self._add_edge(start, node, Share(link, 1, 0))
        self._add_edge(node, start, Share(link, -1, 0))
        self._add_edge(node, end, Share(link, -1, 1))
        self._add_edge(end, node, Share(link, 1, -1))  # the upper-case edge

    def _add_edge(self, source: int, target: int, share: Share) -> None:
        weight = share.low * (share.link.low or 0) + share.high * (share.link.high or 0)
        if weight < self.into[target, source]:
            self.into[target, source] = weight
            self._shares[source, target] = share

    def _settle(self, first: int) -> None:
        """Morris's recursion, on a stack of generators that each name the node to settle before they go on."""
        sources = [first]
        propagations = [self._propagate(first)]
        while sources:
            needed = next(propagations[-1], None)
            if needed is None:
                sources.pop()
                propagations.pop()
            elif needed in sources:
                loop = [*sources[sources.index(needed) :], needed]
                paths = [(node, source) for source, node in itertools.pairwise(loop)]
                self.conflict = Conflict(self._traced(paths))
                return
            else:
                sources.append(needed)
                propagations.append(self._propagate(needed))

    def _propagate(self, source: int) -> Iterator[int]:
        """Dijkstra's search backwards from the source, for as long as distances are negative."""
        into = self.into
        distance = self._first_steps[source].copy()
        waiting = distance.copy()  # the distances of the nodes that are still to be visited
        hops = self._hops[source] = np.full(len(distance), _DIRECT)
        while True:
            node = int(waiting.argmin())
            if waiting[node] >= 0:
                break
            waiting[node] = self.far
            if self._negative[node] and node not in self.after:
                yield node
            through = into[node] + distance[node]
            better = np.flatnonzero(through < distance)
            distance[better] = waiting[better] = through[better]
            hops[better] = node
            # The lower-case edge: the duration may be at its shortest, unless the path began with it at its longest.
            own = self._own_node.get(node)
            if own is not None and own != source and distance[node] < distance[own]:
                distance[own] = waiting[own] = distance[node]
                hops[own] = _LOWER_CASE
        turned = (distance >= 0) & (distance < self.far // 2)
        for node in np.flatnonzero(turned & (distance < into[source])).tolist():
            into[source, node] = distance[node]
            self._derived.add((node, source))
        self.after[source] = distance

    def _traced(self, paths: list[tuple[int, int]]) -> list[Share]:
        """The given edges of the links under the paths, each from a node to the source that reached it."""
        totals: Counter[Share] = Counter()
        pending = Counter(paths)
        while pending:
            (node, source), times = pending.popitem()
            hops = self._hops[source]
            while hops[node] != _DIRECT:
                hop = int(hops[node])
                if hop == _LOWER_CASE:
                    totals[Share(self.contingent[node], 0, 0)] += times
                    hop = self.numbers[self.contingent[node].end]
                elif (node, hop) in self._derived:
                    pending[node, hop] += times
                elif self._own_node.get(node) == hop:  # the ordinary edge beside the upper-case one
                    totals[Share(self.contingent[hop], 0, 0)] += times
                else:
                    totals[self._shares[node, hop]] += times
                node = hop
            totals[self._shares[node, source]] += times
        return [Share(link, low * times, high * times) for (link, low, high), times in totals.items()]
