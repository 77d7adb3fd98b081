"""Many-valued variables on a BDD package: each value index is written in binary, top bit first."""

import bisect
import itertools
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from riskbound_plugins.common.diagrams.flat import BinaryNodes, Nodes


class BddManager(Protocol):
    """A BDD backend. Its functions support `&`, `|`, `~`, `==` and hashing. Variable i starts at level i."""

    true: Any
    false: Any

    def __init__(self, count: int) -> None: ...

    def variable(self, number: int) -> Any:
        """The function that is true where this variable is. Numbers count from 0."""

    def ite(self, condition: Any, then: Any, otherwise: Any) -> Any:
        """The function that is `then` where the condition holds, and `otherwise` elsewhere."""

    def and_exists(self, left: Any, right: Any, variables: Sequence[int]) -> Any:
        """The conjunction with the variables quantified away."""

    def size(self, function: Any) -> int:
        """The number of nodes in the function's diagram."""

    def allow_reordering(self) -> bool:
        """Let the package move variables as it sees fit. False if it cannot."""

    def order(self) -> Sequence[int]:
        """The variable at each level."""

    def reorder(self, order: Sequence[int]) -> None:
        """Put these variables at the levels, and keep them there. Only after allow_reordering gave True."""

    def export(self, roots: Sequence[Any]) -> BinaryNodes:
        """A copy of the nodes that the roots reach, which outlives the manager."""


class BinaryAlgebra:
    """Codes past the last value stand for the last value, so no constraint has to exclude them."""

    def __init__(self, backend: type[BddManager], sizes: Mapping[str, int]) -> None:
        self._sizes = list(sizes.values())
        widths = [(size - 1).bit_length() for size in self._sizes]
        self._starts = [0, *itertools.accumulate(widths)]  # each variable's first level
        self._manager = backend(sum(widths))
        self.true = self._manager.true
        self.false = self._manager.false
        self._bits: dict[str, list[Any]] = {}  # the lowest first
        for name, (start, end) in zip(sizes, itertools.pairwise(self._starts), strict=True):
            self._bits[name] = [self._manager.variable(level) for level in reversed(range(start, end))]

    def select(self, variable: str, branches: Sequence[Any]) -> Any:
        """The function that is `branches[i]` where the variable has value index i."""
        ite = self._manager.ite
        bits = self._bits[variable]
        spare_codes = (1 << len(bits)) - len(branches)
        branches = list(branches) + [branches[-1]] * spare_codes
        for bit in bits:
            pairs = zip(branches[::2], branches[1::2], strict=True)
            branches = [low if low is high else ite(bit, high, low) for low, high in pairs]
        return branches[0]

    def export(self, roots: Sequence[Any]) -> "_BinaryDiagram":
        """The functions as a FlatDiagram, in which one step passes all the bits of a variable."""
        return _BinaryDiagram(self._manager.export(roots), self._sizes, self._starts)


class _BinaryDiagram:
    def __init__(self, nodes: BinaryNodes, sizes: Sequence[int], starts: Sequence[int]) -> None:
        self.roots = nodes.roots
        self._sizes = sizes
        self._starts = starts
        self._levels = np.array(nodes.levels, dtype=np.int32)
        self._children = np.array([nodes.lows, nodes.highs], dtype=np.int32).T.copy()

    def position(self, node: int) -> int:
        return bisect.bisect_right(self._starts, int(self._levels[node])) - 1

    def first_position(self, nodes: Nodes) -> int:
        return self.position(nodes[self._levels[nodes].argmin()])

    def advance(self, nodes: Nodes, position: int) -> Nodes:
        reached = nodes
        for level in range(self._starts[position], self._starts[position + 1]):
            tests_this_bit = self._levels[reached] == level
            reached = np.where(tests_this_bit[:, None], self._children[reached], reached[:, None]).ravel()
        by_code = reached.reshape(len(nodes), -1)
        return by_code[:, : self._sizes[position]]
