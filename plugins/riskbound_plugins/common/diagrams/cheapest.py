"""The cheapest policy, and the curve of risk against cost.

Within a risk bound the exact answer needs every undominated plan, and there can be exponentially many. Pricing
risk instead finds the corners of the curve's lower convex hull. The corner just inside the bound is a policy, and
the hull is a lower bound for every policy, so the two prove how close to the cheapest it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from riskbound.plugin import TIE, Context, Graph, Problem, acceptable
from riskbound_plugins.common.diagrams.frontiers import TooManyPlansError, undominated_plans
from riskbound_plugins.common.diagrams.plans import Plans, greedy_plans, plan_graph, side_by_side
from riskbound_plugins.common.diagrams.unfolding import Unfolding

_EXACT_WORK = 10_000_000


class _Corner(NamedTuple):
    success: float
    cost: float
    price: float


@dataclass
class _Tradeoff:
    unfolding: Unfolding
    context: Context
    epsilon: float

    def frontier(self, most_work: float = np.inf, slack: float = 0.0) -> list[Plans]:
        return undominated_plans(self.unfolding, most_work, slack, partial(self.context.progress, "trading off"))

    def exact_if_small(self) -> list[Plans] | None:
        try:
            return self.frontier(_EXACT_WORK if self.epsilon else np.inf)
        except TooManyPlansError:
            return None

    def corner(self, price: float) -> _Corner:
        self.context.progress("pricing risk")
        root = greedy_plans(self.unfolding, price)[0]
        return _Corner(float(root.success[0]), float(root.cost[0] + self.unfolding.upfront), price)

    def between(self, safer: _Corner, cheaper: _Corner, tolerance: float) -> _Corner | None:
        """A corner that lies below the line through the two by more than the tolerance."""
        if safer.success <= cheaper.success or safer.cost <= cheaper.cost:
            return None
        found = self.corner((safer.cost - cheaper.cost) / (safer.success - cheaper.success))
        depth = safer.cost - found.cost - found.price * (safer.success - found.success)
        inside = cheaper.success < found.success < safer.success
        return found if inside and depth > max(tolerance, TIE) * min(abs(safer.cost), abs(cheaper.cost)) else None

    def within(self, risk_bound: float, safest: list[Plans]) -> tuple[list[Plans], float | None]:
        """Plans among which is one cheap enough, and a lower bound on the cost unless it is the cheapest."""
        safer, cheaper = self.corner(np.inf), self.corner(0.0)
        if acceptable(cheaper.success, risk_bound):
            return side_by_side(safest, greedy_plans(self.unfolding, 0.0)), None
        if plans := self.exact_if_small():
            return plans, None
        while found := self.between(safer, cheaper, 0):
            safer, cheaper = (found, cheaper) if acceptable(found.success, risk_bound) else (safer, found)
        share = max(0.0, (safer.success - 1 + risk_bound) / (safer.success - cheaper.success))
        floor = safer.cost - share * (safer.cost - cheaper.cost)
        slack = self.epsilon * min(abs(floor), abs(safer.cost)) if floor * safer.cost > 0 else 0.0
        if safer.cost - floor <= slack:
            return side_by_side(safest, greedy_plans(self.unfolding, safer.price)), floor
        plans = self.frontier(slack=slack)
        cost = float(plans[0].cost[_cheapest_within(plans[0], risk_bound)] + self.unfolding.upfront)
        return plans, max(floor, cost - slack) if slack else None

    def curve(self) -> tuple[Sequence[tuple[float, float]], float]:
        if plans := self.exact_if_small():
            costs = (plans[0].cost + self.unfolding.upfront).astype(float)
            return list(zip(plans[0].success.tolist(), costs.tolist(), strict=True)), 0.0
        corners, ahead = [self.corner(np.inf)], [self.corner(0.0)]
        while ahead:
            if found := self.between(corners[-1], ahead[-1], self.epsilon):
                ahead.append(found)
            else:
                corners.append(ahead.pop())
        return list(dict.fromkeys(corner[:2] for corner in corners)), self.epsilon


def cheapest_table(unfolding: Unfolding, problem: Problem, context: Context) -> Graph:
    """Notes `cost_lower_bound` where the policy is approximate, and the curve where it is asked for."""
    tradeoff, unit = _Tradeoff(unfolding, context, max(0.0, problem.epsilon)), unfolding.money.unit
    plans, root = greedy_plans(unfolding, np.inf), 0
    if problem.risk_bound is not None and acceptable(plans[0].success[0], problem.risk_bound):
        plans, floor = tradeoff.within(problem.risk_bound, plans)
        root = _cheapest_within(plans[0], problem.risk_bound)
        if floor is not None:
            context.note(cost_lower_bound=floor / unit, epsilon=tradeoff.epsilon)
    if problem.curve:
        points, epsilon = tradeoff.curve()
        curve = tuple({"success_probability": success, "expected_cost": cost / unit} for success, cost in points)
        context.note(curve=curve, curve_epsilon=epsilon)
    return plan_graph(unfolding, plans, root, "hidden" in problem.features)


def _cheapest_within(plans: Plans, risk_bound: float) -> int:
    return max(number for number, success in enumerate(plans.success.tolist()) if acceptable(success, risk_bound))
