"""Every undominated plan of every state."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from riskbound.plugin import TINY
from riskbound_plugins.common.diagrams.flat import Nodes
from riskbound_plugins.common.diagrams.layers import ranges
from riskbound_plugins.common.diagrams.money import Money
from riskbound_plugins.common.diagrams.plans import Plans
from riskbound_plugins.common.diagrams.unfolding import Floats, Layer, Unfolding

_BATCH = 1_000_000
_STEP_OVERHEAD = 100  # what handling one more array costs, in candidate plans


class TooManyPlansError(Exception):
    pass


class _Points(NamedTuple):
    success: Floats
    cost: Floats
    gross: Floats
    picks: Nodes

    def take(self, chosen: Nodes) -> "_Points":
        return _Points(self.success[chosen], self.cost[chosen], self.gross[chosen], self.picks[chosen])


def undominated_plans(
    unfolding: Unfolding, most_work: float, slack: float, progress: Callable[[int, int], None]
) -> list[Plans]:
    """Exact when `slack` is 0. Otherwise each true plan is matched in success by one at most `slack` dearer."""
    merges = sum(layer.children.shape[1] for layer in unfolding.layers if layer.slot.kind == "chance")
    builder = _Builder(most_work, slack / max(merges, 1), unfolding.money)
    layers = [Plans.final(unfolding)]
    for done, layer in enumerate(reversed(unfolding.layers)):
        progress(done, len(unfolding.layers))
        build = builder.decision if layer.slot.kind == "decision" else builder.chance
        found = [build(layer, state, layers[-1]) for state in range(len(layer.children))]
        starts = np.cumsum([0, *(len(points.success) for points in found)])
        success, cost, gross, picks = map(np.concatenate, zip(*found, strict=True))
        choices = picks.argmax(axis=1) if layer.slot.kind == "decision" else np.zeros(len(picks), np.int64)
        layers.append(Plans(starts, np.minimum(success, 1), cost, gross, choices, picks))
    return layers[::-1]


class _Builder:
    def __init__(self, work_left: float, grain: float, money: Money) -> None:
        self.work_left, self.grain, self.money = work_left, grain, money

    def spend(self, candidates: int) -> None:
        self.work_left -= candidates + _STEP_OVERHEAD
        if self.work_left < 0:
            raise TooManyPlansError

    def decision(self, layer: Layer, state: int, below: Plans) -> _Points:
        allowed = np.flatnonzero(layer.weights[state])
        children = layer.children[state, allowed]
        counts = below.starts[children + 1] - below.starts[children]
        plans, values = ranges(below.starts[children], counts), np.repeat(allowed, counts)
        self.spend(len(plans))
        picks = np.full((len(plans), layer.children.shape[1]), -1)
        picks[np.arange(len(plans)), values] = plans
        paid = layer.paid[state, values]
        points = _Points(
            below.success[plans], below.cost[plans] + paid, below.gross[plans] + self.money.gross(paid), picks
        )
        return points.take(self.undominated(points.success, points.cost, points.gross, 0))

    def chance(self, layer: Layer, state: int, below: Plans) -> _Points:
        children = layer.children[state]
        shares, nothing = self.money.shares(layer.weights[state]), np.zeros(1, self.money.dtype)
        points = _Points(np.zeros(1), nothing, nothing, below.starts[children][None, :])
        for value in np.flatnonzero(layer.weights[state]).tolist():
            plans = np.arange(below.starts[children[value]], below.starts[children[value] + 1])
            weight, paid = layer.weights[state, value], layer.paid[state, value]
            self.spend(len(plans) * len(points.success))
            success = np.maximum(weight * below.success[plans], np.minimum(below.success[plans], TINY))
            branch = _Points(
                success,
                shares[value] * (below.cost[plans] + paid),
                shares[value] * (below.gross[plans] + self.money.gross(paid)),
                plans,
            )
            step = max(1, _BATCH // len(points.success))
            parts = [
                self.sums(points, branch.take(np.arange(first, min(first + step, len(plans)))), value)
                for first in range(0, len(plans), step)
            ]
            points = _Points(*map(np.concatenate, zip(*parts, strict=True)))
            if len(parts) > 1 or self.grain:
                points = points.take(self.undominated(points.success, points.cost, points.gross, self.grain))
        return points

    def sums(self, points: _Points, branch: _Points, value: int) -> _Points:
        success, cost, gross = (np.add.outer(b, a).ravel() for a, b in zip(points[:3], branch[:3], strict=True))
        kept = self.undominated(success, cost, gross, 0)
        picks = points.picks[kept % len(points.success)]
        picks[:, value] = branch.picks[kept // len(points.success)]
        return _Points(success[kept], cost[kept], gross[kept], picks)

    def undominated(self, success: Floats, cost: Floats, gross: Floats, grain: float) -> Nodes:
        """The points to keep, most successful first, each clearly cheaper than all before it."""
        order = np.argsort(-success, kind="stable")
        cheapest_before = np.concatenate([[self.money.infinity], np.minimum.accumulate(cost[order])[:-1]])
        order = order[cost[order] < cheapest_before - self.money.tie * gross[order]]
        order = order[np.append(success[order[1:]] < success[order[:-1]] * (1 - 4e-16), True)]
        if grain:
            order = order[np.append(True, np.diff(np.floor(cost[order].astype(float) / grain)) != 0)]
        return np.asarray(order)
