"""A value table with one layer of nodes for each variable. A step is one array look-up."""

import itertools
from collections.abc import Sequence

from riskbound.answers.policy.table import Arrays, ValueTable, are_probabilities


class Graph(ValueTable):
    """A value table with a layer of nodes for each variable, and one for the end. Make one with `Graph.of`.

    Layer i has `widths[i]` nodes with `sizes[i]` `children` each, numbered within the next layer. A cursor is a node's
    number within its layer, and `values` has each node's probability of success. With costs, each node has `costs` and
    `choices` too. With hidden variables, each edge has `chances`.

    Args:
        arrays: Those arrays by name, each with its layers one after another.
    """

    KIND = "graph"
    LAYOUT = {  # noqa: RUF012
        **dict.fromkeys(("sizes", "widths", "children", "choices"), "i"),
        **dict.fromkeys(("values", "costs", "chances"), "d"),
    }
    root = 0

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        self._sizes = arrays["sizes"]
        self._widths = arrays["widths"]
        self._children = arrays["children"]
        self._values = arrays["values"]
        edge_counts = (width * size for width, size in zip(self._widths, self._sizes, strict=False))
        # Where each layer begins among the nodes and among the edges.
        self._nodes = [0, *itertools.accumulate(self._widths)]
        self._edges = [0, *itertools.accumulate(edge_counts)]

    def step(self, cursor: int, position: int, index: int) -> int:
        """Return the node's child for this value index."""
        child: int = self._children[self._edges[position] + cursor * self._sizes[position] + index]
        return child

    def success(self, cursor: int, position: int) -> float:
        """Return the node's entry in `values`."""
        value: float = self._values[self._nodes[position] + cursor]
        return value

    def options(self, cursor: int, position: int, count: int) -> list[float]:
        """Return the values of the node's first `count` children."""
        first = self._edges[position] + cursor * self._sizes[position]
        below = self._nodes[position + 1]
        return [self._values[below + child] for child in self._children[first : first + count]]

    def choice(self, cursor: int, position: int) -> int | None:
        """Return the node's entry in `choices`, or None if the graph has none."""
        return self.arrays["choices"][self._nodes[position] + cursor] if "choices" in self.arrays else None

    def cost(self, cursor: int, position: int) -> float | None:
        """Return the node's entry in `costs`, or None if the graph has none."""
        return self.arrays["costs"][self._nodes[position] + cursor] if "costs" in self.arrays else None

    def chances(self, cursor: int, position: int) -> Sequence[float] | None:
        """Return the entries in `chances` of the node's edges, or None if the graph has none."""
        if "chances" not in self.arrays:
            return None
        size = self._sizes[position]
        first = self._edges[position] + cursor * size
        return self.arrays["chances"][first : first + size]

    def fits(self, sizes: Sequence[int]) -> bool:
        """Return whether every length, probability and index is sound, so that no later step can leave the arrays."""
        return (
            self._has_shape(sizes)
            and are_probabilities(self._values)
            and are_probabilities(self.arrays.get("chances", ()))
            and self._choices_are_options()
            and self._children_are_nodes()
        )

    def _has_shape(self, sizes: Sequence[int]) -> bool:
        if list(self._sizes) != list(sizes) or len(self._widths) != len(sizes) + 1 or min(self._widths) < 1:
            return False
        nodes, edges = self._nodes[-1], self._edges[-1]
        lengths = {"values": nodes, "choices": nodes, "costs": nodes, "children": edges, "chances": edges}
        return all(len(self.arrays[name]) == length for name, length in lengths.items() if name in self.arrays)

    def _choices_are_options(self) -> bool:
        if "choices" not in self.arrays:
            return True
        for size, (first, last) in zip(self._sizes, itertools.pairwise(self._nodes), strict=False):
            if not set(self.arrays["choices"][first:last]) <= set(range(-1, size)):
                return False
        return True

    def _children_are_nodes(self) -> bool:
        unsigned = memoryview(self._children).cast("B").cast("I")  # so that one pass finds negative ones too
        for (first, last), width_below in zip(itertools.pairwise(self._edges), self._widths[1:], strict=True):
            if max(unsigned[first:last]) >= width_below:
                return False
        return True
