"""A formula's truth over every combination of its variables' values, as a numpy array."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskbound.base.errors import UnsupportedError, listing
from riskbound.base.limits import Limits
from riskbound.logic import nodes as n
from riskbound.logic import operations as op
from riskbound.logic.derived import Derived, in_turn
from riskbound.logic.truth import extent, holds

Array = NDArray[Any]
_CONNECTIVES: dict[type, Any] = {n.And: np.logical_and, n.Or: np.logical_or, n.Iff: np.equal}


def table_shape(scope: Sequence[str], sizes: Mapping[str, int]) -> tuple[int, ...]:
    """Check that a table of your own is small enough to make.

    Args:
        scope: The variable of each axis.
        sizes: Each variable's number of values, as in `problem.sizes`.

    Returns:
        The length of each axis.

    Raises:
        UnsupportedError: It would have over `Limits.TABLE_SIZE` entries, or over `Limits.TABLE_AXES` axes.
    """
    shape = tuple(sizes[name] for name in scope)
    if math.prod(shape) > Limits.TABLE_SIZE or len(shape) > Limits.TABLE_AXES:
        raise UnsupportedError(f"this needs a table over {listing(scope)}, with over {Limits.TABLE_SIZE:,} entries")
    return shape


def truth_table(formula: n.Formula, scope: Sequence[str], sizes: Mapping[str, int]) -> Array:
    """Evaluate a formula at every combination of values.

    Args:
        formula: A formula of any kind.
        scope: The variable of each axis. It must have every variable that the formula reads.
        sizes: Each variable's number of values, as in `problem.sizes`.

    Returns:
        A read-only numpy array of truths.

    Raises:
        UnsupportedError: The table is too large for `table_shape`.
    """
    shape = table_shape(scope, sizes)
    grids: dict[Any, Array] = dict(zip(scope, np.indices(shape, sparse=True), strict=True))
    return np.broadcast_to(evaluate(formula, grids), shape)


def first_holding(guards: Sequence[n.Formula], scope: Sequence[str], sizes: Mapping[str, int]) -> Array:
    """An array over the scope of the number of the first guard that holds. The last is taken to hold everywhere.

    A guard that only lists combinations of values, as those of a network's table do, costs no pass over the array.
    """
    numbers = np.full(table_shape(scope, sizes), len(guards) - 1)
    flat = numbers.reshape(-1)
    cells = _Cells(scope, numbers.shape)
    for number in reversed(range(len(guards) - 1)):  # so that the first that holds is written last
        guard = guards[number]
        unlisted = []
        for case in guard.parts if isinstance(guard, n.Or) else (guard,):
            if (place := cells.place_of(case)) is not None:
                flat[place] = number
            elif (block := _block_of(case, scope)) is not None:
                numbers[block] = number
            else:
                unlisted.append(case)
        if unlisted:
            numbers[truth_table(n.any_of(unlisted), scope, sizes)] = number
    return numbers


class _Cells(dict[n.Formula, int]):
    """Finds the cell that a conjunction names, by adding up a code for each of its parts.

    An equality's code is its value's offset in the flat array, above a bit for its axis. Any other part has 0.
    """

    def __init__(self, scope: Sequence[str], shape: Sequence[int]) -> None:
        self._axes = {name: axis for axis, name in enumerate(scope)}
        self._strides = [math.prod(shape[axis + 1 :]) for axis in range(len(scope))]
        self._unit = 1 << 2 * len(scope)  # with room for the bits to carry
        self._all_axes = (1 << len(scope)) - 1

    def __missing__(self, part: n.Formula) -> int:
        code = 0
        if isinstance(part, n.Member) and part.mask.bit_count() == 1:
            axis = self._axes[part.variable]
            offset = (part.mask.bit_length() - 1) * self._strides[axis]
            code = offset * self._unit + (1 << axis)
        self[part] = code
        return code

    def place_of(self, case: n.Formula) -> int | None:
        """Its place in the flat array, or None unless it gives each variable one value."""
        parts = n.top_conjuncts(case)
        if len(parts) != len(self._axes):
            return None
        place, axes = divmod(sum(map(self.__getitem__, parts)), self._unit)
        return place if axes == self._all_axes else None  # k bits add up to k set bits only if they all differ


def _block_of(case: n.Formula, scope: Sequence[str]) -> tuple[int | slice, ...] | None:
    """An index of the cells where the case holds, or None unless it only gives values to some variables."""
    parts = n.top_conjuncts(case)
    values = {
        part.variable: part.mask.bit_length() - 1
        for part in parts
        if isinstance(part, n.Member) and part.mask.bit_count() == 1
    }
    if len(values) < len(parts):
        return None
    return tuple(values.get(name, slice(None)) for name in scope)


def evaluate(node: n.Node, grids: dict[Any, Array]) -> Any:
    """Each grid holds a variable's indices along its own axis, so broadcasting forms only the needed combinations.

    A derived value that has no grid gets one, from its definition.
    """
    if isinstance(node, Derived):
        if node not in grids:
            for each in in_turn([node], {key.number for key in grids if isinstance(key, Derived)}):
                grids[each] = evaluate(each.term, grids)
        return grids[node]
    return combined(node, [evaluate(operand, grids) for operand in node.operands()], grids)


def combined(node: n.Node, parts: list[Any], grids: dict[Any, Array]) -> Any:
    """The node's array, given those of its operands and the grids of the variables that it reads itself."""
    if isinstance(node, op.Operation):
        is_vast = any(_may_overflow(extent(term)) for term in node.terms)
        return _operated(node, [np.asarray(part, dtype=object if is_vast else np.int64) for part in parts])
    if isinstance(node, n.Term) and _reach(node) >= Limits.MACHINE_INTEGER:
        parts = [np.asarray(part, dtype=object) for part in parts]
    match node:
        case n.Member():
            grid = grids[node.variable]
            truths = np.array([bool(node.mask >> index & 1) for index in range(int(grid.max()) + 1)])
            return truths[grid]
        case n.Constant():
            return np.bool_(node.value)
        case n.Not():
            return np.logical_not(parts[0])
        case n.And() | n.Or() | n.Iff():
            return reduce(_CONNECTIVES[type(node)], parts)
        case n.Within():
            return np.logical_and(node.low <= parts[0], parts[0] <= node.high)
        case n.Distinct():
            unequal = (first != second for first, second in itertools.combinations(parts, 2))
            return reduce(np.logical_and, unequal, np.True_)
        case n.Rows():
            return _listed(node, grids)
        case n.Cnf():
            return evaluate(n.all_of(n.conjuncts(node)), grids)
        case n.SelfBuilding():
            return _point_by_point(node, grids)
        case n.Lookup():
            numbers = np.array(node.numbers, dtype=object if _may_overflow(node.numbers) else None)
            return numbers[grids[node.variable]]
        case n.Indicator():
            return np.asarray(parts[0], dtype=np.int64)
        case n.Sum():
            scaled = (weight * part for (weight, _), part in zip(node.parts, parts, strict=True))
            return sum(scaled, node.constant)
        case n.Product():
            return math.prod(parts)
        case n.Cases():
            is_vast = max(map(abs, extent(node))) >= 2**62
            numbers = np.asarray(node.default, dtype=object if is_vast else np.int64)
            for truths, (_, own) in zip(parts[::-1], node.cases[::-1], strict=True):
                numbers = np.where(truths, np.asarray(own, numbers.dtype), numbers)
            return numbers
        case n.Absolute():
            return abs(parts[0])
    raise TypeError(f"cannot tabulate a {type(node).__name__}")


def _operated(node: op.Operation, parts: list[Array]) -> Any:
    if not any(part.ndim for part in parts):  # numpy would hand Python's integers back as its own, or refuse them
        return node.apply(*map(int, parts))
    first, second = parts[:2]
    match node:
        case op.Extreme():
            pick = np.minimum if isinstance(node, op.Least) else np.maximum
            return reduce(pick, sorted(parts, key=np.ndim, reverse=True))
        case op.Choice():
            return np.select([test != 0 for test in parts[:-1:2]], parts[1::2], parts[-1])
        case op.Quotient():
            return first // np.where(second == 0, 1, second)
        case op.Remainder():
            return first % np.where(second == 0, 1, second)
    return np.maximum(first, 0) >> second & 1


def _reach(term: n.Term) -> int:
    """A bound on every number that arises on the way to the term's own. Large parts may cancel in the end."""

    def size(part: n.Term) -> int:
        return max(1, *map(abs, extent(part)))

    if isinstance(term, n.Sum):
        return abs(term.constant) + sum(abs(weight) * size(part) for weight, part in term.parts)
    return math.prod(map(size, term.factors)) if isinstance(term, n.Product) else size(term)


def _may_overflow(numbers: Sequence[int]) -> bool:
    return max(map(abs, numbers)) >= Limits.MACHINE_INTEGER


def _listed(node: n.Rows, grids: Mapping[str, Array]) -> Any:
    axes = tuple(grids[name] for name in node.variables)
    indices = np.fromiter(itertools.chain.from_iterable(node.rows), np.int64)
    columns = indices.reshape(len(node.rows), len(axes)).T
    shape = [max(axis.max(), column.max(initial=0)) + 1 for axis, column in zip(axes, columns, strict=True)]
    table = np.zeros(shape, dtype=bool)
    if node.rows:
        table[tuple(columns)] = True
    return table[axes]


def _point_by_point(node: n.SelfBuilding, grids: Mapping[str, Array]) -> Any:
    def holds_at(*point: int) -> bool:
        return holds(node, dict(zip(node.variables, point, strict=True)))

    if not node.variables:
        return np.bool_(holds_at())
    axes = [grids[name] for name in node.variables]
    return np.vectorize(holds_at, [bool])(*axes)
