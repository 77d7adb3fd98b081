"""Checks a `bdd` backend: each of its operations against truth tables, and then a whole solve."""

import itertools
import random
from collections.abc import Sequence
from typing import Any, NamedTuple

from riskbound.testing.decisions import check_stage
from riskbound.testing.subject import Subject, expect

_COUNT = 4
Row = tuple[bool, ...]  # a value for each variable
_ROWS = frozenset(itertools.product((False, True), repeat=_COUNT))


class _Function(NamedTuple):
    """A function as the package holds it, with the rows in which it must be true."""

    text: str
    diagram: Any
    rows: frozenset[Row]


def check_bdd(subject: Subject, seed: int) -> None:
    """A small model never needs some of the operations, so those are called directly."""
    rng = random.Random(seed)
    manager = subject.entry.plugin(_COUNT)
    functions = [_variable(manager, number) for number in range(_COUNT)]
    for _ in range(4):
        functions += _combinations(manager, functions, rng)
    _check_export(manager, functions)
    if manager.allow_reordering():
        order = rng.sample(range(_COUNT), _COUNT)
        manager.reorder(order)
        expect("the order after `reorder`", list(manager.order()), order)
        _check_export(manager, functions)
    check_stage(subject, seed)


def _variable(manager: Any, number: int) -> _Function:
    return _Function(f"v{number}", manager.variable(number), frozenset(row for row in _ROWS if row[number]))


def _combinations(manager: Any, known: Sequence[_Function], rng: random.Random) -> list[_Function]:
    """Each operation, on some of the functions so far."""
    a, b, c = rng.sample(known, 3)
    gone = rng.randrange(_COUNT)
    both = a.rows & b.rows
    either_value = frozenset((*row[:gone], value, *row[gone + 1 :]) for row in both for value in (False, True))
    chosen = both | (c.rows - a.rows)
    return [
        _Function(f"~{a.text}", ~a.diagram, _ROWS - a.rows),
        _Function(f"({a.text} & {b.text})", a.diagram & b.diagram, both),
        _Function(f"({b.text} | {c.text})", b.diagram | c.diagram, b.rows | c.rows),
        _Function(f"ite({a.text}, {b.text}, {c.text})", manager.ite(a.diagram, b.diagram, c.diagram), chosen),
        _Function(
            f"and_exists({a.text}, {b.text}, [{gone}])", manager.and_exists(a.diagram, b.diagram, [gone]), either_value
        ),
    ]


def _check_export(manager: Any, functions: Sequence[_Function]) -> None:
    """Each row must lead from the function's root to node 1 where the function is true, and else to node 0."""
    nodes = manager.export([function.diagram for function in functions])
    order = list(manager.order())
    for function, root in zip(functions, nodes.roots, strict=True):
        for row in sorted(_ROWS):
            node = root
            for level, variable in enumerate(order):
                if nodes.levels[node] == level:
                    node = nodes.highs[node] if row[variable] else nodes.lows[node]
            expect(f"{function.text} at {row}", node, int(row in function.rows))
