"""The face that the temporal algorithms show to plugins."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from riskbound.logic.nodes import Formula
from riskbound.logic.truth import Assignment, holds
from riskbound.problem.problem import Link, Problem
from riskbound.problem.timing.schedules import earliest_times, execution_of

if TYPE_CHECKING:
    from riskbound.problem.timing.controllability import Conflict


@dataclass(frozen=True, init=False)
class TemporalNetwork:
    """Links that are taken to all hold, whatever their guards.

    Times are in ticks, and `Problem.in_units` turns them back.

    Attributes:
        links: The constraints. Their ends are the network's events.

    Examples:
        >>> from riskbound.plugin import Link, TemporalNetwork
        >>> network = TemporalNetwork([Link("wake", "leave", 20, 45), Link("leave", "arrive", 30, None)])
        >>> network.schedule()
        {'wake': 0, 'leave': 20, 'arrive': 50}
        >>> network.windows({"wake": 5})["leave"]
        (25, 50)
        >>> network.to_networkx()["leave"]["wake"]["weight"]
        -20
    """

    links: tuple[Link, ...]

    def __init__(self, links: Iterable[Link]) -> None:
        vars(self)["links"] = tuple(links)

    def under(self, assignment: Assignment) -> "TemporalNetwork":
        """Apply the guards.

        Args:
            assignment: The value index of every variable that they read.

        Returns:
            The network of the links whose guards hold.
        """
        return TemporalNetwork(link for link in self.links if holds(link.guard, assignment))

    def schedule(self) -> dict[str, int] | list[Link]:
        """Find the earliest schedule.

        Contingent links must be dynamically controllable. No time is then fixed beforehand, so the schedule is empty.
        If any link has a distribution, it is asked only whether some lengths would do.

        Returns:
            A dict of each event's earliest time, none below 0, or else a list of links that cannot hold together.
        """
        return execution_of(self.links)

    def control_conflict(self) -> "Conflict | None":
        """Check whether some way of reacting meets every link, however long the contingent ones take.

        Returns:
            Why the network is not dynamically controllable, or None if it is.
        """
        from riskbound.problem.timing.controllability import Controllability

        return Controllability(self.links).conflict

    def without_contingency(self, problem: Problem) -> tuple[list[Link], list[Formula]] | None:
        """Replace dynamic controllability by plain consistency. Here the guards do count.

        Args:
            problem: Has the variables that the guards read.

        Returns:
            Guarded links that are not contingent, and formulas, which together hold just where this network is
            controllable. None if the network's shape does not allow it.
        """
        from riskbound.problem.timing.worst_cases import without_contingency

        return without_contingency(self.links, problem)

    def windows(self, fixed: Mapping[str, int], not_before: int = 0) -> dict[str, tuple[int, int | None]]:
        """Find when each event can still happen. The network must have a schedule that fits the arguments.

        Args:
            fixed: The times of the events that have happened.
            not_before: No other event comes before this time.

        Returns:
            Each event's earliest and latest time, with None for no latest.

        Raises:
            ValueError: The network has no schedule at all.
        """
        from riskbound.problem.timing.windows import SimpleWindows

        arcs = [arc for link in self.links for arc in link.arcs()]
        found = SimpleWindows(arcs, self._events_in_time(), fixed, not_before)
        latest = {event: None if high == math.inf else high for event, high in found.high.items()}
        pending = {event: (low, latest[event]) for event, low in found.low.items()}
        return pending | {event: (time, time) for event, time in fixed.items()}

    def to_networkx(self) -> Any:
        """Make the distance graph.

        Returns:
            A `networkx.DiGraph`, in which an edge from u to v says that `time(v) - time(u) <= weight`.
        """
        import networkx

        graph: Any = networkx.DiGraph()
        for link in self.links:
            graph.add_nodes_from((link.start, link.end))
            for source, target, weight in link.arcs():
                if not graph.has_edge(source, target) or weight < graph[source][target]["weight"]:
                    graph.add_edge(source, target, weight=weight)
        return graph

    def _events_in_time(self) -> list[str]:
        """Bounds spread fastest in this order."""
        times = earliest_times(self.links)
        if isinstance(times, list):
            raise ValueError("a network without a schedule has no windows")
        return sorted(times, key=times.__getitem__)
