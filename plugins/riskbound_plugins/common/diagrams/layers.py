"""Steps that every evaluation of an unfolding shares."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskbound.plugin import TINY, Graph
from riskbound_plugins.common.diagrams.flat import Nodes
from riskbound_plugins.common.diagrams.unfolding import Floats, Layer


def back_up(layer: Layer, below: Floats) -> Floats:
    """Each state's greatest success probability from those of its children."""
    if layer.slot.kind == "decision":
        best: Floats = np.where(layer.weights > 0, below, 0).max(axis=1)
        return best
    return mean_probability(layer.weights, below)


def mean_probability(weights: Floats, below: Floats) -> Floats:
    """A mean lies between its extremes. Holding it there keeps certainty at exactly 1 and underflow above 0."""
    possible = weights > 0
    best = np.where(possible, below, 0).max(axis=1)
    worst = np.where(possible, below, 1).min(axis=1)
    mean: Floats = (weights * below).sum(axis=1)
    np.maximum(mean, np.maximum(worst, TINY), out=mean)
    np.minimum(mean, best, out=mean)
    return mean


def layered_graph(children: Sequence[Nodes], **arrays: Sequence[NDArray[Any]] | None) -> Graph:
    """Each array is given layer by layer; `values` is needed."""
    flat = {name: _joined(layers) for name, layers in arrays.items() if layers is not None}
    sizes = [layer.shape[1] for layer in children]
    widths = [len(layer) for layer in arrays["values"] or ()]
    return Graph.of(sizes=sizes, widths=widths, children=_joined(children), **flat)


def _joined(layers: Sequence[NDArray[Any]]) -> NDArray[Any]:
    nothing = np.empty(0, np.int32)  # a problem without variables has no layers, which numpy would refuse
    return np.concatenate([nothing, *(layer.ravel() for layer in layers)])


def ranges(starts: Nodes, counts: Nodes) -> Nodes:
    """The concatenation of range(start, start + count) for each pair."""
    places = np.cumsum(counts) - counts  # where each range begins in the result
    numbers: Nodes = np.repeat(starts - places, counts) + np.arange(counts.sum())
    return numbers
