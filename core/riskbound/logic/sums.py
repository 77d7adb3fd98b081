"""Builds bounds on sums over their running totals, never over their tuples."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from riskbound.logic import nodes as n

Parts = Sequence[tuple[int, n.Term]]
Partition = dict[int, Any]
_INFINITY = float("inf")


class Builder(Protocol):
    """What building a sum needs of the Builder that it serves."""

    algebra: Any
    true: Any
    false: Any

    def __call__(self, formula: n.Formula) -> Any: ...

    def member(self, variable: str, mask: int) -> Any: ...

    def top(self, node: n.Node) -> int: ...


@dataclass
class _Chain:
    """One running total, with the bounds that it must meet after given numbers of parts."""

    parts: Parts
    bounds: dict[int, tuple[int, int]] = field(default_factory=dict)


def build_all(builder: Builder, formulas: Iterable[n.Within]) -> Iterator[tuple[int, Any]]:
    """Yield (earliest position, function). Bounds on prefixes of one sum share its running total."""
    bounded = []
    for formula in formulas:
        term = formula.term if isinstance(formula.term, n.Sum) else n.Sum(0, ((1, formula.term),))
        low, high = formula.low - term.constant, formula.high - term.constant
        parts = sorted(term.parts, key=lambda part: builder.top(part[1]))
        if parts and parts[0][0] < 0:
            parts, low, high = [(-weight, part) for weight, part in parts], -high, -low
        if len(parts) == 1 and isinstance(parts[0][1], n.Absolute):
            yield builder.top(term), _absolute(builder, parts[0][0], parts[0][1], low, high)
        else:
            bounded.append((parts, low, high))
    chains: dict[tuple[tuple[int, n.Term], ...], list[_Chain]] = {}
    for parts, low, high in sorted(bounded, key=lambda entry: -len(entry[0])):
        family = chains.setdefault(tuple(parts[:1]), [])
        chain = next((chain for chain in family if chain.parts[: len(parts)] == parts), None)
        if chain is None:
            family.append(chain := _Chain(parts))
        known_low, known_high = chain.bounds.get(len(parts), (low, high))
        chain.bounds[len(parts)] = max(low, known_low), min(high, known_high)
    for family in chains.values():
        for chain in family:
            yield builder.top(chain.parts[0][1]) if chain.parts else 0, _build_chain(builder, chain)


def _absolute(builder: Builder, weight: int, term: n.Absolute, low: int, high: int) -> Any:
    low, high = max(0, -(-low // weight)), high // weight
    return builder(n.Within(term.term, low, high)) | builder(n.Within(term.term, -high, -low))


def _build_chain(builder: Builder, chain: _Chain) -> Any:
    partitions = [None if isinstance(term, n.Lookup) else _partition(builder, term) for _, term in chain.parts]
    steps = [
        [weight * number for number in (term.numbers if isinstance(term, n.Lookup) else partition or ())]
        for (weight, term), partition in zip(chain.parts, partitions, strict=True)
    ]
    windows = _windows(chain, steps)

    def settled(depth: int, total: int) -> Any:
        possible_low, possible_high, sure_low, sure_high = windows[depth]
        if not possible_low <= total <= possible_high:
            return builder.false
        return builder.true if sure_low <= total <= sure_high else None

    reached: list[dict[int, Any]] = [{0: settled(0, 0)}]
    for depth, step in enumerate(steps, 1):
        open_totals, moves = [total for total, function in reached[-1].items() if function is None], set(step)
        reached.append({total: settled(depth, total) for total in {t + move for t in open_totals for move in moves}})
    for depth in reversed(range(len(steps))):
        below, term, partition = reached.pop(), chain.parts[depth][1], partitions[depth]
        for total in [total for total, function in reached[-1].items() if function is None]:
            branches = [below[total + move] for move in steps[depth]]
            if isinstance(term, n.Lookup):
                function = builder.algebra.select(term.variable, branches)
            else:
                function = builder.false
                for condition, branch in zip((partition or {}).values(), branches, strict=True):
                    function |= condition & branch
            reached[-1][total] = function
    return reached[0][0]


def _windows(chain: _Chain, steps: list[list[int]]) -> list[tuple[float, float, float, float]]:
    """For each depth, the totals that may still meet every bound, and those that surely will."""
    windows: list[tuple[float, float, float, float]] = []
    for depth in reversed(range(len(steps) + 1)):
        low, high = chain.bounds.get(depth, (-_INFINITY, _INFINITY))
        if not windows:
            windows.append((low, high, low, high))
            continue
        least, most, after = min(steps[depth]), max(steps[depth]), windows[-1]
        possible = max(low, after[0] - most), min(high, after[1] - least)
        windows.append((*possible, max(low, after[2] - least), min(high, after[3] - most)))
    return windows[::-1]


def _partition(builder: Builder, term: n.Term) -> Partition:
    """Each value that the term can take, with the condition under which it does."""
    match term:
        case n.Lookup():
            masks: dict[int, int] = {}
            for index, number in enumerate(term.numbers):
                masks[number] = masks.get(number, 0) | 1 << index
            return {number: builder.member(term.variable, mask) for number, mask in masks.items()}
        case n.Indicator():
            return {0: ~builder(term.formula), 1: builder(term.formula)}
        case n.Absolute():
            return _combine(builder, _partition(builder, term.term), {0: builder.true}, lambda a, _: abs(a))
        case n.Product():
            result = {1: builder.true}
            for factor in term.factors:
                result = _combine(builder, result, _partition(builder, factor), operator.mul)
            return result
        case n.Sum():
            result = {term.constant: builder.true}
            for weight, part in sorted(term.parts, key=lambda part: -builder.top(part[1])):
                scaled = {weight * number: condition for number, condition in _partition(builder, part).items()}
                result = _combine(builder, result, scaled, operator.add)
            return result
    raise TypeError(f"cannot build a {type(term).__name__}")


def _combine(builder: Builder, left: Partition, right: Partition, apply: Callable[[int, int], int]) -> Partition:
    result: Partition = {}
    for (a, first), (b, second) in ((x, y) for x in left.items() for y in right.items()):
        both = first & second
        if both != builder.false:
            number = apply(a, b)
            result[number] = result[number] | both if number in result else both
    return result
