"""When two computed values count as equal."""

import decimal
from fractions import Fraction

# Values that differ by less than this share are equal.
TIE = 1e-12
# Stands in for a positive probability that underflowed, so that it is never taken for zero.
TINY = 5e-324
# For sums of products that floats would lose, whatever context the host has set for its own decimals.
WIDE_DECIMALS = decimal.Context(prec=34, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[decimal.InvalidOperation])


def at_least(value: float, needed: float) -> bool:
    """Whether the value reaches what is needed, or misses it only by rounding."""
    return value >= needed - TIE * abs(needed)


def acceptable(success: float, risk_bound: float | None) -> bool:
    """Whether this probability of success is above 0 and, up to rounding, within the risk bound if any."""
    return success > 0 and (risk_bound is None or at_least(success, 1 - risk_bound))


def weighted(first: float, second: float) -> float:
    """The product of two probabilities, which underflow cannot turn into 0."""
    return max(first * second, TINY) if first and second else 0.0


class _Endless(float):
    """Infinity that may be added to any integer. The ordinary one fails on those too large for a float."""

    def __add__(self, other: object) -> float:
        return self

    __radd__ = __add__


ENDLESS: float = _Endless("inf")


def simplest(number: Fraction | int) -> Fraction | int:
    """The number, as an integer if it is one."""
    return number.numerator if number.denominator == 1 else number
