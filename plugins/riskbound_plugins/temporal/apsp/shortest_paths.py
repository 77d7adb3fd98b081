"""Floyd and Warshall's algorithm over labelled value sets (algorithms 5 and 6 of the thesis).

Each distance is a set of bounds, each labelled with the environment in which it holds. Two paths join into one
whose bound is their sum and whose label is their union, unless the labels contradict each other. Under any one
assignment this is the plain algorithm, so an assignment lacks a schedule exactly when it entails the label of a
negative bound from an event to itself.
"""

from collections.abc import Callable

from riskbound.plugin import Problem
from riskbound_plugins.temporal.apsp.labels import Environments, LabelledValues

_NEGATIVE = -1  # stands for every negative bound on a cycle, since only the sign matters


def extract_conflicts(problem: Problem, progress: Callable[[int, int], None]) -> list[list[tuple[str, int]]]:
    """The environments, as (variable, value index) pairs, in which some event is at a negative distance from itself."""
    environments = Environments(problem.sizes)
    distances = _Distances(problem, environments)
    for done, middle in enumerate(distances.rows):
        for source in distances.rows:
            progress(done, len(distances.rows))
            distances.add_paths(source, middle)
    return sorted(map(environments.assignments, distances.conflicts.bounds))


class _Distances:
    """`rows[source][target]` holds the bounds between two events. The whole diagonal is the one set `conflicts`."""

    def __init__(self, problem: Problem, environments: Environments) -> None:
        self._environments = environments
        self.conflicts = LabelledValues(environments)
        events = [event for link in problem.links for event in (link.start, link.end)]
        self.rows: dict[str, dict[str, LabelledValues]] = {event: {} for event in events}
        for link in problem.links:
            labels = environments.of_guard(link.guard)
            for source, target, weight in link.arcs():
                self._record(source, target, [(weight, label) for label in labels])

    def add_paths(self, source: str, middle: str) -> None:
        """Those from the source through the middle event to every other."""
        if middle not in self.rows[source]:
            return
        clashes_with = self._environments.clashes
        first_legs = [(bound, label, clashes_with(label)) for label, bound in self.rows[source][middle].bounds.items()]
        for target, second_legs in self.rows[middle].items():
            paths = []
            for bound, label, clashes in first_legs:
                for other_label, other_bound in second_legs.bounds.items():
                    if not clashes & other_label:
                        paths.append((bound + other_bound, label | other_label))
            self._record(source, target, paths)

    def _record(self, source: str, target: str, paths: list[tuple[int, int]]) -> None:
        if source == target:
            self.conflicts.merge((_NEGATIVE, label) for bound, label in paths if bound < 0)
            return
        # A bound is of no use where a conflict is known already.
        useful = [(bound, label) for bound, label in paths if not self.conflicts.dominates(_NEGATIVE, label)]
        if useful:
            self.rows[source].setdefault(target, LabelledValues(self._environments)).merge(useful)
