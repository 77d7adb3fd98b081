"""Prunes a set of vectors to those that are best under some weighting of their entries.

A vector may go when a mixture of others is at least as great in every entry: under any weighting one of those is then
as good. Lark's filter tests each vector against those kept so far. Where it finds a weighting at which the vector
leads, it keeps the best vector of all there. Nothing goes until its mixture has been checked.
"""

from collections.abc import Callable

import numpy as np

from riskbound.plugin import needs_module
from riskbound_plugins.common.arrays import Array

Spend = Callable[[float], None]
_HAS_SIMPLEX = needs_module("riskbound_plugins.common.diagrams.simplex")() is None
_ROUNDING = 2e-14  # the share of an entry's size by which a mixture may fall short
_CALL_OVERHEAD = 150  # what one more call costs, in the units of `spend`


def upper_envelope(vectors: Array, spend: Spend) -> Array:
    """The numbers of the rows to keep. `spend` is told of the work, in about the time that a belief's entry takes."""
    if len(vectors) == 1:
        return np.zeros(1, np.int64)
    spend(_CALL_OVERHEAD + vectors.size / 10)
    least, greatest = vectors.min(axis=0), vectors.max(axis=0)
    slack = _ROUNDING * np.maximum(abs(least), abs(greatest))
    varies = greatest - least > slack
    if not varies.any():
        return np.zeros(1, np.int64)
    spans = (greatest - least)[varies]
    scaled = np.ascontiguousarray((vectors[:, varies] - least[varies]) / spans)
    if scaled.shape[1] == 1:
        return np.array([scaled.argmax()])
    if scaled.shape[1] == 2:
        return np.sort(_plane_envelope(scaled, slack[varies] / spans))
    return np.sort(_filtered(scaled, slack[varies] / spans, spend))


def _plane_envelope(points: Array, slack: Array) -> Array:
    """With two entries it is the upper right part of a convex hull."""
    order = np.lexsort((-points[:, 1], -points[:, 0]))
    heights = points[order, 1]
    order = order[np.append(True, heights[1:] > np.maximum.accumulate(heights)[:-1] + slack[1])]
    hull: list[tuple[int, float, float]] = []
    for number, (x, y) in zip(order.tolist(), points[order].tolist(), strict=True):
        while len(hull) > 1:
            (_, first_x, first_y), (_, last_x, last_y) = hull[-2:]
            if (last_x - first_x) * (y - first_y) > (x - first_x) * (last_y - first_y):
                break
            hull.pop()
        hull.append((number, x, y))
    return np.array([number for number, _, _ in hull])


def _filtered(vectors: Array, slack: Array, spend: Spend) -> Array:
    pending = np.argsort(-vectors.sum(axis=1), kind="stable")
    waiting = vectors[pending]
    kept: list[int] = []
    while len(pending):
        spend(_CALL_OVERHEAD + (waiting.size + len(kept) * vectors.shape[1] ** 2) / 100)
        cover, belief = _examine(vectors[kept], waiting[0], slack)
        if cover is None:
            best = int((waiting @ belief).argmax()) if belief.any() else 0
            kept.append(int(pending[best]))
            cover = waiting[best]
        uncovered = (waiting > cover + slack).any(axis=1)
        pending, waiting = pending[uncovered], waiting[uncovered]
    return np.array(kept)


def _examine(rivals: Array, candidate: Array, slack: Array) -> tuple[Array | None, Array]:
    """A mixture of the rivals that covers the candidate. Or else None, and a weighting at which it leads, or zeros."""
    belief = np.zeros(len(candidate))
    if not (len(rivals) and _HAS_SIMPLEX):
        return None, belief
    from riskbound_plugins.common.diagrams.simplex import best_mixture

    weights = np.empty(len(rivals))
    best_mixture(rivals, candidate, weights, belief)
    mixture = weights @ rivals / (weights.sum() or 1)
    return None if (candidate > mixture + slack).any() else mixture, belief
