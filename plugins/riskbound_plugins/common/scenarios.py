"""Visits the sets of links that assignments can activate, until each is controllable or holds a known conflict."""

from collections.abc import Callable, Iterator, Sequence

from riskbound.plugin import TRUE, Context, Link, Problem, Rule, TemporalNetwork, all_of, holds, negation

Judge = Callable[[list[Link]], Sequence[Link] | None]


def controllability_rules(problem: Problem, context: Context) -> list[Rule]:
    """Rules that hold exactly where the active links are dynamically controllable."""

    def conflict(links: list[Link]) -> list[Link] | None:
        found = TemporalNetwork(links).schedule()
        return found if isinstance(found, list) else None

    conflicts = find_conflicts(problem, conflict, context)
    return [Rule(negation(all_of(link.guard for link in links)), ("temporal",)) for links in conflicts]


def find_conflicts(problem: Problem, judge: Judge, context: Context) -> Iterator[Sequence[Link]]:
    """Fewer links are never harder, so a set that passes rules out its subsets, and a conflict its supersets."""
    from riskbound_plugins.common.sat.encoding import SatEncoding

    guards = [guard for guard in dict.fromkeys(link.guard for link in problem.links) if guard is not TRUE]
    solver = context.backend("sat", ["assumptions"]).solver()
    encoding = SatEncoding(problem.sizes, solver.add_clause)
    visited = 0
    while solver.solve():
        context.progress("checking controllability", visited := visited + 1)
        assignment = encoding.assignment(set(solver.get_model()))
        conflict = judge([link for link in problem.links if holds(link.guard, assignment)])
        if conflict is None:
            clause = [encoding.literal(guard) for guard in guards if not holds(guard, assignment)]
        else:
            yield conflict
            clause = [encoding.literal(negation(link.guard)) for link in conflict]
        encoding.add([encoding.gates.false.literal, *clause])
