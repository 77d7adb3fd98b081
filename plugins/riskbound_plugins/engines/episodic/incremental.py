"""Incremental temporal consistency: earliest times that follow precedences as they are added and taken back.

A new precedence pushes its later event on, and that pushes others. The network had a schedule before, so every
negative cycle has the new arc: there is one exactly when the pushing comes round to the earlier event.
"""

from collections import deque
from collections.abc import Hashable, Iterable, Mapping

from riskbound.plugin import Link


class IncrementalNetwork:
    """`times` must be the links' earliest times. Each added precedence has a label, by which cycles are told."""

    def __init__(self, links: Iterable[Link], times: Mapping[str, int]) -> None:
        self.times = dict(times)
        # For each event: another, the least time by which that follows it, and the label of the reason.
        self._pushes: dict[str, list[tuple[str, int, Hashable]]] = {event: [] for event in times}
        for link in links:
            for source, target, weight in link.arcs():
                self._pushes[target].append((source, -weight, None))
        # For each added precedence: its earlier event, and the times that it changed.
        self._added: list[tuple[str, dict[str, int]]] = []

    def __len__(self) -> int:
        return len(self._added)

    def add(self, earlier: str, later: str, label: Hashable) -> list[Hashable] | None:
        """Require earlier <= later. If that closes a negative cycle, change nothing and return its labels."""
        times = self.times
        before: dict[str, int] = {}
        self._pushes[earlier].append((later, 0, label))
        self._added.append((earlier, before))
        if times[earlier] <= times[later]:
            return None
        before[later] = times[later]
        times[later] = times[earlier]
        causes: dict[str, tuple[str, Hashable]] = {}
        queue = deque([later])
        while queue:
            event = queue.popleft()
            for other, gap, why in self._pushes[event]:
                if times[event] + gap <= times[other]:
                    continue
                causes[other] = event, why
                if other == earlier:
                    self.keep(len(self) - 1)
                    return [label, *_labels(causes, earlier, later)]
                before.setdefault(other, times[other])
                times[other] = times[event] + gap
                queue.append(other)
        return None

    def keep(self, count: int) -> None:
        """Take back all but the first `count` precedences."""
        while len(self._added) > count:
            earlier, before = self._added.pop()
            self._pushes[earlier].pop()
            self.times.update(before)


def _labels(causes: Mapping[str, tuple[str, Hashable]], event: str, origin: str) -> list[Hashable]:
    """Those on the chain of pushes that led from the origin to the event."""
    labels = []
    while event != origin:
        event, label = causes[event]
        if label is not None:
            labels.append(label)
    return labels
