"""Finds the inner decisions that clauses define as gates, so that they need no BDD variable.

An inner decision that the clauses force under all values of some known variables has no freedom, so putting its
function in its place changes no answer. The outer variables are known from the start, and each gate once found.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

Clause = tuple[int, ...]
_WIDEST_TABLE = 8


@dataclass(frozen=True)
class Definition:
    """The literal is true exactly where, for one of the lists, every literal is false."""

    literal: int
    unless: list[Clause]

    def inputs(self) -> list[int]:
        """The variables that the gate reads, each once."""
        return list(dict.fromkeys(abs(literal) for clause in self.unless for literal in clause))


class _Gate(NamedTuple):
    definition: Definition
    accounts_for: list[int]  # the numbers of the clauses that follow from it


def find_definitions(given: Sequence[Sequence[int]], first_inner: int) -> tuple[dict[int, Definition], list[Clause]]:
    """Definitions, each after those that it reads, and the clauses that they do not account for."""
    clauses = [tuple(dict.fromkeys(clause)) for clause in given if not _is_tautology(clause)]
    unknown = [{abs(literal) for literal in clause if abs(literal) >= first_inner} for clause in clauses]
    occurrences: dict[int, list[int]] = {}
    for number, variables in enumerate(unknown):
        for variable in variables:
            occurrences.setdefault(variable, []).append(number)
    # A clause can help to define a variable once that is its only unknown.
    pending = dict.fromkeys(next(iter(variables)) for variables in unknown if len(variables) == 1)
    definitions: dict[int, Definition] = {}
    accounted_for: set[int] = set()
    while pending:
        variable, _ = pending.popitem()
        ready = {}
        for number in occurrences[variable]:
            if len(unknown[number]) == 1 and len(clauses[number]) > 1:
                ready[number] = clauses[number]
        gate = _conjunction(variable, ready) or _table(variable, ready)
        if gate is None:
            continue
        definitions[variable] = gate.definition
        accounted_for.update(gate.accounts_for)
        for number in occurrences[variable]:
            unknown[number].discard(variable)
            if len(unknown[number]) == 1:
                (last,) = unknown[number]
                pending[last] = None
    return definitions, [clause for number, clause in enumerate(clauses) if number not in accounted_for]


def _is_tautology(clause: Sequence[int]) -> bool:
    return any(-literal in clause for literal in clause)


def _conjunction(variable: int, ready: dict[int, Clause]) -> _Gate | None:
    """By pattern, for an AND of any width: the output implies each input, and the inputs together imply it."""
    for output in (variable, -variable):
        implied = {}  # each literal that the output implies, with the number of the clause that says so
        for number, clause in ready.items():
            if len(clause) == 2 and -output in clause:
                other = clause[1] if clause[0] == -output else clause[0]
                implied[other] = number
        if not implied:
            continue
        for number, clause in ready.items():
            if output not in clause:
                continue
            rest = _without(output, clause)
            if all(-literal in implied for literal in rest):
                return _Gate(Definition(output, [rest]), [number, *(implied[-literal] for literal in rest)])
    return None


def _table(variable: int, ready: dict[int, Clause]) -> _Gate | None:
    """By truth table: the clauses must force the variable under every input. A set of rows is a bit mask."""
    inputs = sorted(set(map(abs, itertools.chain(*ready.values()))) - {variable})
    if len(inputs) > _WIDEST_TABLE:
        return None
    row_count = 1 << len(inputs)
    every_row = (1 << row_count) - 1
    columns = dict(zip(inputs, _columns(len(inputs)), strict=True))
    forced_true = forced_false = 0
    for clause in ready.values():
        rest_is_false = every_row
        for literal in clause:
            if abs(literal) != variable:
                rest_is_false &= ~columns[literal] if literal > 0 else columns[-literal]
        if variable in clause:
            forced_true |= rest_is_false
        else:
            forced_false |= rest_is_false
    if (forced_true | forced_false) != every_row:
        return None
    raising = [number for number, clause in ready.items() if variable in clause]
    definition = Definition(variable, [_without(variable, ready[number]) for number in raising])
    # Where the clauses force both values, the negative ones remain as constraints.
    return _Gate(definition, raising if forced_true & forced_false else list(ready))


def _without(removed: int, clause: Clause) -> Clause:
    return tuple(literal for literal in clause if literal != removed)


@cache
def _columns(width: int) -> list[int]:
    """For each input of a truth table, the rows in which it is true."""
    rows = range(1 << width)
    return [sum(1 << row for row in rows if (row >> place) & 1) for place in range(width)]
