"""When two computed values count as equal."""

TIE = 1e-12
# Stands in for a positive probability that underflowed, so that it is never taken for zero.
TINY = 5e-324


def at_least(value: float, needed: float) -> bool:
    return value >= needed - TIE * abs(needed)


def acceptable(success: float, risk_bound: float | None) -> bool:
    """Whether success is possible and within the bound."""
    return success > 0 and (risk_bound is None or at_least(success, 1 - risk_bound))


def weighted(first: float, second: float) -> float:
    """The product of two probabilities, which underflow cannot turn into 0."""
    return max(first * second, TINY) if first and second else 0.0
