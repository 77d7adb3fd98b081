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


def cheapest_table(unfolding: Unfolding, problem: Problem, context: Context) -> Graph:
    """Notes `cost_lower_bound` where the policy is approximate, and the curve where it is asked for."""
    tradeoff = _Tradeoff(unfolding, context, max(0.0, problem.epsilon))
    unit = unfolding.money.unit
    plans = greedy_plans(unfolding, np.inf)
    root = 0
    greatest_success = plans[0].success[0]
    if problem.risk_bound is not None and acceptable(greatest_success, problem.risk_bound):
        plans, floor = tradeoff.within(problem.risk_bound, safest=plans)
        root = _cheapest_within(plans[0], problem.risk_bound)
        if floor is not None:
            context.note(cost_lower_bound=floor / unit, epsilon=tradeoff.epsilon)
    if problem.curve:
        points, epsilon = tradeoff.curve()
        curve = tuple({"success_probability": success, "expected_cost": cost / unit} for success, cost in points)
        context.note(curve=curve, curve_epsilon=epsilon)
    return plan_graph(unfolding, plans, root, with_chances="hidden" in problem.features)


def _cheapest_within(plans: Plans, risk_bound: float) -> int:
    """The root's plans get cheaper as they get riskier, so this is the last that meets the bound."""
    return max(number for number, success in enumerate(plans.success.tolist()) if acceptable(success, risk_bound))


class _Corner(NamedTuple):
    """The best policy at one price of risk."""

    success: float
    cost: float
    price: float


@dataclass
class _Tradeoff:
    unfolding: Unfolding
    context: Context
    epsilon: float

    def within(self, risk_bound: float, safest: list[Plans]) -> tuple[list[Plans], float | None]:
        """Plans among which is one cheap enough, and a lower bound on the cost unless it is the cheapest."""
        safer = self._corner(np.inf)
        cheaper = self._corner(0.0)
        if acceptable(cheaper.success, risk_bound):
            return side_by_side(safest, greedy_plans(self.unfolding, 0.0)), None
        if plans := self._exact_if_small():
            return plans, None

        safer, cheaper = self._corners_around(risk_bound, safer, cheaper)
        floor = _hull_cost(risk_bound, safer, cheaper)
        # A share of the least cost is unknown where that may be 0.
        same_sign = floor * safer.cost > 0
        slack = self.epsilon * min(abs(floor), abs(safer.cost)) if same_sign else 0.0
        if safer.cost - floor <= slack:
            return side_by_side(safest, greedy_plans(self.unfolding, safer.price)), floor

        plans = self._frontier(slack=slack)
        if not slack:
            return plans, None
        root = _cheapest_within(plans[0], risk_bound)
        cost = float(plans[0].cost[root] + self.unfolding.upfront)
        return plans, max(floor, cost - slack)

    def curve(self) -> tuple[Sequence[tuple[float, float]], float]:
        """Pairs of success and cost, safest first, and their tolerance: 0 for the exact curve, else it is the hull."""
        if plans := self._exact_if_small():
            costs = (plans[0].cost + self.unfolding.upfront).astype(float)
            return list(zip(plans[0].success.tolist(), costs.tolist(), strict=True)), 0.0
        corners = [self._corner(np.inf)]
        ahead = [self._corner(0.0)]
        while ahead:
            if found := self._between(corners[-1], ahead[-1], self.epsilon):
                ahead.append(found)
            else:
                corners.append(ahead.pop())
        points = dict.fromkeys((corner.success, corner.cost) for corner in corners)
        return list(points), self.epsilon

    def _frontier(self, most_work: float = np.inf, slack: float = 0.0) -> list[Plans]:
        return undominated_plans(self.unfolding, most_work, slack, partial(self.context.progress, "trading off"))

    def _exact_if_small(self) -> list[Plans] | None:
        try:
            return self._frontier(_EXACT_WORK if self.epsilon else np.inf)
        except TooManyPlansError:
            return None

    def _corner(self, price: float) -> _Corner:
        self.context.progress("pricing risk")
        root = greedy_plans(self.unfolding, price)[0]
        return _Corner(float(root.success[0]), float(root.cost[0] + self.unfolding.upfront), price)

    def _between(self, safer: _Corner, cheaper: _Corner, tolerance: float) -> _Corner | None:
        """A corner that lies below the line through the two by more than the tolerance."""
        if safer.success <= cheaper.success or safer.cost <= cheaper.cost:
            return None
        # At the price of the line's slope, the best policy is the one farthest below it.
        slope = (safer.cost - cheaper.cost) / (safer.success - cheaper.success)
        found = self._corner(slope)
        depth = safer.cost - found.cost - slope * (safer.success - found.success)
        least_depth = max(tolerance, TIE) * min(abs(safer.cost), abs(cheaper.cost))
        is_inside = cheaper.success < found.success < safer.success
        return found if is_inside and depth > least_depth else None

    def _corners_around(self, risk_bound: float, safer: _Corner, cheaper: _Corner) -> tuple[_Corner, _Corner]:
        """Close in from two corners on either side of the bound, until they are neighbours."""
        while found := self._between(safer, cheaper, 0):
            if acceptable(found.success, risk_bound):
                safer = found
            else:
                cheaper = found
        return safer, cheaper


def _hull_cost(risk_bound: float, safer: _Corner, cheaper: _Corner) -> float:
    """The cost where the line between two neighbouring corners meets the bound."""
    spare_risk = safer.success - 1 + risk_bound
    share = max(0.0, spare_risk / (safer.success - cheaper.success))
    return safer.cost - share * (safer.cost - cheaper.cost)
