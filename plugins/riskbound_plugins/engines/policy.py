"""dcc-OpSat: four stages that end in a policy."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from riskbound.language.domains import Value
from riskbound.model.model import lowered
from riskbound.plugin import Context, EngineRequest, PluginInfo, Problem, Setting, hookimpl
from riskbound.policy.policy import Policy
from riskbound.result import Result
from riskbound.single import result_of
from riskbound.tolerance import acceptable

INFO = PluginInfo(
    summary="compiles a policy through the four stages",
    features=frozenset(
        {"chance", "dependent", "hidden", "adaptive", "blind", "conditional", "contingent", "temporal", "costs"}
    ),
    priority=50,
    settings={
        "epsilon": Setting(
            0.01, "how far above the least cost a risk-bounded policy may be if the exact one is too large"
        ),
        "curve": Setting(False, "also report the whole curve of risk against cost"),
    },
)
_FEW_COINS = 10


@hookimpl
def riskbound_engine(request: EngineRequest) -> Result:
    context, problem = request.context, request.problem
    for stage in ("conditional", "temporal", "probabilistic"):
        problem = context.run(stage, problem)
    compilers = _compilers(problem, context)
    table = context.race({str(name): partial(context.run, "compilation", problem, name) for name in compilers})
    policy = Policy(request.model, table, request.observe)
    success = policy.success_probability
    if not acceptable(success, problem.risk_bound):
        return Result(status="infeasible", success_probability=success, policy=policy)
    if "chance" not in problem.features:
        indices = {name: domain.size - 1 for name, domain in lowered(request.model).domains.items()}
        indices |= {
            name: lowered(request.model).domains[name].index_of_word(name, v) for name, v in _decided(policy).items()
        }
        return replace(result_of(request, [indices]), policy=policy)
    assignment = _decided(policy) if request.observe == "none" else None
    cost = policy.expected_cost
    return Result(
        status="solved", success_probability=success, expected_cost=cost, assignment=assignment, policy=policy
    )


def _decided(policy: Policy) -> dict[str, Value]:
    """The decisions that come before any observation."""
    state = policy.start()
    while (best := state.best) is not None:
        state = state.after(best)
    return state.history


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
    if "search" not in available:
        context.warn("compilation=search is unavailable (its compiled part was not built); the solve may be slower")
    return [name for name in preference if name in available][:2] or [None]
