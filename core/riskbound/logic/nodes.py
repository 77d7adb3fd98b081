"""The expression graph. Variables go by name, values by index, sets of values by bit mask.

A conditional variable's inactive value has the index one past its domain. Nodes compare by identity.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any


class Node:
    """A formula or a term."""

    def operands(self) -> Sequence[Node]:
        """Return the nodes directly under this one."""
        return ()

    def own_variables(self) -> Sequence[str]:
        """Return the variables that it reads itself, and not through an operand."""
        return ()


class Formula(Node):
    """A node that is true or false under an assignment.

    Nodes name variables by text, values by index, and sets of values by bit mask. They compare by identity, and equal
    parts of a model are one node. A later release may add kinds of node.
    """


class Term(Node):
    """A node that is an integer under an assignment.

    `min`, `max`, `if`, `//`, `%` and derived values are terms whose classes are not public. `holds`, `decide`,
    `extent`, `Builder` and `truth_table` take them all.
    """


class Reference(Term):
    """A term whose definition is kept elsewhere, so that it has no operands."""

    def unmet(self, met: set[Node]) -> Sequence[str]:
        """The variables behind it, with only one for each reference that is in `met`. The others join that."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Constant(Formula):
    """TRUE or FALSE. There are only those two, even after pickling, so `is` tells them apart."""

    value: bool

    def __reduce__(self) -> str:
        return "TRUE" if self.value else "FALSE"


TRUE = Constant(True)
"""The formula that always holds. Test for it with `is`."""
FALSE = Constant(False)
"""The formula that never holds."""


@dataclass(frozen=True, eq=False)
class Member(Formula):
    """Holds where a variable has one of some values.

    Attributes:
        variable: The slot's name.
        mask: Bit i is set if value index i is among them.
    """

    variable: str
    mask: int

    def own_variables(self) -> Sequence[str]:
        """The variable that it tests."""
        return (self.variable,)


class Active(Member):
    """Holds where a conditional variable has a value. It is the `Member` of the whole domain.

    Attributes:
        variable: The slot's name.
        mask: Has the bit of every value but the inactive one.
    """


@dataclass(frozen=True, eq=False)
class Not(Formula):
    """Holds where another formula does not. `negation` makes one only where it is needed.

    Attributes:
        operand: The formula that is denied.
    """

    operand: Formula

    def operands(self) -> Sequence[Node]:
        """The formula that it denies."""
        return (self.operand,)


@dataclass(frozen=True, eq=False)
class Connective(Formula):
    """Formulas joined by one operator."""

    parts: tuple[Formula, ...]

    def operands(self) -> Sequence[Node]:
        """Its parts."""
        return self.parts

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.parts,)  # a table has thousands, and the default makes a dictionary for each


class And(Connective):
    """Holds where every part does. `all_of` makes one.

    Attributes:
        parts: The conjuncts.
    """


class Or(Connective):
    """Holds where some part does. `any_of` makes one.

    Attributes:
        parts: The disjuncts.
    """


class Iff(Connective):
    """Holds where an even number of the parts is false. So two parts must agree.

    Attributes:
        parts: The formulas that `<->` joins.
    """


@dataclass(frozen=True, eq=False)
class Within(Formula):
    """Holds where `low <= term <= high`.

    Attributes:
        term: The integer that is bounded.
        low: The least value allowed.
        high: The greatest value allowed.
    """

    term: Term
    low: int
    high: int

    def operands(self) -> Sequence[Node]:
        """The term that it bounds."""
        return (self.term,)


@dataclass(frozen=True, eq=False)
class Distinct(Formula):
    """Holds where no two terms are equal. It is `alldifferent` in the formula language.

    Attributes:
        terms: The integers that must differ.
    """

    terms: tuple[Term, ...]

    def operands(self) -> Sequence[Node]:
        """Its terms."""
        return self.terms


@dataclass(frozen=True, eq=False)
class Rows(Formula):
    """Holds where some variables' value indices form one of the listed rows.

    Attributes:
        variables: The slot of each column.
        rows: The allowed combinations.
    """

    variables: tuple[str, ...]
    rows: frozenset[tuple[int, ...]]

    def own_variables(self) -> Sequence[str]:
        """The variable of each column."""
        return self.variables


@dataclass(frozen=True, eq=False)
class Cnf(Formula):
    """Holds where each clause has a true literal.

    Attributes:
        variables: The slots that the literals count, from 1.
        clauses: In each, literal k says that variable k has value index 1, and -k that it has not.
    """

    variables: tuple[str, ...]
    clauses: tuple[tuple[int, ...], ...]

    def own_variables(self) -> Sequence[str]:
        """Every listed variable, whether a clause has it or not."""
        return self.variables


@dataclass(frozen=True, eq=False)
class SelfBuilding(Formula):
    """A constraint too large to write out, which builds itself in the compiler's algebra.

    A temporal stage may add one.

    Attributes:
        variables: Every slot that it may read.
        build: Takes a `Builder`, and returns the constraint's function in that builder's algebra.
    """

    variables: tuple[str, ...]
    build: Callable[[Any], Any]

    def own_variables(self) -> Sequence[str]:
        """The variables that `build` may read."""
        return self.variables


@dataclass(frozen=True, eq=False)
class Lookup(Term):
    """The number that stands for a variable's value.

    Attributes:
        variable: The slot's name.
        numbers: The number for each value index.
    """

    variable: str
    numbers: Sequence[int]

    def own_variables(self) -> Sequence[str]:
        """The variable that picks the number."""
        return (self.variable,)


@dataclass(frozen=True, eq=False)
class Indicator(Term):
    """1 where a formula holds, and 0 elsewhere.

    Attributes:
        formula: The formula that is counted.
    """

    formula: Formula

    def operands(self) -> Sequence[Node]:
        """The formula that it counts."""
        return (self.formula,)


@dataclass(frozen=True, eq=False)
class Sum(Term):
    """A constant plus weighted terms. With no parts it is a plain number.

    Attributes:
        constant: The number that the parts are added to.
        parts: Pairs of a weight and the term that it multiplies.
    """

    constant: int
    parts: tuple[tuple[int, Term], ...]

    def operands(self) -> Sequence[Node]:
        """Its terms, without their weights."""
        return [term for _, term in self.parts]


@dataclass(frozen=True, eq=False)
class Product(Term):
    """Terms multiplied together.

    Attributes:
        factors: The terms. A constant factor is written as a `Sum`'s weight instead.
    """

    factors: tuple[Term, ...]

    def operands(self) -> Sequence[Node]:
        """Its factors."""
        return self.factors


@dataclass(frozen=True, eq=False)
class Absolute(Term):
    """A term's distance from 0.

    Attributes:
        term: The term whose sign is dropped.
    """

    term: Term

    def operands(self) -> Sequence[Node]:
        """The term whose sign it drops."""
        return (self.term,)


@dataclass(frozen=True, eq=False)
class Cases(Term):
    """The number of the first case whose formula holds.

    Attributes:
        cases: Pairs of a formula and its number.
        default: The number where none holds.
    """

    cases: tuple[tuple[Formula, int], ...]
    default: int

    def operands(self) -> Sequence[Node]:
        """The formulas of the cases."""
        return [formula for formula, _ in self.cases]


def negation(formula: Formula) -> Formula:
    """Deny a formula.

    Args:
        formula: Any formula.

    Returns:
        Its opposite, with constants and double negations worked out.
    """
    if isinstance(formula, Constant):
        return FALSE if formula.value else TRUE
    return formula.operand if isinstance(formula, Not) else Not(formula)


def all_of(parts: Iterable[Formula]) -> Formula:
    """Join formulas by "and".

    Args:
        parts: The formulas that must all hold.

    Returns:
        The conjunction, flattened and without constants or repeats. It is `TRUE` if there are no parts.
    """
    return _connect(And, parts, TRUE, FALSE)


def any_of(parts: Iterable[Formula]) -> Formula:
    """Join formulas by "or".

    Args:
        parts: The formulas of which one must hold.

    Returns:
        The disjunction, flattened and without constants or repeats. It is `FALSE` if there are no parts.
    """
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
    if len(kept) > 1:
        return kind(tuple(kept))
    return next(iter(kept), neutral)


def top_conjuncts(formula: Formula) -> Sequence[Formula]:
    """Split a formula at its outermost "and".

    Args:
        formula: Any formula.

    Returns:
        The parts of an `And`, each left whole, or else the formula alone.
    """
    return formula.parts if isinstance(formula, And) else (formula,)


def conjuncts(*formulas: Formula) -> Iterator[Formula]:
    """Split formulas into the smallest ones that must all hold.

    Args:
        *formulas: An `And` among them is split into its parts, a `Distinct` into pairs, and a `Cnf` into clauses.

    Yields:
        Formulas whose conjunction is that of the given ones.
    """
    pending = list(reversed(formulas))
    while pending:
        formula = pending.pop()
        if isinstance(formula, And):
            pending += reversed(formula.parts)
        elif isinstance(formula, Distinct):
            yield from _unequal_pairs(formula)
        elif isinstance(formula, Cnf):
            yield from _clauses(formula)
        else:
            yield formula


def _unequal_pairs(formula: Distinct) -> Iterator[Formula]:
    for first, second in itertools.combinations(formula.terms, 2):
        difference = Sum(0, ((1, first), (-1, second)))
        yield Not(Within(difference, 0, 0))


def _clauses(formula: Cnf) -> Iterator[Formula]:
    literals: dict[int, Formula] = {}
    for number, name in enumerate(formula.variables, 1):
        literals[number] = Member(name, 0b10)
        literals[-number] = Not(literals[number])
    for clause in formula.clauses:
        yield any_of(map(literals.__getitem__, clause))


def walk(*roots: Node) -> Iterator[Node]:
    """Each node under the roots, once."""
    seen = set(roots)
    pending = list(dict.fromkeys(roots))
    while pending:
        node = pending.pop()
        yield node
        for operand in node.operands():
            if operand not in seen:
                seen.add(operand)
                pending.append(operand)


def variables_of(*roots: Node, met: set[Node] | None = None) -> list[str]:
    """List the variables that formulas or terms read.

    Args:
        *roots: The formulas and terms.
        met: A set to share between calls, empty at first. A derived value may read a whole history. With this set it
            stands for just one of its variables from the second time on, which is enough to tell what is connected.

    Returns:
        Each name once, in an order that is the same on every run.
    """
    if met is None:
        return list(dict.fromkeys(name for node in walk(*roots) for name in node.own_variables()))
    own = (node.unmet(met) if isinstance(node, Reference) else node.own_variables() for node in walk(*roots))
    return list(dict.fromkeys(itertools.chain.from_iterable(own)))


def indices_in(mask: int) -> list[int]:
    """Turn a mask into value indices.

    Args:
        mask: Bit i stands for index i.

    Returns:
        The positions of the set bits, lowest first.

    Examples:
        >>> from riskbound.plugin import indices_in
        >>> indices_in(0b1101)
        [0, 2, 3]
    """
    lowest_first = bin(mask)[:1:-1]  # through text, since each shift would copy a long mask
    return [index for index, bit in enumerate(lowest_first) if bit == "1"]


def mask_of(flags: Iterable[bool]) -> int:
    """Make a mask.

    Args:
        flags: For each value index in turn, whether it belongs.

    Returns:
        The integer whose bit i is set where flag i is true.

    Examples:
        >>> from riskbound.plugin import mask_of
        >>> bin(mask_of([True, False, True, True]))
        '0b1101'
    """
    lowest_first = "".join(["1" if flag else "0" for flag in flags])
    return int(lowest_first[::-1] or "0", 2)
