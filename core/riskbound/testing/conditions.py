"""Random formulas. Each comes twice: as the solver reads it, and as a Python function that shares nothing with it."""

import operator
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

World = Mapping[str, Any]  # each variable's value, or None where it is inactive
Domains = Mapping[str, Sequence[Any]]

_COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">=": operator.ge}
_CONNECTIVES: dict[str, Callable[[bool, bool], bool]] = {
    "and": operator.and_,
    "or": operator.or_,
    "->": operator.le,
    "<->": operator.eq,
}
_ARITHMETIC: list[tuple[str, Callable[[int, int], int]]] = [
    ("{0} + {1}", operator.add),
    ("{0} * {1}", operator.mul),
    ("2*{0} - {1}", lambda a, b: 2 * a - b),
    ("abs({0} - {1})", lambda a, b: abs(a - b)),
    ("-{0} + 3*abs({1} - 1)", lambda a, b: 3 * abs(b - 1) - a),
]


@dataclass(frozen=True)
class Condition:
    """`reads` names the variables whose values it uses. A table or a set of clauses has an `entry` and no `text`."""

    text: str
    holds: Callable[[World], bool]
    reads: frozenset[str] = frozenset()
    entry: Mapping[str, Any] | None = None


ALWAYS = Condition("true", lambda _: True)


def comparison(text: str, names: Sequence[str], test: Callable[..., bool]) -> Condition:
    """A test of the named variables' values, which is false where one of them is inactive."""

    def holds(world: World) -> bool:
        values = [world[name] for name in names]
        return None not in values and test(*values)

    return Condition(text, holds, frozenset(names))


def all_different(names: Sequence[str]) -> Condition:
    """No two of the variables have the same value."""
    return comparison(f"alldifferent({', '.join(names)})", names, lambda *values: len(set(values)) == len(values))


def random_condition(rng: random.Random, domains: Domains, depth: int, *, loose: bool = False) -> Condition:
    """A formula with at most `depth` levels of connectives. A `loose` one is true more often than not."""
    if depth == 0 or (not loose and rng.random() < 0.5):
        return _random_atom(rng, domains)
    left = random_condition(rng, domains, depth - 1)
    right = random_condition(rng, domains, depth - 1)
    symbols = list(_CONNECTIVES)
    if loose:
        symbols += ["or", "->"] * 2
    joined = _joined(left, rng.choice(symbols), right)
    return _negated(joined) if rng.random() < 0.1 else joined


def _joined(left: Condition, symbol: str, right: Condition) -> Condition:
    def holds(world: World) -> bool:
        return _CONNECTIVES[symbol](left.holds(world), right.holds(world))

    return Condition(f"({left.text}) {symbol} ({right.text})", holds, left.reads | right.reads)


def _negated(inner: Condition) -> Condition:
    return Condition(f"not ({inner.text})", lambda world: not inner.holds(world), inner.reads)


def _random_atom(rng: random.Random, domains: Domains) -> Condition:
    """One of each form that the formula language has, other than the connectives."""
    name = rng.choice(list(domains))
    form = rng.randrange(10)
    value = rng.choice(domains[name])
    symbol = rng.choice(list(_COMPARISONS))
    limit = rng.randint(0, 3)
    comparable = [other for other, values in domains.items() if type(values[0]) is type(value)]
    partner = rng.choice(comparable)
    if form == 0:
        return Condition(f"active({name})", lambda world: world[name] is not None)
    if form == 1:
        return all_different(rng.sample(comparable, min(3, len(comparable))))
    if form == 2:
        return comparison(f"{name} != {partner}", [name, partner], operator.ne)
    if form == 3:
        chosen = [value, rng.choice(domains[name])]
        return comparison(f"{name} in {chosen}", [name], lambda taken: taken in chosen)
    if form == 4:
        return _count([_random_atom(rng, domains) for _ in range(3)], symbol, limit)
    if form <= 7 and isinstance(value, int):
        pattern, compute = rng.choice(_ARITHMETIC)
        text = f"{pattern.format(name, partner)} {symbol} {limit}"
        return comparison(text, [name, partner], lambda a, b: _COMPARISONS[symbol](compute(a, b), limit))
    return comparison(f"{name} == {value}", [name], lambda taken: taken == value)


def _count(parts: Sequence[Condition], symbol: str, limit: int) -> Condition:
    """A comparison of how many of the parts are true."""

    def holds(world: World) -> bool:
        true_parts = sum(part.holds(world) for part in parts)
        return bool(_COMPARISONS[symbol](true_parts, limit))

    total = " + ".join(f"({part.text})" for part in parts)
    reads = frozenset(name for part in parts for name in part.reads)
    return Condition(f"{total} {symbol} {limit}", holds, reads)
