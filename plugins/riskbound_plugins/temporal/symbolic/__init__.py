"""Turns the temporal network into one constraint that builds itself, with no list of conflicts."""

from dataclasses import replace
from functools import partial

from riskbound.logic.nodes import SelfBuilding, variables_of
from riskbound.plugin import PluginInfo, Problem, Rule, StageRequest, hookimpl

INFO = PluginInfo(
    summary="eliminates events with distances labelled by diagrams",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary", "temporal"}),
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
    return replace(problem, links=(), rules=(*problem.rules, Rule(SelfBuilding(variables, build), ("temporal",))))
