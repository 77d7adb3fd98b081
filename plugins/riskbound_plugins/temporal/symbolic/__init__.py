"""Turns the temporal network into one constraint that builds itself, with no list of conflicts."""

from dataclasses import replace
from functools import partial

from riskbound.plugin import PluginInfo, Problem, Rule, SelfBuilding, StageRequest, hookimpl, variables_of
from riskbound_plugins.common.scenarios import controllability_rules

INFO = PluginInfo(
    summary="eliminates events with distances labelled by diagrams",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary", "contingent", "temporal"}),
    priority=20,
)


@hookimpl
def riskbound_temporal(request: StageRequest) -> Problem:
    problem = request.problem
    if not problem.links:
        return problem
    from riskbound_plugins.temporal.symbolic.elimination import build_schedulable

    variables = tuple(variables_of(*(link.guard for link in problem.links)))
    build = partial(build_schedulable, problem.links, partial(request.context.progress, "eliminating events"))
    if "contingent" in problem.features:  # controllability implies a schedule, so its conflicts are all there is
        return replace(problem, links=(), rules=(*problem.rules, *controllability_rules(problem, request.context)))
    return replace(problem, links=(), rules=(*problem.rules, Rule(SelfBuilding(variables, build), ("temporal",))))
