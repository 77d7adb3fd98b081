"""Turns the temporal network into one constraint that builds itself, with no list of conflicts."""

from dataclasses import replace
from functools import partial

from riskbound.plugin import Context, PluginInfo, Problem, Rule, SelfBuilding, StageRequest, hookimpl, variables_of

INFO = PluginInfo(
    summary="eliminates events with distances labelled by diagrams",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary", "contingent", "temporal"}),
    priority=20,
)


@hookimpl
def riskbound_temporal(request: StageRequest) -> Problem:
    """Without contingent links the work is put off until a compiler builds the new rule in its own algebra."""
    problem = request.problem
    if not problem.links:
        return problem
    if "contingent" in problem.features:
        from riskbound_plugins.common.controllability import controllability_rules

        # Controllability implies a schedule, so its conflicts are all there is.
        rules = controllability_rules(problem, request.context)
    else:
        rules = [_has_schedule(problem, request.context)]
    return replace(problem, links=(), rules=(*problem.rules, *rules))


def _has_schedule(problem: Problem, context: Context) -> Rule:
    from riskbound_plugins.temporal.symbolic.elimination import build_schedulable

    variables = tuple(variables_of(*(link.guard for link in problem.links)))
    progress = partial(context.progress, "eliminating events")
    build = partial(build_schedulable, problem.links, progress)
    return Rule(SelfBuilding(variables, build), ("temporal",))
