"""Plans: ways to go on from a state, each with its success probability and expected cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskbound.plugin import TIE, Graph
from riskbound_plugins.common.diagrams.flat import Nodes
from riskbound_plugins.common.diagrams.layers import back_up, layered_graph, mean_probability
from riskbound_plugins.common.diagrams.money import Money
from riskbound_plugins.common.diagrams.unfolding import Floats, Layer, Unfolding


@dataclass(frozen=True)
class Plans:
    """The plans of one layer. Those of state i start at `starts[i]`, the most successful first.

    `gross` is the expected sum of the amounts' sizes, the scale against which two costs tie. `picks` holds each
    plan's plan of the next layer for each value; at a decision only that of its value in `choices` counts.
    """

    starts: Nodes
    success: Floats
    cost: Floats
    gross: Floats
    choices: Nodes
    picks: Nodes

    @classmethod
    def final(cls, unfolding: Unfolding) -> "Plans":
        count = len(unfolding.final)
        zeros, none = np.zeros(count, unfolding.money.dtype), np.zeros((count, 0), np.int64)
        return cls(np.arange(count + 1), unfolding.final, zeros, zeros, np.zeros(count, np.int64), none)


def greedy_plans(unfolding: Unfolding, price: float) -> list[Plans]:
    """One plan a state: that of least cost plus `price` times risk. An infinite price puts success first."""
    layers, money = [Plans.final(unfolding)], unfolding.money
    for layer in reversed(unfolding.layers):
        below, states = layers[-1], np.arange(len(layer.children))
        success = below.success[layer.children]
        cost = layer.paid + below.cost[layer.children]
        gross = money.gross(layer.paid) + below.gross[layer.children]
        if layer.slot.kind == "decision":
            choices = _choose(layer, success, cost, gross, price, money)
            values = success[states, choices], cost[states, choices], gross[states, choices]
        else:
            choices = np.zeros(len(states), np.int64)
            shares = money.shares(layer.weights)
            expected = [(shares * amounts).sum(axis=1) for amounts in (cost, gross)]
            values = mean_probability(layer.weights, success), expected[0], expected[1]
        layers.append(Plans(np.arange(len(states) + 1), *values, choices, layer.children))
    return layers[::-1]


def _choose(layer: Layer, success: Floats, cost: Floats, gross: Floats, price: float, money: Money) -> Nodes:
    allowed = layer.weights > 0
    if price == np.inf:
        allowed &= success >= back_up(layer, success)[:, None] * (1 - TIE)
    else:
        cost = cost - money.numbers(price) * money.numbers(success)
    score = np.where(allowed, cost, money.infinity)
    cheapest = score <= score.min(axis=1, keepdims=True) + money.tie * gross
    choices: Nodes = np.where(cheapest, success, -1).argmax(axis=1)
    return choices


def side_by_side(first: Sequence[Plans], second: Sequence[Plans]) -> list[Plans]:
    """Two sets of one plan a state, as two plans a state."""

    def woven(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
        return np.stack([a, b], axis=1).reshape(2 * len(a), *a.shape[1:])

    return [
        Plans(
            starts=2 * a.starts,
            picks=woven(2 * a.picks, 2 * b.picks + 1),
            **{name: woven(getattr(a, name), getattr(b, name)) for name in ("success", "cost", "gross", "choices")},
        )
        for a, b in zip(first, second, strict=True)
    ]


def plan_graph(unfolding: Unfolding, plans: Sequence[Plans], root: int, with_chances: bool) -> Graph:
    """The graph of the plans that a history can reach from the root plan."""
    reached = [np.array([root])]
    children, chances = [], []
    for layer, here, below in zip(unfolding.layers, plans, plans[1:], strict=False):
        current = reached[-1]
        states = np.searchsorted(here.starts, current, side="right") - 1
        picks = here.picks[current]
        if layer.slot.kind == "decision":
            chosen = np.arange(picks.shape[1]) == here.choices[current, None]
            picks = np.where(chosen, picks, _matching(below, layer.children[states], here.success[current, None]))
        following, numbers = np.unique(picks, return_inverse=True)
        reached.append(following)
        children.append(numbers.reshape(picks.shape))
        chances.append(layer.weights[states])
    costs = [each.cost[current] for each, current in zip(plans, reached, strict=True)]
    costs[0] += unfolding.upfront
    return layered_graph(
        children,
        values=[each.success[current] for each, current in zip(plans, reached, strict=True)],
        choices=[each.choices[current] for each, current in zip(plans, reached, strict=True)],
        costs=[unfolding.money.floats(cost) for cost in costs],
        chances=chances if with_chances else None,
    )


def _matching(plans: Plans, states: Nodes, promised: Floats) -> Nodes:
    """For a step off the policy: each state's cheapest plan that keeps the promise, else its most successful."""
    low, high = plans.starts[states], plans.starts[states + 1] - 1
    while (low < high).any():
        middle = (low + high + 1) // 2
        keeps = plans.success[middle] >= promised * (1 - TIE)
        low, high = np.where(keeps, middle, low), np.where(keeps, high, np.maximum(middle - 1, low))
    return low
