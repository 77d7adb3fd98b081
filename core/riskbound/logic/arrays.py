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
from riskbound.logic.truth import extent, holds

Array = NDArray[Any]


def table_shape(scope: Sequence[str], sizes: Mapping[str, int]) -> tuple[int, ...]:
    shape = tuple(sizes[name] for name in scope)
    if math.prod(shape) > Limits.TABLE_SIZE or len(shape) > Limits.TABLE_AXES:
        raise UnsupportedError(f"this needs a table over {listing(scope)}, with over {Limits.TABLE_SIZE:,} entries")
    return shape


def truth_table(formula: n.Formula, scope: Sequence[str], sizes: Mapping[str, int]) -> Array:
    """One axis for each name in the scope, which must hold every variable that the formula reads."""
    shape = table_shape(scope, sizes)
    grids = dict(zip(scope, np.indices(shape, sparse=True), strict=True))
    return np.broadcast_to(_evaluate(formula, grids), shape)


def _evaluate(node: n.Node, grids: Mapping[str, Array]) -> Any:
    parts = [_evaluate(operand, grids) for operand in node.operands()]
    if isinstance(node, n.Term) and max(map(abs, extent(node))) >= 2**62:
        parts = [np.asarray(part, dtype=object) for part in parts]
    match node:
        case n.Member():
            grid = grids[node.variable]
            return np.array([bool(node.mask >> index & 1) for index in range(grid.size)])[grid]
        case n.Constant():
            return np.bool_(node.value)
        case n.Not():
            return np.logical_not(parts[0])
        case n.And() | n.Or() | n.Iff():
            return reduce({n.And: np.logical_and, n.Or: np.logical_or, n.Iff: np.equal}[type(node)], parts)
        case n.Within():
            return np.logical_and(node.low <= parts[0], parts[0] <= node.high)
        case n.Distinct():
            return reduce(np.logical_and, (a != b for a, b in itertools.combinations(parts, 2)), np.True_)
        case n.Rows():
            table = np.zeros([grids[name].size for name in node.variables], dtype=bool)
            if node.rows:
                table[tuple(zip(*node.rows, strict=True))] = True
            return table[tuple(grids[name] for name in node.variables)]
        case n.Cnf():
            return _evaluate(n.all_of(n.conjuncts(node)), grids)
        case n.SelfBuilding():
            at_point = np.vectorize(lambda *point: holds(node, dict(zip(node.variables, point, strict=True))), [bool])
            return at_point(*(grids[name] for name in node.variables)) if node.variables else np.bool_(holds(node, {}))
        case n.Lookup():
            return np.array(node.numbers, dtype=object if max(map(abs, node.numbers)) >= 2**62 else None)[
                grids[node.variable]
            ]
        case n.Indicator():
            return np.asarray(parts[0], dtype=np.int64)
        case n.Sum():
            return sum((weight * part for (weight, _), part in zip(node.parts, parts, strict=True)), node.constant)
        case n.Product():
            return math.prod(parts)
        case n.Absolute():
            return abs(parts[0])
    raise TypeError(f"cannot tabulate a {type(node).__name__}")
