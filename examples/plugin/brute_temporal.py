"""A temporal stage that tries every assignment of the guards' variables and forbids those with no schedule."""

import itertools
import math
from dataclasses import replace

from riskbound import UnsupportedError
from riskbound import plugin as rp

INFO = rp.PluginInfo(
    summary="one rule for each assignment that has no schedule",
    features=frozenset({"chance", "dependent", "hidden", "auxiliary", "costs", "temporal"}),
    settings={"most": rp.Setting(10_000, "the most assignments to try")},
)


@rp.hookimpl
def riskbound_temporal(request: rp.StageRequest) -> rp.Problem:
    problem = request.problem
    names = rp.variables_of(*(link.guard for link in problem.links))
    sizes = [problem.sizes[name] for name in names]
    if math.prod(sizes) > request.context.setting("temporal", "brute-force", "most"):
        raise UnsupportedError("too many assignments; raise brute-force.most")
    rules = list(problem.rules)
    for indices in itertools.product(*map(range, sizes)):
        assignment = dict(zip(names, indices, strict=True))
        if not rp.has_schedule(link for link in problem.links if rp.holds(link.guard, assignment)):
            rules.append(rp.Rule(rp.negation(rp.all_of(rp.Member(name, 1 << k) for name, k in assignment.items()))))
    return replace(problem, links=(), rules=tuple(rules))
