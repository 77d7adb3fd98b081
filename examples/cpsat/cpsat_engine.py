"""An engine that hands a problem without chance to OR-Tools CP-SAT.

Every solve imports this module to ask for its bid, so OR-Tools is imported only once the engine runs.
"""

from importlib.util import find_spec

from riskbound import Result
from riskbound import plugin as rp

INFO = rp.PluginInfo(
    summary="OR-Tools CP-SAT, with native sums, tables and alldifferent",
    features=frozenset({"conditional", "costs"}),
    unavailable=lambda: None if find_spec("ortools") else "OR-Tools is not installed; run `pip install ortools`",
)


@rp.hookimpl
def riskbound_bid(request: rp.EngineRequest) -> rp.Bid | None:
    """Importing OR-Tools takes half a second. That pays where a long sum would otherwise become many clauses."""
    formulas = [part for rule in request.problem.rules for part in rp.top_conjuncts(rule.formula)]
    long_sums = [each for each in formulas if isinstance(each, rp.Within) and len(rp.variables_of(each)) > 2]
    if not long_sums:
        return None
    return rp.Bid(0.5 + 0.001 * len(formulas), f"it takes {len(long_sums)} long sums as they are")


@rp.hookimpl
def riskbound_engine(request: rp.EngineRequest) -> Result:
    """The cheapest assignment, in the model's own values."""
    from cpsat_model import Translation

    problem = request.problem
    indices = Translation(problem).cheapest()
    if indices is None:
        return Result(status="infeasible", success_probability=0.0)
    domains = {variable.name: variable.domain for variable in request.model.variables}
    active = [slot.name for slot in problem.slots if indices[slot.name] < slot.size]
    cost = sum(charge.amount for charge in problem.charges if rp.holds(charge.guard, indices))
    return Result(
        status="solved",
        success_probability=1.0,
        assignment={name: domains[name][indices[name]] for name in active},
        expected_cost=rp.simplest(cost) if problem.charges else None,
    )
