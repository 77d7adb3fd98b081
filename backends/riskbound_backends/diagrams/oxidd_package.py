"""OxiDD, which has wheels where dd has no CUDD."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from riskbound.plugin import PluginInfo, memory_room, needs_module
from riskbound_backends.diagrams.walk import BinaryNodes, export_nodes

_MOST_NODES = 1 << 27  # reserved, and touched only as they fill
_BYTES_PER_NODE = 96  # with its share of the tables, and room left for what is made of the diagram
_MOST_CACHE_ENTRIES = 1 << 20
_STACK_BYTES = 16 << 20


class Oxidd:
    INFO = PluginInfo(summary="OxiDD", priority=20, unavailable=needs_module("oxidd.bcdd", "install oxidd"))

    def __init__(self, count: int) -> None:
        from oxidd.bcdd import BCDDFunction, BCDDManager

        # Its pool thread would reserve 1 GiB of stack, though with one thread the caller does the work.
        os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
        nodes = max(1024, min(_MOST_NODES, memory_room() // _BYTES_PER_NODE))
        self._manager, self._count = BCDDManager(nodes, min(_MOST_CACHE_ENTRIES, nodes // 2), 1), count
        self._manager.add_vars(count)
        self.true, self.false, self.ite = self._manager.true(), self._manager.false(), BCDDFunction.ite

    def variable(self, number: int) -> Any:
        return self._manager.var(number)

    def and_exists(self, left: Any, right: Any, variables: Sequence[int]) -> Any:
        from oxidd.util import BooleanOperator

        cube = self.true
        for number in sorted(variables, reverse=True):
            cube &= self.variable(number)
        return left.apply_exists(BooleanOperator.AND, right, cube)

    def size(self, function: Any) -> int:
        return int(function.node_count())

    def allow_reordering(self) -> bool:
        return False

    def order(self) -> Sequence[int]:
        return [self._manager.level_to_var(level) for level in range(self._count)]

    def reorder(self, order: Sequence[int]) -> None:
        self._manager.set_var_order(order)

    def export(self, roots: Sequence[Any]) -> BinaryNodes:
        return export_nodes(roots, (self.false, self.true), self._count, lambda function: function, _cofactors)


def _cofactors(function: Any) -> tuple[int, Any, Any]:
    high, low = function.cofactors()
    return function.node_level(), low, high
