"""Finds the inner decisions that clauses define as gates, so that they need no BDD variable."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

Clause = tuple[int, ...]
_WIDEST_TABLE = 8


@dataclass(frozen=True)
class Definition:
    """The literal is true exactly where, for one of the lists, every literal is false."""

    literal: int
    unless: list[Clause]

    def inputs(self) -> list[int]:
        return list(dict.fromkeys(abs(literal) for clause in self.unless for literal in clause))


def find_definitions(given: Sequence[Sequence[int]], first_inner: int) -> tuple[dict[int, Definition], list[Clause]]:
    """Definitions, each after those that it reads, and the clauses that they do not account for."""
    clauses = [tuple(dict.fromkeys(clause)) for clause in given if not any(-literal in clause for literal in clause)]
    occurrences: dict[int, list[int]] = {}
    unknown = [{abs(literal) for literal in clause if abs(literal) >= first_inner} for clause in clauses]
    for number, variables in enumerate(unknown):
        for variable in variables:
            occurrences.setdefault(variable, []).append(number)
    pending = dict.fromkeys(next(iter(variables)) for variables in unknown if len(variables) == 1)
    definitions: dict[int, Definition] = {}
    used: set[int] = set()
    while pending:
        variable = pending.popitem()[0]
        ready = {number: clauses[number] for number in occurrences[variable] if len(unknown[number]) == 1}
        ready = {number: clause for number, clause in ready.items() if len(clause) > 1}
        found = _conjunction(variable, ready) or _table(variable, ready)
        if found:
            definitions[variable] = found[0]
            used.update(found[1])
            for number in occurrences[variable]:
                unknown[number].discard(variable)
                if len(unknown[number]) == 1:
                    pending[next(iter(unknown[number]))] = None
    return definitions, [clause for number, clause in enumerate(clauses) if number not in used]


def _conjunction(variable: int, ready: dict[int, Clause]) -> tuple[Definition, list[int]] | None:
    for output in (variable, -variable):
        implied = {sum(clause) + output: n for n, clause in ready.items() if len(clause) == 2 and -output in clause}
        for number, clause in ready.items() if implied else ():
            rest = tuple(literal for literal in clause if literal != output)
            if output in clause and all(-literal in implied for literal in rest):
                return Definition(output, [rest]), [number, *(implied[-literal] for literal in rest)]
    return None


def _table(variable: int, ready: dict[int, Clause]) -> tuple[Definition, list[int]] | None:
    """By truth table: the clauses must force the variable under every input."""
    inputs = sorted({abs(literal) for clause in ready.values() for literal in clause} - {variable})
    if len(inputs) > _WIDEST_TABLE:
        return None
    everywhere = (1 << (1 << len(inputs))) - 1
    columns = dict(zip(inputs, _columns(len(inputs)), strict=True))
    forced = {variable: 0, -variable: 0}
    for clause in ready.values():
        rows = everywhere
        for literal in clause:
            if abs(literal) != variable:
                rows &= ~columns[literal] if literal > 0 else columns[-literal]
        forced[variable if variable in clause else -variable] |= rows
    if forced[variable] | forced[-variable] != everywhere:
        return None
    raising = [number for number, clause in ready.items() if variable in clause]
    definition = Definition(variable, [tuple(k for k in ready[number] if k != variable) for number in raising])
    # Where the clauses force both values, the negative ones remain as constraints.
    return definition, raising if forced[variable] & forced[-variable] else list(ready)


@cache
def _columns(width: int) -> list[int]:
    return [sum(1 << row for row in range(1 << width) if row >> place & 1) for place in range(width)]
