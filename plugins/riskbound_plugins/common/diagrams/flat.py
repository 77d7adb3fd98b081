"""Decision diagrams as arrays, free of the package that built them. Nodes 0 and 1 are false and true."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Nodes = NDArray[np.integer[Any]]


class FlatDiagram(Protocol):
    @property
    def roots(self) -> Sequence[int]: ...

    def position(self, node: int) -> int:
        """The position of the variable that an inner node tests."""

    def advance(self, nodes: Nodes, position: int) -> Nodes:
        """For each node, a row of the nodes that follow under each value of the variable at `position`."""


class BinaryNodes(Protocol):
    """A BDD as a backend exports it, without complemented edges. A terminal's level is past the last."""

    levels: Sequence[int]
    lows: Sequence[int]
    highs: Sequence[int]
    roots: Sequence[int]


class MultiValued:
    """Node i tests the variable at `positions[i]`; its children start at `children[offsets[i]]`."""

    def __init__(
        self, sizes: Sequence[int], positions: Nodes, offsets: Nodes, children: Nodes, roots: Sequence[int]
    ) -> None:
        self.sizes, self.positions, self.offsets, self.children, self.roots = sizes, positions, offsets, children, roots

    def position(self, node: int) -> int:
        return int(self.positions[node])

    def advance(self, nodes: Nodes, position: int) -> Nodes:
        following = np.repeat(nodes[:, None], self.sizes[position], axis=1)
        here = np.flatnonzero(self.positions[nodes] == position)
        following[here] = self.children[self.offsets[nodes[here], None] + np.arange(self.sizes[position])]
        return following
