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
    """A manager of `count` variables, with complemented edges and a fixed room for nodes."""

    INFO = PluginInfo(summary="OxiDD", priority=20, unavailable=needs_module("oxidd.bcdd", "install oxidd"))

    def __init__(self, count: int) -> None:
        from oxidd.bcdd import BCDDFunction, BCDDManager

        # Its pool thread would reserve 1 GiB of stack, though with one thread the caller does the work.
        os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
        nodes = max(1024, min(_MOST_NODES, memory_room() // _BYTES_PER_NODE))
        cache_entries = min(_MOST_CACHE_ENTRIES, nodes // 2)
        self._count = count
        self._manager = BCDDManager(nodes, cache_entries, 1)
        self._manager.add_vars(count)
        self.true = self._manager.true()
        self.false = self._manager.false()
        self.ite = BCDDFunction.ite

    def variable(self, number: int) -> Any:
        """The function that is true where this variable is. Numbers count from 0."""
        return self._manager.var(number)

    def and_exists(self, left: Any, right: Any, variables: Sequence[int]) -> Any:
        """The conjunction with the variables quantified away, in one pass."""
        from oxidd.util import BooleanOperator

        cube = self.true
        for number in sorted(variables, reverse=True):
            cube &= self.variable(number)
        return left.apply_exists(BooleanOperator.AND, right, cube)

    def size(self, function: Any) -> int:
        """The number of nodes in the function's diagram."""
        return int(function.node_count())

    def allow_reordering(self) -> bool:
        """Always False: OxiDD moves variables only when told to."""
        return False

    def order(self) -> Sequence[int]:
        """The variable at each level."""
        return [self._manager.level_to_var(level) for level in range(self._count)]

    def reorder(self, order: Sequence[int]) -> None:
        """Put these variables at the levels."""
        self._manager.set_var_order(order)

    def export(self, roots: Sequence[Any]) -> BinaryNodes:
        """A copy of the nodes that the roots reach, which outlives the manager."""
        terminals = self.false, self.true
        return export_nodes(roots, terminals, self._count, key=lambda function: function, expand=_cofactors)


def _cofactors(function: Any) -> tuple[int, Any, Any]:
    high, low = function.cofactors()
    return function.node_level(), low, high
