"""A value table with one layer of nodes for each variable. A step is one array look-up."""

import itertools
from collections.abc import Sequence

from riskbound.answers.policy.table import Arrays, ValueTable, are_probabilities


class Graph(ValueTable):
    """Layer i has `widths[i]` nodes with `sizes[i]` children each, numbered within the next layer.

    With costs, each node has `costs` and `choices` too. With hidden variables, each edge has `chances`.
    """

    KIND = "graph"
    LAYOUT = {  # noqa: RUF012
        **dict.fromkeys(("sizes", "widths", "children", "choices"), "i"),
        **dict.fromkeys(("values", "costs", "chances"), "d"),
    }
    root = 0

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        self._sizes, self._widths = arrays["sizes"], arrays["widths"]
        self._children, self._values = arrays["children"], arrays["values"]
        self._nodes = [0, *itertools.accumulate(self._widths)]
        self._edges = [0, *itertools.accumulate(w * s for w, s in zip(self._widths, self._sizes, strict=False))]

    def step(self, cursor: int, position: int, index: int) -> int:
        child: int = self._children[self._edges[position] + cursor * self._sizes[position] + index]
        return child

    def success(self, cursor: int, position: int) -> float:
        value: float = self._values[self._nodes[position] + cursor]
        return value

    def options(self, cursor: int, position: int, count: int) -> list[float]:
        first, below = self._edges[position] + cursor * self._sizes[position], self._nodes[position + 1]
        return [self._values[below + child] for child in self._children[first : first + count]]

    def choice(self, cursor: int, position: int) -> int | None:
        return self.arrays["choices"][self._nodes[position] + cursor] if "choices" in self.arrays else None

    def cost(self, cursor: int, position: int) -> float | None:
        return self.arrays["costs"][self._nodes[position] + cursor] if "costs" in self.arrays else None

    def chances(self, cursor: int, position: int) -> Sequence[float] | None:
        first = self._edges[position] + cursor * self._sizes[position]
        return self.arrays["chances"][first : first + self._sizes[position]] if "chances" in self.arrays else None

    def fits(self, sizes: Sequence[int]) -> bool:
        shape = list(self._sizes), len(self._widths), len(self._values), len(self._children)
        if shape != (list(sizes), len(sizes) + 1, self._nodes[-1], self._edges[-1]) or min(self._widths) < 1:
            return False
        lengths = {"choices": len(self._values), "costs": len(self._values), "chances": len(self._children)}
        if any(len(self.arrays[name]) != length for name, length in lengths.items() if name in self.arrays):
            return False
        if not (are_probabilities(self._values) and are_probabilities(self.arrays.get("chances", ()))):
            return False
        for size, (first, last) in zip(sizes, itertools.pairwise(self._nodes), strict=False):
            if "choices" in self.arrays and not set(self.arrays["choices"][first:last]) <= set(range(-1, size)):
                return False
        unsigned = memoryview(self._children).cast("B").cast("I")  # so that one pass finds negative ones too
        spans = itertools.pairwise(self._edges)
        return all(max(unsigned[a:b]) < width for (a, b), width in zip(spans, self._widths[1:], strict=True))
