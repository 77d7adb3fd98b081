"""The MDD store as an algebra over named variables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from riskbound_plugins.common.diagrams.flat import MultiValued
from riskbound_plugins.compilation.mdd.store import Store


class MddAlgebra:
    def __init__(self, sizes: Mapping[str, int]) -> None:
        self._sizes = list(sizes.values())
        self._positions = {name: position for position, name in enumerate(sizes)}
        self._store = Store(self._sizes)
        self.false, self.true = self._store.constant(False), self._store.constant(True)

    def select(self, variable: str, branches: Sequence[Any]) -> Any:
        return self._store.select(self._positions[variable], branches)

    def export(self, roots: Sequence[Any]) -> MultiValued:
        *arrays, numbers = self._store.export(roots)
        positions, offsets, children = (np.frombuffer(data, dtype=np.int32) for data in arrays)
        return MultiValued(self._sizes, positions, offsets, children, numbers)
