"""Copies a package's nodes into arrays."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple


class BinaryNodes(NamedTuple):
    """A BDD without complemented edges. Nodes 0 and 1 are false and true, and their level is past the last."""

    levels: Sequence[int]
    lows: Sequence[int]
    highs: Sequence[int]
    roots: Sequence[int]


def export_nodes(
    roots: Sequence[Any],
    terminals: tuple[Any, Any],
    level_count: int,
    key: Callable[[Any], Hashable],
    expand: Callable[[Any], tuple[int, Any, Any]],
) -> BinaryNodes:
    """`terminals` are false and true; `expand` gives a function's level and its two cofactors."""
    functions = list(terminals)
    numbers = {key(function): number for number, function in enumerate(functions)}

    def number_of(function: Any) -> int:
        number = numbers.setdefault(key(function), len(functions))
        if number == len(functions):
            functions.append(function)
        return number

    root_numbers = [number_of(root) for root in roots]
    levels = [level_count, level_count]
    lows = [0, 1]
    highs = [0, 1]
    # Breadth first: `functions` is the queue, and those with a level are done.
    while len(levels) < len(functions):
        level, low, high = expand(functions[len(levels)])
        levels.append(level)
        lows.append(number_of(low))
        highs.append(number_of(high))
    functions.clear()  # the package may free its nodes now
    return BinaryNodes(levels, lows, highs, root_numbers)
