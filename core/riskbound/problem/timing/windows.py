"""Time windows for the pending events of one network, kept up as events happen. Times are in ticks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from riskbound.problem.timing.controllability import Controllability

Arc = tuple[str, str, int]


class Windows(Protocol):
    """`broken` says that the network can no longer be met."""

    broken: bool

    def fix(self, event: str, time: int) -> None: ...

    def delay(self, event: str, time: int) -> None:
        """The event has not happened before this time."""

    def earliest(self) -> Mapping[str, int]:
        """For the pending events that the agent times and that wait for nothing unforeseeable."""

    def latest(self, event: str) -> float: ...


class SimpleWindows:
    """Exact windows of a network with no uncertain durations, by incremental Bellman-Ford."""

    def __init__(self, arcs: Iterable[Arc], events: Iterable[str], happened: Mapping[str, int], now: int) -> None:
        self.low: dict[str, Any] = {event: now for event in events if event not in happened}
        self.high: dict[str, Any] = dict.fromkeys(self.low, math.inf)
        self.raises: dict[str, list[tuple[str, int]]] = {event: [] for event in self.low}
        self.lowers: dict[str, list[tuple[str, int]]] = {event: [] for event in self.low}
        self.broken = False
        low, high = self.low, self.high
        for source, target, weight in arcs:
            if source in happened:
                if target in happened:
                    self.broken |= happened[target] - happened[source] > weight
                elif happened[source] + weight < high[target]:
                    high[target] = happened[source] + weight
            elif target in happened:
                low[source] = max(low[source], happened[target] - weight)
            else:
                self.raises[target].append((source, -weight))
                self.lowers[source].append((target, weight))
        self._raise_from(list(low))
        self._lower_from([event for event in reversed(high) if high[event] < math.inf])
        self.broken |= any(low[event] > high[event] for event in low)

    def fix(self, event: str, time: int) -> None:
        if event in self.low:
            self.broken |= time < self.low[event]
            self.delay(event, time)
            self.high[event] = time
            self._lower_from([event])
            del self.low[event], self.high[event]

    def delay(self, event: str, time: int) -> None:
        if time > self.low[event]:
            self.broken |= time > self.high[event]
            self.low[event] = time
            self._raise_from([event])

    def earliest(self) -> Mapping[str, int]:
        return self.low

    def latest(self, event: str) -> float:
        bound: float = self.high[event]
        return bound

    def _raise_from(self, events: list[str]) -> None:
        low, raises = self.low, self.raises
        for _ in range(len(low) + 1):
            changed: dict[str, None] = {}
            for event in events:
                for other, gap in raises[event]:
                    if other in low and low[event] + gap > low[other]:
                        low[other], changed[other] = low[event] + gap, None
            if not changed:
                return
            events = list(changed)
        self.broken = True

    def _lower_from(self, events: list[str]) -> None:
        high, lowers = self.high, self.lowers
        while events and not self.broken:
            changed: dict[str, None] = {}
            for event in events:
                for other, gap in lowers[event]:
                    if other in high and high[event] + gap < high[other]:
                        high[other], changed[other] = high[event] + gap, None
            events = list(changed)


class WaitingWindows:
    """Dispatch of a controllable network: an event waits until an uncertain duration ends or has lasted enough."""

    def __init__(
        self, network: "Controllability", arcs: Sequence[Arc], events: Iterable[str], happened: Mapping[str, int]
    ) -> None:
        import numpy as np

        self.network, self.broken = network, network.conflict is not None
        self.uncertain = {link.end: node for node, link in network.contingent.items()}
        self.pending = {event: network.numbers.get(event) for event in events if event not in self.uncertain}
        self.times: dict[str, int] = {}
        self.arcs: dict[str, list[Arc]] = {}
        for arc in arcs:
            for event in arc[:2]:
                self.arcs.setdefault(event, []).append(arc)
        size = len(network.into)
        self.low, self.high = np.zeros(size, object), np.full(size, math.inf, object)
        self.unmet = sum((distance < 0 for distance in network.after.values()), np.zeros(size, np.int64))
        self.waits: dict[int, Any] = {}
        for event, time in happened.items():
            self.fix(event, time)

    def fix(self, event: str, time: int) -> None:
        self.times[event] = time
        self.pending.pop(event, None)
        for source, target, weight in self.arcs.get(event, ()):
            self.broken |= (
                source in self.times and target in self.times and self.times[target] - self.times[source] > weight
            )
        if event in self.network.numbers:
            self._happen(self.network.numbers[event], time)
            self.waits.pop(self.uncertain.get(event, -1), None)
            for node, link in self.network.contingent.items():
                if link.start == event:
                    self._happen(node, time + (link.low or 0))

    def _happen(self, node: int, time: int) -> None:
        import numpy as np

        network = self.network
        reach = np.flatnonzero(network.into[:, node] < network.far // 2)
        self.high[reach] = np.minimum(self.high[reach], network.into[reach, node].astype(object) + time)
        if node in network.after:
            held = np.flatnonzero(network.after[node] < 0)
            until = time - network.after[node][held].astype(object)
            self.unmet[held] -= 1
            if node in network.contingent:
                self.waits[node] = dict(zip(held.tolist(), until.tolist(), strict=True))
            else:
                self.low[held] = np.maximum(self.low[held], until)

    def delay(self, event: str, time: int) -> None:
        self.broken |= time > self.latest(event)

    def earliest(self) -> Mapping[str, int]:
        unmet, found = self.unmet.tolist(), {}
        for event, node in self.pending.items():
            if node is None:
                found[event] = 0
            elif not unmet[node] and not self._follows_an_open_duration(event):
                found[event] = max([self.low[node], *(wait.get(node, 0) for wait in self.waits.values())])
        return found

    def first_deadline(self) -> float:
        """The least of the latest times of the pending events."""
        return min((self.high[node] for node in self.pending.values() if node is not None), default=math.inf)

    def _follows_an_open_duration(self, event: str) -> bool:
        """Its wait covers that too, unless the duration overruns its bounds."""
        ends = (end for later, end, weight in self.arcs.get(event, ()) if later == event and weight <= 0)
        open_ends = (end for end in ends if end in self.uncertain and end not in self.times)
        return any(self.network.contingent[self.uncertain[end]].start in self.times for end in open_ends)

    def latest(self, event: str) -> float:
        node = self.pending[event]
        bound: float = math.inf if node is None else self.high[node]
        return bound
