"""The arithmetic in which expected costs are added and compared.

Floats tell two totals apart only if they differ by about a trillionth. Where a model's amounts span so much that its
smallest step could hide behind its largest cost, the same arrays hold decimals with enough digits for both.
"""

import decimal
import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from riskbound.plugin import TIE, Problem, variables_of
from riskbound_plugins.common.arrays import Array

_WIDEST_FOR_FLOATS = 10**10  # the ratio of all amounts to the smallest step
_SPARE_DIGITS = 34
_FINEST_FOR_FLOATS = Fraction(1, 10**200)


class Money:
    """Costs as floats, counted in parts of which `unit` make 1. Whole numbers add exactly, so they tie exactly."""

    dtype: Any = np.float64
    tie: Any = TIE
    infinity: Any = np.inf

    def __init__(self, unit: int = 1) -> None:
        self.unit = unit

    def amount(self, amount: Fraction) -> Any:
        return float(amount * self.unit)

    def numbers(self, floats: Any) -> Any:
        """Floats in a form that may multiply costs."""
        return floats

    def shares(self, weights: Array) -> Array:
        """Rows of probabilities in a form that may multiply costs."""
        return weights

    def gross(self, costs: Array) -> Array:
        """The sizes against which a difference counts as a tie."""
        return abs(costs)

    def group_sums(self, groups: Array, costs: Array, count: int) -> Array:
        return np.bincount(groups, costs, count).astype(np.float64)

    def floats(self, costs: Any) -> Array:
        """Costs in the model's own unit."""
        return np.asarray(costs, dtype=np.float64) / self.unit


class FineMoney(Money):
    """Costs as decimals. No cost counts for more than `step` towards a tie."""

    dtype = object
    tie = Decimal(str(TIE))
    infinity = Decimal("Infinity")

    def __init__(self, step: Fraction) -> None:
        super().__init__()
        self._step: Any = self.amount(step)

    def amount(self, amount: Fraction) -> Decimal:
        return Decimal(amount.numerator) / amount.denominator

    def numbers(self, floats: Any) -> Any:
        return np.frompyfunc(lambda number: Decimal(repr(float(number))), 1, 1)(floats)

    def shares(self, weights: Array) -> Array:
        """Each row sums to 1 in full precision, so that a cost on every branch is paid exactly once."""
        shares = self.numbers(weights)
        totals = shares.sum(axis=-1, keepdims=True)
        return np.asarray(shares / np.where(totals > 0, totals, 1))

    def gross(self, costs: Array) -> Array:
        return np.asarray(np.minimum(abs(costs), self._step))

    def group_sums(self, groups: Array, costs: Array, count: int) -> Array:
        sums = np.full(count, Decimal(0))
        np.add.at(sums, groups, costs)
        return sums


@contextmanager
def money_for(problem: Problem) -> Iterator[Money]:
    """The arithmetic that the problem's costs need. It holds within the block."""
    amounts, unit = problem.whole_costs
    total, step = sum(map(abs, amounts)), _smallest_step(problem)
    if total <= _WIDEST_FOR_FLOATS * step and Fraction(step, unit) >= _FINEST_FOR_FLOATS:
        yield Money(unit if max(unit, total) < 2**53 else 1)
        return
    digits = (total // step).bit_length() // 3
    with decimal.localcontext(decimal.Context(digits + _SPARE_DIGITS, traps=[decimal.InvalidOperation])):
        yield FineMoney(Fraction(step, unit))


def _smallest_step(problem: Problem) -> int:
    """The least gap, in whole costs, among 0 and the amounts that are charged on the same variables."""
    by_scope: dict[frozenset[str], set[int]] = {}
    for charge, amount in zip(problem.charges, problem.whole_costs[0], strict=True):
        by_scope.setdefault(frozenset(variables_of(charge.guard)), {0}).add(amount)
    gaps = []
    for amounts in by_scope.values():
        pairs = itertools.pairwise(sorted(amounts))
        gaps += [high - low for low, high in pairs if not _is_rounding(low, high, problem.whole_costs[1])]
    return min(gaps, default=1)


def _is_rounding(low: int, high: int, unit: int) -> bool:
    """Whether two amounts look like one that was computed twice in floats, as 0.3 and 0.30000000000000004 do."""
    gap, size = high - low, max(-low, high)
    return gap * 10**6 < unit and gap * 10**15 < size < gap * 10**18
