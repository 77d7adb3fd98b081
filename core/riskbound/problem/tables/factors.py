"""Tables over named variables, and their sum-product by variable elimination.

A sum over one variable passes over the factors that do not hold it. So the factors that do are multiplied and summed
into one, and that is repeated, always for the variable whose product is smallest.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np

from riskbound.base.errors import UnsupportedError
from riskbound.base.tolerance import TINY
from riskbound.logic.arrays import Array, first_holding, table_shape
from riskbound.problem.problem import Slot
from riskbound.problem.tables.dense import Dense, multiply
from riskbound.problem.tables.summing import Pool, Workshop, order_for, sum_out
from riskbound.problem.tables.wide import Wide

_MOST_WORK = 1e12


class Factor(NamedTuple):
    """A table over named variables.

    Attributes:
        scope: The variable of each axis.
        table: A numpy array, indexed by value indices.
    """

    scope: tuple[str, ...]
    table: Array

    def within(self, values: Mapping[str, Sequence[int]]) -> "Factor":
        """Keep only some values.

        Args:
            values: The value indices to keep, for the variables that lose any.

        Returns:
            A factor with the same scope and shorter axes.
        """
        table = self.table
        for axis, name in enumerate(self.scope):
            if name in values and len(values[name]) < table.shape[axis]:
                table = table.take(values[name], axis)
        return Factor(self.scope, table)

    def spread(self, scope: Sequence[str]) -> Array:
        """Line the table up with a wider scope, so that numpy can broadcast it.

        Args:
            scope: Names that include all of its own.

        Returns:
            The table with an axis for each name. The new axes have length 1.
        """
        axes = [self.scope.index(name) for name in scope if name in self.scope]
        sizes = dict(zip(self.scope, self.table.shape, strict=True))
        return self.table.transpose(axes).reshape([sizes.get(name, 1) for name in scope])


def weight_factor(slot: Slot, sizes: Mapping[str, int]) -> Factor:
    """Write a slot's weights as a table.

    Args:
        slot: A slot that is always active.
        sizes: The problem's `sizes`.

    Returns:
        A factor over its parents and then itself.

    Raises:
        UnsupportedError: The table is too large.
    """
    parents = slot.parents
    shape = table_shape([*parents, slot.name], sizes)
    applying = first_holding([guard for guard, _ in slot.rows], parents, sizes)
    rows = np.array([row for _, row in slot.rows], float)
    return Factor((*parents, slot.name), rows.take(applying, axis=0).reshape(shape))


def sum_product(factors: Iterable[Factor], keep: tuple[str, ...] = ()) -> tuple[Array, int]:
    """The product summed over all but the kept variables, as a table times a power of two, which cannot underflow."""
    factors = list(factors)
    sizes = {name: size for scope, table in factors for name, size in zip(scope, table.shape, strict=True)}
    numbers = {name: number for number, name in enumerate(sizes)}
    tables = [Dense.of([numbers[name] for name in scope], table) for scope, table in factors]
    gone = {number for name, number in numbers.items() if name not in keep}
    lengths, kept = list(sizes.values()), [numbers[name] for name in keep]
    try:
        left = sum_out(tables, gone, lengths, {}, Workshop(most_work=_MOST_WORK), strict=True)
        whole = multiply([Dense.of(kept, np.ones(table_shape(keep, sizes))), *left], strict=True)
    except MemoryError:
        raise UnsupportedError("this needs too large a table: the variables are too densely connected") from None
    except FloatingPointError:
        names = list(sizes)
        order = order_for((table.scope for table in tables), lengths, gone, {}).variables
        return _wide_sum_product(factors, [names[number] for number in order], keep, sizes)
    return Factor(tuple(list(sizes)[number] for number in whole.scope), whole.values).spread(keep), 0


def posterior_of(network: Mapping[str, Factor], target: str, evidence: Mapping[str, int]) -> tuple[float, list[float]]:
    """Answer a query on a Bayesian network, by variable elimination.

    Args:
        network: Each variable's factor, in whose scope it comes last.
        target: The variable that is asked about.
        evidence: The value index of each variable that is known.

    Returns:
        The evidence's probability and, unless that is 0, the target's distribution given it.

    Raises:
        UnsupportedError: A table on the way is too large.
    """
    fixed = {name: [index] for name, index in evidence.items() if name != target}
    factors = [factor.within(fixed) for factor in network.values()]
    if target in evidence:  # its axis must stay whole, so a factor rules out its other values
        size = network[target].table.shape[-1]
        factors.append(Factor((target,), np.arange(size) == evidence[target]))
    table, exponent = sum_product(factors, (target,))
    distribution = table / (table.sum() or 1)
    return as_probability(table, exponent), distribution.tolist()


def _wide_sum_product(
    factors: Sequence[Factor], order: Sequence[str], keep: tuple[str, ...], sizes: Mapping[str, int]
) -> tuple[Array, int]:
    """The same on Wide tables, which is several times slower. `order` leaves out variables that have one value."""

    def product(bucket: Sequence[Factor], last: Sequence[str]) -> tuple[tuple[str, ...], Wide]:
        rest = tuple(dict.fromkeys(name for factor in bucket for name in factor.scope if name not in last))
        table = Wide.of(np.ones(table_shape([*rest, *last], sizes)))
        for factor in bucket:
            table *= cast(Wide, factor.spread([*rest, *last]))
        return rest, table

    pool = Pool(Factor(scope, cast(Array, Wide.of(table))) for scope, table in factors)
    settled = [name for name, size in sizes.items() if size == 1 and name not in keep]
    for name in settled:
        for factor in pool.take(name):
            rest, table = product([factor], [name])
            pool.put(Factor(rest, cast(Array, table.sum(-1))))
    for name in order:
        rest, table = product(pool.take(name), [name])
        pool.put(Factor(rest, cast(Array, table.sum(-1))))
    result = product(pool.rest(), keep)[1]
    exponent = int(result.exponents.max())
    return result.floats(exponent), exponent


def probability_of(factors: Iterable[Factor]) -> float:
    """Multiply factors, and sum the product over all their variables.

    Args:
        factors: Tables whose product is a probability for each combination of values.

    Returns:
        The sum. It is at most 1, and never 0 through underflow.

    Raises:
        UnsupportedError: A table on the way is too large.
    """
    return as_probability(*sum_product(factors))


def as_probability(table: Array, exponent: int) -> float:
    """The table's total times 2 to the exponent, kept from rounding above 1 or down to 0."""
    mass = float(table.sum())
    if not mass:
        return 0.0
    safe_exponent = max(-2000, min(exponent, 512))  # ldexp raises on overflow
    return min(1.0, max(math.ldexp(mass, safe_exponent), TINY))
