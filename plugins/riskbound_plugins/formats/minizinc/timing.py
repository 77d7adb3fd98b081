"""Difference constraints on floats as temporal constraints."""

from fractions import Fraction
from typing import Any

from riskbound import InputError, Temporal
from riskbound_plugins.formats.minizinc.flatzinc import Call

ORIGIN = "(time 0)"


def link_of(call: Call, when: str | None) -> Temporal:
    """`call` is a float comparison, without the Boolean of a half-reified one."""
    name, arguments = call
    if name in ("float_le", "float_eq"):
        arguments = [[1, -1], arguments, 0]
    elif name not in ("float_lin_le", "float_lin_eq"):
        raise InputError(f"the constraint {name} is not supported; on floats only x - y <= c, >= c and = c are")
    coefficients, terms, constant = arguments
    weights: dict[Any, Fraction] = {}
    bound = Fraction(constant)
    for weight, term in zip(coefficients, terms, strict=True):
        if isinstance(term, str):
            weights[term] = weights.get(term, Fraction(0)) + weight
        else:
            bound -= weight * term
    ends = [event for event, weight in weights.items() if weight > 0] or [ORIGIN]
    starts = [event for event, weight in weights.items() if weight < 0] or [ORIGIN]
    sizes = {abs(weight) for weight in weights.values() if weight} or {Fraction(1)}
    if len(ends) > 1 or len(starts) > 1 or len(sizes) > 1:
        raise InputError(f"the constraint {name} over {', '.join(weights)} is not a difference of two times")
    high = bound / sizes.pop()
    low = high if name.endswith("eq") else None
    return Temporal(starts[0], ends[0], low, high, when=when)
