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
    weights: dict[Any, Fraction] = {}
    bound = Fraction(arguments[2])
    for weight, term in zip(*arguments[:2], strict=True):
        if isinstance(term, str):
            weights[term] = weights.get(term, Fraction(0)) + weight
        else:
            bound -= weight * term
    rising, falling = ([event for event, weight in weights.items() if sign * weight > 0] for sign in (1, -1))
    sizes = {abs(weight) for weight in weights.values() if weight} or {Fraction(1)}
    if len(rising) > 1 or len(falling) > 1 or len(sizes) > 1:
        raise InputError(f"the constraint {name} over {', '.join(weights)} is not a difference of two times")
    bound /= sizes.pop()
    return Temporal(
        (*falling, ORIGIN)[0], (*rising, ORIGIN)[0], bound if name.endswith("eq") else None, bound, when=when
    )
