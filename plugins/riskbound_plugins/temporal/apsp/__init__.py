"""Chapter 6 of Stephens's thesis: labelled all-pairs shortest paths, then one rule for each conflict."""

from dataclasses import replace
from functools import partial

from riskbound.plugin import (
    Context,
    Link,
    Member,
    PluginInfo,
    Problem,
    Rule,
    StageRequest,
    all_of,
    hookimpl,
    negation,
)

INFO = PluginInfo(
    summary="the thesis's labelled all-pairs shortest paths, which lists every conflict",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary", "contingent", "temporal", "conflicts"}),
    priority=10,
)


@hookimpl
def riskbound_temporal(request: StageRequest) -> Problem:
    """Each new rule forbids one combination of values, so it is small enough for a table."""
    from riskbound_plugins.temporal.apsp.shortest_paths import extract_conflicts

    problem = request.problem
    network = problem
    if "contingent" in problem.features:
        network = replace(problem, links=_uncontrollable_cases(problem, request.context))
    conflicts = extract_conflicts(network, partial(request.context.progress, "labelled shortest paths"))
    return replace(problem, links=(), rules=(*problem.rules, *map(_forbidding, conflicts)))


def _uncontrollable_cases(problem: Problem, context: Context) -> tuple[Link, ...]:
    """Each conflict of controllability as a link that cannot hold, so that it is listed like the others."""
    from riskbound_plugins.common.controllability import controllability_rules

    rules = controllability_rules(problem, context)
    return tuple(Link(start="", end="", low=None, high=-1, guard=negation(rule.formula)) for rule in rules)


def _forbidding(conflict: list[tuple[str, int]]) -> Rule:
    all_taken = all_of(Member(name, 1 << index) for name, index in conflict)
    return Rule(negation(all_taken), ("temporal",))
