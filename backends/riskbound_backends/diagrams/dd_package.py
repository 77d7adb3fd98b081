"""The two BDD implementations of the dd package: CUDD, and its own in pure Python."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

from riskbound.plugin import PluginInfo, memory_room, needs_module
from riskbound_backends.diagrams.walk import BinaryNodes, export_nodes

_USUAL_MEMORY = 2**30  # CUDD sizes its caches by this


class _Dd:
    """What the two share: dd's common interface, with variable i named "xi"."""

    def __init__(self, bdd: Any, count: int) -> None:
        self._bdd = bdd
        self._names = [f"x{number}" for number in range(count)]
        bdd.configure(reordering=False)  # CUDD would otherwise move variables at will
        bdd.declare(*self._names)
        self.true = bdd.true
        self.false = bdd.false
        self.ite = bdd.ite

    def variable(self, number: int) -> Any:
        return self._bdd.var(self._names[number])

    def and_exists(self, left: Any, right: Any, variables: Sequence[int]) -> Any:
        return self._bdd.exist([self._names[number] for number in variables], left & right)

    def size(self, function: Any) -> int:
        return len(function)

    def allow_reordering(self) -> bool:
        return False

    def order(self) -> Sequence[int]:
        names = map(self._bdd.var_at_level, range(len(self._names)))
        return [int(name.removeprefix("x")) for name in names]

    def reorder(self, order: Sequence[int]) -> None:
        self._bdd.reorder({self._names[number]: level for level, number in enumerate(order)})
        self._bdd.configure(reordering=False)

    def export(self, roots: Sequence[Any]) -> BinaryNodes:
        return export_nodes(roots, (self.false, self.true), len(self._names), key=int, expand=_cofactors)


def _cofactors(function: Any) -> tuple[int, Any, Any]:
    """dd gives the children of the node, not of the complemented edge that leads to it."""
    if function.negated:
        return function.level, ~function.low, ~function.high
    return function.level, function.low, function.high


class Cudd(_Dd):
    """A manager of `count` variables in the C library CUDD. It alone reorders them by itself."""

    INFO = PluginInfo(
        summary="CUDD, through dd",
        priority=30,
        unavailable=needs_module("dd.cudd", "dd's wheels have CUDD only for Python 3.11 to 3.13 on Linux x86-64"),
    )

    def __init__(self, count: int) -> None:
        import dd.cudd

        _keep_cudd_from_exiting(dd.cudd.__file__)
        memory = max(1, min(_USUAL_MEMORY, memory_room() // 2))
        super().__init__(dd.cudd.BDD(memory), count)
        self._and_exists = dd.cudd.and_exists

    def and_exists(self, left: Any, right: Any, variables: Sequence[int]) -> Any:
        """In one pass, so that the whole conjunction is never built."""
        return self._and_exists(left, right, [self._names[number] for number in variables])

    def allow_reordering(self) -> bool:
        """CUDD then sifts the variables whenever its diagrams have grown enough."""
        self._bdd.configure(reordering=True)
        return True

    @staticmethod
    def is_out_of_memory(error: Exception) -> bool:
        """CUDD then returns null, of which dd complains in several ways."""
        words = ("NULL", "failed to initialize", "out of memory", "failed to add var", "Failed to reorder")
        return isinstance(error, ValueError | RuntimeError) and any(word in str(error) for word in words)


def _keep_cudd_from_exiting(library_path: str) -> None:
    """By default CUDD ends the whole process with code 1 when it runs out of memory."""
    import ctypes

    library = ctypes.CDLL(library_path)
    if hasattr(library, "Cudd_OutOfMemSilent"):
        library.Cudd_InstallOutOfMemoryHandler(library.Cudd_OutOfMemSilent)


class Autoref(_Dd):
    """A manager of `count` variables that needs no compiled code."""

    INFO = PluginInfo(
        summary="dd's pure-Python BDDs: slow, and available everywhere",
        priority=10,
        unavailable=needs_module("dd.autoref", "install dd"),
    )

    def __init__(self, count: int) -> None:
        import dd.autoref

        sys.setrecursionlimit(max(sys.getrecursionlimit(), 3 * count + 1000))  # it recurses once for each level
        super().__init__(dd.autoref.BDD(), count)
