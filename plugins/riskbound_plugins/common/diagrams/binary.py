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

    def variable(self, number: int) -> Any: ...

    def ite(self, condition: Any, then: Any, otherwise: Any) -> Any: ...

    def and_exists(self, left: Any, right: Any, variables: Sequence[int]) -> Any:
        """The conjunction with the variables quantified away."""

    def size(self, function: Any) -> int: ...

    def allow_reordering(self) -> bool:
        """Let the package move variables as it sees fit. False if it cannot."""

    def order(self) -> Sequence[int]:
        """The variable at each level."""

    def reorder(self, order: Sequence[int]) -> None:
        """Put these variables at the levels, and keep them there. Only after allow_reordering gave True."""

    def export(self, roots: Sequence[Any]) -> BinaryNodes: ...


class BinaryAlgebra:
    """Codes past the last value stand for the last value, so no constraint has to exclude them."""

    def __init__(self, backend: type[BddManager], sizes: Mapping[str, int]) -> None:
        self._sizes = list(sizes.values())
        self._starts = [0, *itertools.accumulate((size - 1).bit_length() for size in self._sizes)]
        self._manager = backend(self._starts[-1])
        self.true, self.false = self._manager.true, self._manager.false
        self._bits = {
            name: [self._manager.variable(level) for level in reversed(range(*span))]
            for name, span in zip(sizes, itertools.pairwise(self._starts), strict=True)
        }

    def select(self, variable: str, branches: Sequence[Any]) -> Any:
        ite, bits = self._manager.ite, self._bits[variable]
        branches = [*branches, *[branches[-1]] * ((1 << len(bits)) - len(branches))]
        for bit in bits:
            pairs = zip(branches[::2], branches[1::2], strict=True)
            branches = [low if low is high else ite(bit, high, low) for low, high in pairs]
        return branches[0]

    def export(self, roots: Sequence[Any]) -> "_BinaryDiagram":
        return _BinaryDiagram(self._manager.export(roots), self._sizes, self._starts)


class _BinaryDiagram:
    def __init__(self, nodes: BinaryNodes, sizes: Sequence[int], starts: Sequence[int]) -> None:
        self.roots, self._sizes, self._starts = nodes.roots, sizes, starts
        self._levels = np.array(nodes.levels, dtype=np.int32)
        self._children = np.array([nodes.lows, nodes.highs], dtype=np.int32).T.copy()

    def position(self, node: int) -> int:
        return bisect.bisect_right(self._starts, int(self._levels[node])) - 1

    def advance(self, nodes: Nodes, position: int) -> Nodes:
        reached = nodes
        for level in range(self._starts[position], self._starts[position + 1]):
            reached = np.where((self._levels[reached] == level)[:, None], self._children[reached], reached[:, None])
            reached = reached.ravel()
        return reached.reshape(len(nodes), -1)[:, : self._sizes[position]]
