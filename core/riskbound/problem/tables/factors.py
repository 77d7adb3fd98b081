"""Tables over named variables, and their sum-product by variable elimination."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from riskbound.base.tolerance import TINY
from riskbound.logic.arrays import Array, table_shape, truth_table
from riskbound.problem.problem import Slot
from riskbound.problem.tables.wide import Wide


class Factor(NamedTuple):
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
        ordered = self.table.transpose([self.scope.index(name) for name in scope if name in self.scope])
        return ordered.reshape(
            [self.table.shape[self.scope.index(name)] if name in self.scope else 1 for name in scope]
        )


def weight_factor(slot: Slot, sizes: Mapping[str, int]) -> Factor:
    """The weights of a slot without conditions, over its parents and then itself."""
    parents = slot.parents
    table = np.empty(table_shape([*parents, slot.name], sizes))
    for guard, row in reversed(slot.rows):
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
    """The evidence's probability and, unless that is 0, the target's distribution given it."""
    fixed = {name: [index] for name, index in evidence.items() if name != target}
    factors = [factor.within(fixed) for factor in network.values()]
    if target in evidence:
        factors.append(Factor((target,), np.arange(network[target].table.shape[-1]) == evidence[target]))
    table, exponent = sum_product(factors, (target,))
    return as_probability(table, exponent), (table / (table.sum() or 1)).tolist()


def _eliminate(factors: Iterable[Factor], keep: tuple[str, ...], ones: Callable[[tuple[int, ...]], Any]) -> Any:
    """Works on arrays or on Wide tables, whichever `ones` makes."""
    pool = dict(enumerate(factors))
    sizes = {
        name: size for factor in pool.values() for name, size in zip(factor.scope, factor.table.shape, strict=True)
    }
    holders: dict[str, set[int]] = {name: set() for name in sizes}
    for number, factor in pool.items():
        for name in factor.scope:
            holders[name].add(number)

    def joint_size(name: str) -> int:
        return math.prod(sizes[other] for other in {other for k in holders[name] for other in pool[k].scope})

    def product(bucket: Iterable[Factor], scope: tuple[str, ...]) -> Any:
        table = ones(table_shape(scope, sizes))
        for factor in bucket:
            table *= factor.spread(scope)
        return table

    costs = {name: joint_size(name) for name in sizes if name not in keep}
    while costs:
        name = min(costs, key=costs.__getitem__)
        numbers = sorted(holders.pop(name))
        del costs[name]
        bucket = [pool.pop(number) for number in numbers]
        rest = tuple(dict.fromkeys(other for factor in bucket for other in factor.scope if other != name))
        pool[numbers[0]] = Factor(rest, product(bucket, (*rest, name)).sum(axis=-1))
        for other in rest:
            holders[other] = holders[other].difference(numbers) | {numbers[0]}
        costs.update({other: joint_size(other) for other in rest if other in costs})
    return product(pool.values(), keep)


def probability_of(factors: Iterable[Factor]) -> float:
    """The sum-product as a probability."""
    return as_probability(*sum_product(factors))


def as_probability(table: Array, exponent: int) -> float:
    mass = float(table.sum())
    return min(1.0, max(math.ldexp(mass, max(-2000, min(exponent, 512))), TINY)) if mass else 0.0
