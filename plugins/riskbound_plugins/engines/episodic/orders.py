"""The paper's solver: total orders, each checked for temporal and then for state consistency.

Orders are built from the front, so an inconsistent beginning rules out all that share it. An event's ending and
its starting of episodes take separate places, which lets events coincide.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from riskbound.plugin import ENDLESS, BoundEpisodes, Context
from riskbound_plugins.common.arrays import Array
from riskbound_plugins.engines.episodic.incremental import IncrementalNetwork
from riskbound_plugins.engines.episodic.states import Component, Stage, States

Mark = tuple[str, bool]  # an event, and whether this is where it starts episodes


class Orders:
    def __init__(self, bound: BoundEpisodes, states: States, times: Mapping[str, int], context: Context) -> None:
        self.bound, self.states, self.context = bound, states, context
        self.network = IncrementalNetwork(bound.problem.links, times)
        self.numbers = {event: number for number, event in enumerate(times)}
        self.distances = self._all_pairs()
        self.marks: dict[Mark, set[int]] = {}
        for number, episode in enumerate(bound.episodes):
            self.marks.setdefault((episode.end, False), set()).add(number)
            self.marks.setdefault((episode.start, True), set()).add(number)
        self.earlier = {a: {b for b in self.marks if self._distance(a[0], b[0]) < 0} for a in self.marks}
        self.conflicts: list[Component] = []
        self.cubes: list[Stage] = []
        self.count = 0

    def _all_pairs(self) -> Array:
        arcs = [arc for link in self.bound.problem.links for arc in link.arcs()]
        exact_in_floats = sum(abs(weight) for _, _, weight in arcs) < 2**51
        distances = np.empty((len(self.numbers),) * 2, dtype=float if exact_in_floats else object)
        distances.fill(ENDLESS)
        np.fill_diagonal(distances, 0)
        for source, target, weight in arcs:
            place = self.numbers[source], self.numbers[target]
            distances[place] = min(distances[place], weight)
        for middle in range(len(distances)):
            np.minimum(distances, distances[:, middle, None] + distances[middle], out=distances)
        return distances

    def _distance(self, source: str, target: str) -> float:
        distance: float = self.distances[self.numbers[source], self.numbers[target]]
        return distance

    def break_points(self) -> set[int]:
        """Lengths of a beginning after which nothing before matters: every link and constant episode stops there."""
        lengths, d = set(), self.distances
        for event in dict.fromkeys(event for event, _ in self.marks):
            point = self.numbers[event]
            left, right = np.flatnonzero(d[point] < 0), np.flatnonzero(d[:, point] < 0)
            if len(left) + len(right) + 1 < len(d):
                continue
            through = [
                np.array_equal(d[np.ix_(a, b)], d[a, point, None] + d[point, b])
                for a, b in ((left, right), (right, left))
            ]
            crossing = (
                e for e in self.bound.episodes if self._distance(event, e.start) < 0 > self._distance(e.end, event)
            )
            if all(through) and not any(episode.constant for episode in crossing):
                lengths.add(
                    sum(self._distance(event, other) < 0 for other, _ in self.marks) + ((event, False) in self.marks)
                )
        return lengths

    def solve(self) -> Mapping[str, int] | None:
        breaks = self.break_points()
        order: list[Mark] = []
        stack = [self._extensions(order, frozenset(), frozenset(), ())]
        while len(order) < len(self.marks):
            step = next(stack[-1], None)
            if step is not None:
                order.append(step[0])
                stack.append(self._extensions(list(order), *step[1:]))
            elif not order or len(order) in breaks:
                return None
            else:
                stack.pop()
                order.pop()
        return self.network.times

    def _extensions(
        self, order: list[Mark], running: Stage, ended: Stage, component: Component
    ) -> Iterator[tuple[Mark, Stage, Stage, Component]]:
        """The marks that can come next, each with the running and ended episodes and the main component so far."""
        placed, depth = set(order), len(self.network)
        ready = [mark for mark in self.marks if mark not in placed and self.earlier[mark] <= placed]
        last = order[-1] if order else None
        for mark in sorted(ready, key=lambda mark: (self.network.times[mark[0]], mark[1])):
            self.count += 1
            self.context.progress("orders tried", self.count)
            self.network.keep(depth)
            event, starts = mark
            if starts and (event, False) in self.marks.keys() - placed:
                continue
            if any(self.network.add(event, other, None) for other, _ in ready if other != event):
                continue
            if last and self.network.add(last[0], event, None):
                continue
            if not starts:
                yield mark, running - self.marks[mark], ended | self.marks[mark], component
                continue
            stage = running | (self.marks[mark] - ended)
            kept = [earlier for earlier in component if not earlier <= stage]
            main = self.states.components([*kept, stage])[-1]
            if self._state_consistent(main):
                yield mark, stage, ended, main
        self.network.keep(depth)

    def _state_consistent(self, component: Component) -> bool:
        if len(component) == 1 and any(component[0] <= cube for cube in self.cubes):
            return True
        if any(all(any(part <= stage for stage in component) for part in conflict) for conflict in self.conflicts):
            return False
        if self.states.solve(component) is None:
            self.conflicts.append(self.states.core(component))
            return False
        self.cubes = [cube for cube in self.cubes if not cube <= component[-1]] + [component[-1]]
        return True
