"""The temporal network that the executive works to: that of the likeliest way to succeed from here."""

from collections.abc import Mapping

from riskbound.execution.history import History
from riskbound.problem.problem import Link
from riskbound.problem.timing.windows import Arc, SimpleWindows, WaitingWindows, Windows


class Agenda:
    """When that network no longer fits the past it is `behind`, and keeps only the links that are certain."""

    def __init__(self, history: History, happened: Mapping[str, int], now: int) -> None:
        self.script = script = history.script
        self.assignment = history.likeliest_success()
        self.numbers = script.active(self.assignment)
        self._due_at, sightings = self._variable_events(history.position)
        self.behind = False
        self.windows = self._windows(sightings, happened, now)
        if self.windows.broken and sightings:
            self.windows = self._windows([], happened, now)
        if self.windows.broken and not self.uncertain:
            self.behind, self.numbers = True, script.certain(history.known())
            self.windows = self._windows([], happened, now)

    def _variable_events(self, position: int) -> tuple[list[str], list[Arc]]:
        """The events of the active variables, and arcs that put each decision after the last thing it sees."""
        events, arcs, seen_at = [], [], None
        for step in self.script.course.steps[position:]:
            slot = step.slot
            if self.assignment[slot.name] < slot.size and (event := self.script.events.get(slot.name)):
                events.append(event)
                if slot.kind == "chance":
                    seen_at = self.script.moments[slot.name]
                elif seen_at and seen_at != event:
                    arcs.append((event, seen_at, 0))
        return events, arcs

    def _windows(self, extra: list[Arc], happened: Mapping[str, int], now: int) -> Windows:
        script = self.script
        self.numbers.sort()
        links = [script.links[number] for number in self.numbers]
        self.arcs = [arc for number in self.numbers for arc in script.arcs[number]] + extra
        events = dict.fromkeys([event for link in links for event in (link.start, link.end)] + self._due_at)
        self.uncertain = {link.end: link for link in links if link.contingent}
        self.predecessors: dict[str, list[str]] = {event: [] for event in events}
        for later, earlier, weight in self.arcs:
            if weight <= 0:
                self.predecessors[later].append(earlier)
        if not self.uncertain:
            return SimpleWindows(self.arcs, events, happened, now)
        network = script.controllability(tuple(self.numbers), tuple(Link(a, b, None, weight) for a, b, weight in extra))
        return WaitingWindows(network, self.arcs, events, happened)

    def expects(self, known: Mapping[str, int]) -> bool:
        return not self.script.hidden and not self.behind and known.items() <= self.assignment.items()

    def running(self, happened: Mapping[str, int]) -> dict[str, int]:
        """The ends of the uncertain durations under way, each with the latest time that the plan allows."""
        return {
            end: happened[link.start] + (link.high or 0)
            for end, link in self.uncertain.items()
            if link.start in happened and end not in happened
        }

    def missed_a_window(self, now: int) -> bool:
        """Whether an event of ours is past its latest time. Simple windows notice that as they are dispatched."""
        return isinstance(self.windows, WaitingWindows) and self.windows.first_deadline() < now

    def successors(self, event: str) -> set[str]:
        """The event and those that cannot come before it."""
        found, size = {event}, 0
        while size < len(found):
            size = len(found)
            found.update(later for later, earlier in self.predecessors.items() if not found.isdisjoint(earlier))
        return found
