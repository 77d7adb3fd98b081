"""Finds the sets of links that an assignment can activate and that are not dynamically controllable.

A SAT solver proposes assignments, and a judge checks the links that each one activates. Fewer links are never
harder, so a set that passes settles all its subsets, and a conflict all its supersets. One clause rules out what
has been settled. When no assignment is left, every set has passed or holds a known conflict.
"""

from collections.abc import Callable, Iterator, Sequence

from riskbound.plugin import TRUE, Context, Link, Problem, Rule, TemporalNetwork, all_of, holds, negation
from riskbound_plugins.common.sat.encoding import SatEncoding

# Given the active links, it returns those of a conflict, or None if they pass.
Judge = Callable[[list[Link]], Sequence[Link] | None]


def controllability_rules(problem: Problem, context: Context) -> list[Rule]:
    """Rules that hold exactly where the active links are dynamically controllable."""
    rules = []
    for conflict in find_conflicts(problem, _conflict_among, context):
        all_active = all_of(link.guard for link in conflict)
        rules.append(Rule(negation(all_active), ("temporal",)))
    return rules


def _conflict_among(links: list[Link]) -> list[Link] | None:
    found = TemporalNetwork(links).schedule()
    return found if isinstance(found, list) else None


def find_conflicts(problem: Problem, judge: Judge, context: Context) -> Iterator[Sequence[Link]]:
    """Enough of the judge's conflicts that every assignment either passes or activates one of them."""
    guards = dict.fromkeys(link.guard for link in problem.links if link.guard is not TRUE)
    solver = context.backend("sat", ["assumptions"]).solver()
    encoding = SatEncoding(problem.sizes, solver.add_clause)
    visited = 0
    while solver.solve():
        visited += 1
        context.progress("checking controllability", visited)
        assignment = encoding.assignment(set(solver.get_model()))
        conflict = judge([link for link in problem.links if holds(link.guard, assignment)])
        if conflict is None:
            ways_out = [guard for guard in guards if not holds(guard, assignment)]
        else:
            yield conflict
            ways_out = [negation(link.guard) for link in conflict]
        encoding.add([encoding.gates.false.literal, *map(encoding.literal, ways_out)])
