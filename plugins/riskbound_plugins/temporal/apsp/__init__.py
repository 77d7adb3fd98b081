"""Chapter 6 of Stephens's thesis: labelled all-pairs shortest paths, then one rule for each conflict."""

from dataclasses import replace
from functools import partial

from riskbound.logic.nodes import Member, all_of, negation
from riskbound.plugin import PluginInfo, Problem, Rule, StageRequest, hookimpl

INFO = PluginInfo(
    summary="the thesis's labelled all-pairs shortest paths, which lists every conflict",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary", "temporal"}),
    priority=10,
)


@hookimpl
def riskbound_temporal(request: StageRequest) -> Problem:
    from riskbound_plugins.temporal.apsp.shortest_paths import extract_conflicts

    problem = request.problem
    conflicts = extract_conflicts(problem, partial(request.context.progress, "labelled shortest paths"))
    rules = [
        Rule(negation(all_of(Member(name, 1 << index) for name, index in conflict)), ("temporal",))
        for conflict in conflicts
    ]
    return replace(problem, links=(), rules=(*problem.rules, *rules))
