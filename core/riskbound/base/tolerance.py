"""When two computed values count as equal."""

import decimal
from fractions import Fraction

TIE = 1e-12
"""Values that differ by less than this share are equal."""
TINY = 5e-324
"""Stands in for a positive probability that underflowed, so that it is never taken for zero."""
# For sums of products that floats would lose, whatever context the host has set for its own decimals.
WIDE_DECIMALS = decimal.Context(prec=34, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[decimal.InvalidOperation])


def at_least(value: float, needed: float) -> bool:
    """Whether the value reaches what is needed, or misses it only by rounding."""
    return value >= needed - TIE * abs(needed)


def acceptable(success: float, risk_bound: float | None) -> bool:
    """Say whether a probability of success earns the status "solved".

    Args:
        success: The policy's probability of success.
        risk_bound: The greatest probability of failure that is allowed, or None.

    Returns:
        Whether it is above 0 and, up to rounding, within the risk bound.
    """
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
"""An infinity to which any integer may be added, even one too large for a float."""


def simplest(number: Fraction | int) -> Fraction | int:
    """Tidy an exact number for a result.

    Args:
        number: A cost or a time, for instance.

    Returns:
        An `int` if the number is whole, and else the number itself.
    """
    return number.numerator if number.denominator == 1 else number
