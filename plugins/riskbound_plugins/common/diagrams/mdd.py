"""The MDD store as an algebra over named variables."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from riskbound_plugins.common.arrays import Array
from riskbound_plugins.common.diagrams.flat import MultiValued
from riskbound_plugins.common.diagrams.store import Store

Part = tuple[Sequence[str], Sequence[int]]
Window = tuple[int, int, int, int]
_MAY_OVERFLOW = 2**62


class MddAlgebra:
    """Each variable has one level, in the order of `sizes`, and its nodes have a child for each value."""

    def __init__(self, sizes: Mapping[str, int]) -> None:
        self._sizes = list(sizes.values())
        self._positions = {name: position for position, name in enumerate(sizes)}
        self._store = Store(self._sizes)
        self.false = self._store.constant(False)
        self.true = self._store.constant(True)

    def select(self, variable: str, branches: Sequence[Any]) -> Any:
        """The function that is `branches[i]` where the variable has value index i."""
        return self._store.select(self._positions[variable], branches)

    def running_total(self, parts: Sequence[Part], windows: Sequence[Window]) -> Any:
        """The function that a sum meets its bounds, built a whole level at a time. None if its numbers are too large.

        Each part has its variables, and what it adds for each combination of their values. Before each part and at
        the end, a window gives the least and greatest total that may still meet the bounds, and then that surely will.
        """
        if sum(max(map(abs, moves)) for _, moves in parts) + max(map(abs, itertools.chain(*windows))) >= _MAY_OVERFLOW:
            return None
        layers = [_open(np.zeros(1, np.int64), windows[0])]
        for (_, moves), window in zip(parts, windows[1:], strict=True):
            layers.append(_distinct(_open(np.add.outer(_distinct(np.array(moves)), layers[-1]), window)))
        edges = np.empty(0, np.uint32)
        for depth, (names, moves) in reversed(list(enumerate(parts))):
            edges = _edges(np.add.outer(layers[depth], moves), windows[depth + 1], layers.pop(), edges)
            for position in reversed([self._positions[name] for name in names]):
                rows = edges.reshape(-1, self._sizes[position])
                edges = np.empty(len(rows), np.uint32)
                self._store.nodes_of(position, rows, edges)
        return self._store.function(_edges(np.zeros(1, np.int64), windows[0], layers[0], edges)[0])

    def export(self, roots: Sequence[Any]) -> MultiValued:
        """The nodes that the roots reach, as arrays that outlive the store."""
        *buffers, root_numbers = self._store.export(roots)
        positions, offsets, children = (np.frombuffer(buffer, dtype=np.int32) for buffer in buffers)
        return MultiValued(self._sizes, positions, offsets, children, root_numbers)


def _is_open(totals: Array, window: Window) -> Array:
    possible_low, possible_high, sure_low, sure_high = window
    return (possible_low <= totals) & (totals <= possible_high) & ((totals < sure_low) | (sure_high < totals))


def _open(totals: Array, window: Window) -> Array:
    return np.asarray(totals[_is_open(totals, window)])


def _distinct(totals: Array) -> Array:
    """They come as a few rising runs, which a stable sort merges quickly."""
    rising = np.sort(totals, kind="stable")
    return np.asarray(rising[np.diff(rising, prepend=rising[:1] - 1) > 0])


def _edges(totals: Array, window: Window, open_totals: Array, open_edges: Array) -> Array:
    """Each total's edge: true or false where it is settled, and else that of its node."""
    edges: Array = ((window[0] <= totals) & (totals <= window[1])).astype(np.uint32)
    is_open = _is_open(totals, window)
    edges[is_open] = open_edges[np.searchsorted(open_totals, totals[is_open])]
    return edges
