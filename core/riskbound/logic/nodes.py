"""The expression graph. Variables go by name, values by index, sets of values by bit mask.

A conditional variable's inactive value has the index one past its domain. Nodes compare by identity.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any


class Node:
    def operands(self) -> Sequence[Node]:
        return ()

    def own_variables(self) -> Sequence[str]:
        return ()


class Formula(Node):
    """True or false under an assignment."""


class Term(Node):
    """An integer under an assignment."""


@dataclass(frozen=True, eq=False)
class Constant(Formula):
    value: bool

    def __reduce__(self) -> str:
        return "TRUE" if self.value else "FALSE"


TRUE, FALSE = Constant(True), Constant(False)


@dataclass(frozen=True, eq=False)
class Member(Formula):
    """The variable's value is one of those in the mask."""

    variable: str
    mask: int

    def own_variables(self) -> Sequence[str]:
        return (self.variable,)


class Active(Member):
    """The variable has a value: the mask is its whole domain."""


@dataclass(frozen=True, eq=False)
class Not(Formula):
    operand: Formula

    def operands(self) -> Sequence[Node]:
        return (self.operand,)


@dataclass(frozen=True, eq=False)
class Connective(Formula):
    parts: tuple[Formula, ...]

    def operands(self) -> Sequence[Node]:
        return self.parts


class And(Connective):
    pass


class Or(Connective):
    pass


class Iff(Connective):
    """The parts joined by <->: an even number of them is false."""


@dataclass(frozen=True, eq=False)
class Within(Formula):
    """low <= term <= high."""

    term: Term
    low: int
    high: int

    def operands(self) -> Sequence[Node]:
        return (self.term,)


@dataclass(frozen=True, eq=False)
class Distinct(Formula):
    terms: tuple[Term, ...]

    def operands(self) -> Sequence[Node]:
        return self.terms


@dataclass(frozen=True, eq=False)
class Rows(Formula):
    """The variables' values form one of the rows."""

    variables: tuple[str, ...]
    rows: frozenset[tuple[int, ...]]

    def own_variables(self) -> Sequence[str]:
        return self.variables


@dataclass(frozen=True, eq=False)
class Cnf(Formula):
    """Literal k says that variable k, counted from 1, has index 1; -k, that it has not."""

    variables: tuple[str, ...]
    clauses: tuple[tuple[int, ...], ...]

    def own_variables(self) -> Sequence[str]:
        return self.variables


@dataclass(frozen=True, eq=False)
class SelfBuilding(Formula):
    """A constraint too large to write out, which builds itself in the compiler's algebra.

    `build` takes a Builder and returns the constraint's function in that builder's algebra.
    """

    variables: tuple[str, ...]
    build: Callable[[Any], Any]

    def own_variables(self) -> Sequence[str]:
        return self.variables


@dataclass(frozen=True, eq=False)
class Lookup(Term):
    """The number that stands for the variable's value."""

    variable: str
    numbers: Sequence[int]

    def own_variables(self) -> Sequence[str]:
        return (self.variable,)


@dataclass(frozen=True, eq=False)
class Indicator(Term):
    formula: Formula

    def operands(self) -> Sequence[Node]:
        return (self.formula,)


@dataclass(frozen=True, eq=False)
class Sum(Term):
    constant: int
    parts: tuple[tuple[int, Term], ...]

    def operands(self) -> Sequence[Node]:
        return [term for _, term in self.parts]


@dataclass(frozen=True, eq=False)
class Product(Term):
    factors: tuple[Term, ...]

    def operands(self) -> Sequence[Node]:
        return self.factors


@dataclass(frozen=True, eq=False)
class Absolute(Term):
    term: Term

    def operands(self) -> Sequence[Node]:
        return (self.term,)


def negation(formula: Formula) -> Formula:
    if isinstance(formula, Constant):
        return FALSE if formula.value else TRUE
    return formula.operand if isinstance(formula, Not) else Not(formula)


def all_of(parts: Iterable[Formula]) -> Formula:
    return _connect(And, parts, TRUE, FALSE)


def any_of(parts: Iterable[Formula]) -> Formula:
    return _connect(Or, parts, FALSE, TRUE)


def _connect(kind: type[Connective], parts: Iterable[Formula], neutral: Formula, decisive: Formula) -> Formula:
    kept: dict[Formula, None] = {}
    for part in parts:
        if part is decisive:
            return decisive
        if isinstance(part, kind):
            kept.update(dict.fromkeys(part.parts))
        elif part is not neutral:
            kept[part] = None
    return kind(tuple(kept)) if len(kept) > 1 else next(iter(kept), neutral)


def top_conjuncts(formula: Formula) -> Sequence[Formula]:
    """The parts of a conjunction, each left whole; else the formula alone."""
    return formula.parts if isinstance(formula, And) else (formula,)


def conjuncts(*formulas: Formula) -> Iterator[Formula]:
    """The smallest formulas whose conjunction is theirs: alldifferent by pairs, and a CNF by clauses."""
    pending = list(formulas)[::-1]
    while pending:
        formula = pending.pop()
        if isinstance(formula, And):
            pending += formula.parts[::-1]
        elif isinstance(formula, Distinct):
            yield from (
                Not(Within(Sum(0, ((1, a), (-1, b))), 0, 0)) for a, b in itertools.combinations(formula.terms, 2)
            )
        elif isinstance(formula, Cnf):
            atoms = {k: Member(name, 0b10) for k, name in enumerate(formula.variables, 1)}
            literals = atoms | {-k: Not(atom) for k, atom in atoms.items()}
            yield from (any_of(map(literals.__getitem__, clause)) for clause in formula.clauses)
        else:
            yield formula


def walk(*roots: Node) -> Iterator[Node]:
    """Each node under the roots, once."""
    seen, pending = set(roots), list(dict.fromkeys(roots))
    while pending:
        node = pending.pop()
        yield node
        for operand in node.operands():
            if operand not in seen:
                seen.add(operand)
                pending.append(operand)


def variables_of(*roots: Node) -> list[str]:
    return list(dict.fromkeys(name for node in walk(*roots) for name in node.own_variables()))


def indices_in(mask: int) -> list[int]:
    return [index for index, bit in enumerate(bin(mask)[:1:-1]) if bit == "1"]


def mask_of(flags: Iterable[bool]) -> int:
    return int("".join(["1" if flag else "0" for flag in flags])[::-1] or "0", 2)
