"""Decision diagrams as arrays, free of the package that built them. Nodes 0 and 1 are false and true."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Nodes = NDArray[np.integer[Any]]
FALSE_NODE = 0
TRUE_NODE = 1


class FlatDiagram(Protocol):
    """Several functions in one ordered diagram, which many nodes can step through at once."""

    @property
    def roots(self) -> Sequence[int]:
        """The node of each exported function, in the order given."""

    def position(self, node: int) -> int:
        """The position of the variable that an inner node tests."""

    def first_position(self, nodes: Nodes) -> int:
        """The earliest position that any of the nodes tests."""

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
        self.sizes = sizes
        self.positions = positions
        self.offsets = offsets
        self.children = children
        self.roots = roots

    def position(self, node: int) -> int:
        """The position of the variable that an inner node tests."""
        return int(self.positions[node])

    def first_position(self, nodes: Nodes) -> int:
        """The earliest position that any of the nodes tests."""
        return int(self.positions[nodes].min())

    def advance(self, nodes: Nodes, position: int) -> Nodes:
        """For each node, a row of its children; or of itself, if it tests a later variable."""
        size = self.sizes[position]
        following = np.repeat(nodes[:, None], size, axis=1)
        testing = np.flatnonzero(self.positions[nodes] == position)
        first_edges = self.offsets[nodes[testing], None]
        following[testing] = self.children[first_edges + np.arange(size)]
        return following
