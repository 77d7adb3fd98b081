"""dcc-OpSat: four stages that end in a policy."""

from collections.abc import Sequence
from functools import partial

from riskbound.plugin import Context, EngineRequest, PluginInfo, Problem, hookimpl
from riskbound.policy.policy import Policy
from riskbound.result import Result
from riskbound.tolerance import acceptable

INFO = PluginInfo(
    summary="compiles a policy through the four stages",
    features=frozenset({"chance", "dependent", "conditional", "temporal"}),
    priority=50,
)
_FEW_COINS = 10


@hookimpl
def riskbound_engine(request: EngineRequest) -> Result:
    context, problem = request.context, request.problem
    for stage in ("conditional", "temporal", "probabilistic"):
        problem = context.run(stage, problem)
    compilers = _compilers(problem, context)
    table = context.race({str(name): partial(context.run, "compilation", problem, name) for name in compilers})
    policy = Policy(request.model, table)
    success = policy.success_probability
    return Result(
        status="solved" if acceptable(success, problem.risk_bound) else "infeasible",
        success_probability=success,
        policy=policy,
    )


def _compilers(problem: Problem, context: Context) -> Sequence[str | None]:
    """The compilers to race. None is the configured one, or else the available one of highest priority."""
    if context.choice("compilation") != "auto":
        return [None]
    available = context.candidates("compilation", problem.features)
    if context.choice("bdd") != "auto" and "bdd" in available:
        return ["bdd"]
    if not problem.clausal:
        return [None]
    # Search wins most clausal problems. What it loses goes to scenarios where outcomes are few, else to diagrams.
    few = sum(slot.kind == "chance" for slot in problem.slots) <= _FEW_COINS
    preference = ("search", "scenarios", "bdd") if few else ("search", "bdd")
    return [name for name in preference if name in available][:2] or [None]
