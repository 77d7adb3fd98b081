"""Tables over named variables, and their sum-product by variable elimination."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from riskbound.logic import nodes as n
from riskbound.logic.arrays import Array, shape_of, truth_table
from riskbound.problem import Slot
from riskbound.tolerance import TINY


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


def truth_factor(formula: n.Formula, sizes: Mapping[str, int]) -> Factor:
    scope = tuple(n.variables_of(formula))
    return Factor(scope, truth_table(formula, scope, sizes))


def weight_factor(slot: Slot, sizes: Mapping[str, int]) -> Factor:
    """The weights of a slot without conditions, over its parents and then itself."""
    parents = slot.parents
    table = np.empty(shape_of([*parents, slot.name], sizes))
    for guard, row in reversed(slot.rows):
        table[truth_table(guard, parents, sizes)] = row
    return Factor((*parents, slot.name), table)


def sum_product(factors: Iterable[Factor], keep: tuple[str, ...] = ()) -> tuple[Array, int]:
    """The product summed over all but the kept variables, as a table times a power of two, which cannot underflow."""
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

    costs = {name: joint_size(name) for name in sizes if name not in keep}
    exponent = 0
    while costs:
        name = min(costs, key=costs.__getitem__)
        numbers = sorted(holders.pop(name))
        del costs[name]
        bucket = [pool.pop(number) for number in numbers]
        rest = tuple(dict.fromkeys(other for factor in bucket for other in factor.scope if other != name))
        table, shift = _product(bucket, (*rest, name), sizes)
        pool[numbers[0]], exponent = Factor(rest, np.asarray(table.sum(axis=-1))), exponent + shift
        for other in rest:
            holders[other] = holders[other].difference(numbers) | {numbers[0]}
        costs.update({other: joint_size(other) for other in rest if other in costs})
    table, shift = _product(pool.values(), keep, sizes)
    return table, exponent + shift


def total(factors: Iterable[Factor]) -> float:
    """The sum-product as a probability."""
    return as_probability(*sum_product(factors))


def as_probability(table: Array, exponent: int) -> float:
    mass = float(table.sum())
    return min(1.0, max(math.ldexp(mass, min(exponent, 512)), TINY)) if mass else 0.0


def _product(factors: Iterable[Factor], scope: tuple[str, ...], sizes: Mapping[str, int]) -> tuple[Array, int]:
    table, exponent = np.ones(shape_of(scope, sizes)), 0
    for factor in factors:
        table *= factor.spread(scope)
        if (largest := float(table.max())) and not 2**-200 < largest < 2**200:
            shift = math.frexp(largest)[1]
            table, exponent = np.asarray(np.ldexp(table, -shift)), exponent + shift
    return table, exponent
