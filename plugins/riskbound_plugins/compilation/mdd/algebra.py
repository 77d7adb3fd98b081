"""The MDD store as an algebra over named variables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from riskbound_plugins.common.diagrams.flat import MultiValued
from riskbound_plugins.compilation.mdd.store import Store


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

    def export(self, roots: Sequence[Any]) -> MultiValued:
        """The nodes that the roots reach, as arrays that outlive the store."""
        *buffers, root_numbers = self._store.export(roots)
        positions, offsets, children = (np.frombuffer(buffer, dtype=np.int32) for buffer in buffers)
        return MultiValued(self._sizes, positions, offsets, children, root_numbers)
