"""Tables over named variables, and their sum-product by variable elimination.

A sum over one variable passes over the factors that do not hold it. So the factors that do are multiplied and summed
into one, and that is repeated, always for the variable whose product is smallest.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from riskbound.base.tolerance import TINY
from riskbound.logic.arrays import Array, table_shape, truth_table
from riskbound.problem.problem import Slot
from riskbound.problem.tables.wide import Wide


class Factor(NamedTuple):
    """A numpy table with one axis for each variable named in `scope`."""

    scope: tuple[str, ...]
    table: Array

    def within(self, values: Mapping[str, Sequence[int]]) -> "Factor":
        """The table cut down to the listed value indices, for the variables that have a list."""
        table = self.table
        for axis, name in enumerate(self.scope):
            if name in values and len(values[name]) < table.shape[axis]:
                table = table.take(values[name], axis)
        return Factor(self.scope, table)

    def spread(self, scope: Sequence[str]) -> Array:
        """The table with an axis for each name of a wider scope."""
        axes = [self.scope.index(name) for name in scope if name in self.scope]
        sizes = dict(zip(self.scope, self.table.shape, strict=True))
        return self.table.transpose(axes).reshape([sizes.get(name, 1) for name in scope])


def weight_factor(slot: Slot, sizes: Mapping[str, int]) -> Factor:
    """The weights of a slot that is always active, over its parents and then itself.

    `sizes` is the problem's. Raises UnsupportedError if the table is too large.
    """
    parents = slot.parents
    table = np.empty(table_shape([*parents, slot.name], sizes))
    for guard, row in reversed(slot.rows):  # so that the first guard that holds is written last
        table[truth_table(guard, parents, sizes)] = row
    return Factor((*parents, slot.name), table)


def sum_product(factors: Iterable[Factor], keep: tuple[str, ...] = ()) -> tuple[Array, int]:
    """The product summed over all but the kept variables, as a table times a power of two, which cannot underflow."""
    factors = list(factors)
    try:
        with np.errstate(under="raise", over="raise"):
            return _eliminate(factors, keep, np.ones), 0
    except FloatingPointError:
        widened = [Factor(scope, cast(Array, Wide.of(table))) for scope, table in factors]
        result = _eliminate(widened, keep, lambda shape: Wide.of(np.ones(shape)))
        exponent = int(result.exponents.max())
        return result.floats(exponent), exponent


def posterior_of(network: Mapping[str, Factor], target: str, evidence: Mapping[str, int]) -> tuple[float, list[float]]:
    """The evidence's probability and, unless that is 0, the target's distribution given it.

    `network` maps each variable to its factor, in which it comes last, and `evidence` to its value index.
    Raises UnsupportedError if a table on the way is too large.
    """
    fixed = {name: [index] for name, index in evidence.items() if name != target}
    factors = [factor.within(fixed) for factor in network.values()]
    if target in evidence:  # its axis must stay whole, so a factor rules out its other values
        size = network[target].table.shape[-1]
        factors.append(Factor((target,), np.arange(size) == evidence[target]))
    table, exponent = sum_product(factors, (target,))
    distribution = table / (table.sum() or 1)
    return as_probability(table, exponent), distribution.tolist()


def _eliminate(factors: Iterable[Factor], keep: tuple[str, ...], ones: Callable[[tuple[int, ...]], Any]) -> Any:
    """Works on arrays or on Wide tables, whichever `ones` makes."""
    pool = dict(enumerate(factors))
    sizes: dict[str, int] = {}
    holders: dict[str, set[int]] = {}  # for each variable, the numbers in the pool of the factors that have it
    for number, factor in pool.items():
        for name, size in zip(factor.scope, factor.table.shape, strict=True):
            sizes[name] = size
            holders.setdefault(name, set()).add(number)

    def joint_size(name: str) -> int:
        joint_scope = {other for number in holders[name] for other in pool[number].scope}
        return math.prod(sizes[other] for other in joint_scope)

    def product(bucket: Iterable[Factor], scope: tuple[str, ...]) -> Any:
        table = ones(table_shape(scope, sizes))
        for factor in bucket:
            table *= factor.spread(scope)
        return table

    costs = {name: joint_size(name) for name in sizes if name not in keep}
    while costs:
        name = min(costs, key=costs.__getitem__)
        del costs[name]
        numbers = sorted(holders.pop(name))
        bucket = [pool.pop(number) for number in numbers]
        joint_scope = dict.fromkeys(other for factor in bucket for other in factor.scope)
        rest = tuple(other for other in joint_scope if other != name)
        reused = numbers[0]
        pool[reused] = Factor(rest, product(bucket, (*rest, name)).sum(axis=-1))
        for other in rest:
            holders[other] = holders[other].difference(numbers) | {reused}
        costs.update({other: joint_size(other) for other in rest if other in costs})
    return product(pool.values(), keep)


def probability_of(factors: Iterable[Factor]) -> float:
    """The product of the factors, summed over all their variables. It is at most 1, and never 0 through underflow."""
    return as_probability(*sum_product(factors))


def as_probability(table: Array, exponent: int) -> float:
    """The table's total times 2 to the exponent, kept from rounding above 1 or down to 0."""
    mass = float(table.sum())
    if not mass:
        return 0.0
    safe_exponent = max(-2000, min(exponent, 512))  # ldexp raises on overflow
    return min(1.0, max(math.ldexp(mass, safe_exponent), TINY))
