"""Chapter 6 of Stephens's thesis: labelled all-pairs shortest paths, then one rule for each conflict."""

from dataclasses import replace
from functools import partial

from riskbound.plugin import Link, Member, PluginInfo, Problem, Rule, StageRequest, all_of, hookimpl, negation
from riskbound_plugins.common.scenarios import controllability_rules

INFO = PluginInfo(
    summary="the thesis's labelled all-pairs shortest paths, which lists every conflict",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary", "contingent", "temporal", "conflicts"}),
    priority=10,
)


@hookimpl
def riskbound_temporal(request: StageRequest) -> Problem:
    from riskbound_plugins.temporal.apsp.shortest_paths import extract_conflicts

    problem = request.problem
    # Each conflict of controllability becomes a link that cannot hold, so that it is listed like the others.
    uncontrollable = controllability_rules(problem, request.context) if "contingent" in problem.features else []
    impossible = tuple(Link("", "", None, -1, negation(rule.formula)) for rule in uncontrollable)
    network = replace(problem, links=impossible) if "contingent" in problem.features else problem
    conflicts = extract_conflicts(network, partial(request.context.progress, "labelled shortest paths"))
    rules = [
        Rule(negation(all_of(Member(name, 1 << index) for name, index in conflict)), ("temporal",))
        for conflict in conflicts
    ]
    return replace(problem, links=(), rules=(*problem.rules, *rules))
