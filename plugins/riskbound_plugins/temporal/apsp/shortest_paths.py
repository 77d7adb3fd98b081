"""Floyd and Warshall's algorithm over labelled value sets (algorithms 5 and 6 of the thesis)."""

from collections.abc import Callable

from riskbound.plugin import Problem
from riskbound_plugins.temporal.apsp.labels import Environments, LabelledValues


def extract_conflicts(problem: Problem, progress: Callable[[int, int], None]) -> list[list[tuple[str, int]]]:
    """The environments, as (variable, value index) pairs, in which some event is at a negative distance from itself."""
    environments = Environments(problem.sizes)
    conflicts = LabelledValues(environments)  # the diagonal, with all negative bounds counted as equal
    distances: dict[str, dict[str, LabelledValues]] = {
        event: {} for link in problem.links for event in (link.start, link.end)
    }

    def record(source: str, target: str, pairs: list[tuple[int, int]]) -> None:
        if source == target:
            conflicts.merge((-1, environment) for bound, environment in pairs if bound < 0)
        elif pairs := [pair for pair in pairs if not conflicts.dominates(-1, pair[1])]:
            distances[source].setdefault(target, LabelledValues(environments)).merge(pairs)

    for link in problem.links:
        labels = environments.of_guard(link.guard)
        for source, target, weight in link.arcs():
            record(source, target, [(weight, label) for label in labels])
    for done, (middle, onward) in enumerate(distances.items()):
        for source, row in distances.items():
            progress(done, len(distances))
            if middle in row:
                first = [(a, label, environments.clashes(label)) for label, a in row[middle].bounds.items()]
                for target, second in onward.items():
                    sums = [
                        (a + b, label | other)
                        for a, label, clashes in first
                        for other, b in second.bounds.items()
                        if not clashes & other
                    ]
                    record(source, target, sums)
    return sorted(map(environments.assignments, conflicts.bounds))
