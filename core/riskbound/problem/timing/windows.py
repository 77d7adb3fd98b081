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

    def fix(self, event: str, time: int) -> None:
        """The event has happened at this time."""

    def delay(self, event: str, time: int) -> None:
        """The event has not happened before this time."""

    def earliest(self) -> Mapping[str, int]:
        """For the pending events that the agent times and that wait for nothing unforeseeable."""

    def latest(self, event: str) -> float:
        """The last time at which a pending event may happen, which may be infinity."""


class SimpleWindows:
    """Exact windows of a network with no uncertain durations, by incremental Bellman-Ford.

    Earliest times only rise and latest times only fall, so news spreads from its event and stops where it changes
    nothing. Bounds spread fastest when `events` come in the order of time.
    """

    def __init__(self, arcs: Iterable[Arc], events: Iterable[str], happened: Mapping[str, int], now: int) -> None:
        low: dict[str, Any] = {event: now for event in events if event not in happened}
        high: dict[str, Any] = dict.fromkeys(low, math.inf)
        self.low, self.high = low, high
        # For each pending event, the others whose bound follows from its own, with the gap between the two.
        self.raises: dict[str, list[tuple[str, int]]] = {event: [] for event in low}
        self.lowers: dict[str, list[tuple[str, int]]] = {event: [] for event in low}
        self.broken = False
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
        """Close the event's window at this time, narrow the others to match, and forget it."""
        if event in self.low:
            self.broken |= time < self.low[event]
            self.delay(event, time)
            self.high[event] = time
            self._lower_from([event])
            del self.low[event], self.high[event]

    def delay(self, event: str, time: int) -> None:
        """Open the event's window no sooner than this time, and push on what must follow it."""
        if time > self.low[event]:
            self.broken |= time > self.high[event]
            self.low[event] = time
            self._raise_from([event])

    def earliest(self) -> Mapping[str, int]:
        """For every pending event. The mapping is the live one, and must not be changed."""
        return self.low

    def latest(self, event: str) -> float:
        """The last time that leaves the other pending events a schedule."""
        bound: float = self.high[event]
        return bound

    def _raise_from(self, events: list[str]) -> None:
        low, raises = self.low, self.raises
        for _ in range(len(low) + 1):
            changed: dict[str, None] = {}
            for event in events:
                for other, gap in raises[event]:
                    if other in low and low[event] + gap > low[other]:
                        low[other] = low[event] + gap
                        changed[other] = None
            if not changed:
                return
            events = list(changed)
        self.broken = True  # more rounds than events: there is a negative cycle

    def _lower_from(self, events: list[str]) -> None:
        high, lowers = self.high, self.lowers
        while events and not self.broken:
            changed: dict[str, None] = {}
            for event in events:
                for other, gap in lowers[event]:
                    if other in high and high[event] + gap < high[other]:
                        high[other] = high[event] + gap
                        changed[other] = None
            events = list(changed)


class WaitingWindows:
    """Dispatch of a controllable network: an event waits until an uncertain duration ends or has lasted enough.

    The check of controllability has derived every bound and wait that a strategy needs, so news has to go only one
    step from its node. The arrays are indexed by that check's nodes.
    """

    def __init__(
        self, network: "Controllability", arcs: Sequence[Arc], events: Iterable[str], happened: Mapping[str, int]
    ) -> None:
        import numpy as np

        self.network = network
        self.broken = network.conflict is not None
        self.uncertain = {link.end: node for node, link in network.contingent.items()}
        # The events that the agent has yet to time, each with its node if a link names it.
        self.pending = {event: network.numbers.get(event) for event in events if event not in self.uncertain}
        self.times: dict[str, int] = {}
        self.arcs: dict[str, list[Arc]] = {}
        for arc in arcs:
            for event in arc[:2]:
                self.arcs.setdefault(event, []).append(arc)
        size = len(network.into)
        self.low = np.zeros(size, object)
        self.high = np.full(size, math.inf, object)
        self.unmet = np.zeros(size, np.int64)  # how many nodes that each must follow have yet to happen
        for distance in network.after.values():
            self.unmet += distance < 0
        self.waits: dict[int, Any] = {}  # for each running duration, until when it holds back which nodes
        for event, time in happened.items():
            self.fix(event, time)

    def fix(self, event: str, time: int) -> None:
        """Note the event's time, end the waits for it, and start the durations that begin with it."""
        times = self.times
        times[event] = time
        self.pending.pop(event, None)
        for source, target, weight in self.arcs.get(event, ()):
            if source in times and target in times and times[target] - times[source] > weight:
                self.broken = True
        if event not in self.network.numbers:
            return
        self._happen(self.network.numbers[event], time)
        if event in self.uncertain:
            self.waits.pop(self.uncertain[event], None)
        for node, link in self.network.contingent.items():
            if link.start == event:
                self._happen(node, time + (link.low or 0))

    def _happen(self, node: int, time: int) -> None:
        import numpy as np

        network = self.network
        bounded = np.flatnonzero(network.into[:, node] < network.far // 2)
        deadlines = network.into[bounded, node].astype(object) + time
        self.high[bounded] = np.minimum(self.high[bounded], deadlines)
        if node in network.after:
            held = np.flatnonzero(network.after[node] < 0)
            until = time - network.after[node][held].astype(object)
            self.unmet[held] -= 1
            if node in network.contingent:
                self.waits[node] = dict(zip(held.tolist(), until.tolist(), strict=True))
            else:
                self.low[held] = np.maximum(self.low[held], until)

    def delay(self, event: str, time: int) -> None:
        """Only checks the deadline: whatever must follow the event is waiting for it already."""
        self.broken |= time > self.latest(event)

    def earliest(self) -> Mapping[str, int]:
        """For the pending events whose predecessors have all happened, if no running duration ends sooner."""
        unmet = self.unmet.tolist()
        found = {}
        for event, node in self.pending.items():
            if node is None:
                found[event] = 0
            elif not unmet[node] and not self._follows_an_open_duration(event):
                waits = [wait.get(node, 0) for wait in self.waits.values()]
                found[event] = max([self.low[node], *waits])
        return found

    def latest(self, event: str) -> float:
        """The tightest deadline that the events so far have set for a pending one."""
        node = self.pending[event]
        bound: float = math.inf if node is None else self.high[node]
        return bound

    def first_deadline(self) -> float:
        """The least of the latest times of the pending events."""
        deadlines = (self.high[node] for node in self.pending.values() if node is not None)
        return min(deadlines, default=math.inf)

    def _follows_an_open_duration(self, event: str) -> bool:
        """Its wait covers that too, unless the duration overruns its bounds."""
        for later, end, weight in self.arcs.get(event, ()):
            follows = later == event and weight <= 0
            if follows and end in self.uncertain and end not in self.times:
                duration = self.network.contingent[self.uncertain[end]]
                if duration.start in self.times:
                    return True
        return False
