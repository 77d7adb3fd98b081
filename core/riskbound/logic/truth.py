"""A formula's truth under a complete assignment, or under sets of possible values."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from riskbound.logic import nodes as n
from riskbound.logic.builder import Builder, Truth
from riskbound.logic.derived import Derived
from riskbound.logic.operations import Operation

Assignment = Mapping[str, int]
"""Each variable's value index, by name."""
Masks = Mapping[str, int]  # each variable's possible value indices, as bits


def holds(formula: n.Formula, assignment: Assignment) -> bool:
    """Evaluate a formula at one assignment.

    Args:
        formula: A formula of any kind.
        assignment: The value index of every variable that it reads.

    Returns:
        Whether it is true there.

    Examples:
        >>> from riskbound.plugin import Member, holds
        >>> holds(Member("x", 0b110), {"x": 2})
        True
    """
    match formula:
        case n.Member():
            return bool(formula.mask >> assignment[formula.variable] & 1)
        case n.Constant():
            return formula.value
        case n.Not():
            return not holds(formula.operand, assignment)
        case n.And():
            return all(holds(part, assignment) for part in formula.parts)
        case n.Or():
            return any(holds(part, assignment) for part in formula.parts)
        case n.Iff():
            false_parts = sum(not holds(part, assignment) for part in formula.parts)
            return false_parts % 2 == 0
        case n.Within():
            return formula.low <= number(formula.term, assignment) <= formula.high
        case n.Distinct():
            return len({number(term, assignment) for term in formula.terms}) == len(formula.terms)
        case n.Rows():
            return tuple(assignment[name] for name in formula.variables) in formula.rows
        case n.Cnf():
            true = {k if assignment[name] == 1 else -k for k, name in enumerate(formula.variables, 1)}
            return not any(true.isdisjoint(clause) for clause in formula.clauses)
        case n.SelfBuilding():
            return formula.build(_PointBuilder(formula.variables, assignment)) is Truth.TRUE
    raise TypeError(f"cannot evaluate a {type(formula).__name__}")


class _PointBuilder(Builder):
    """Builds formulas at one assignment. Values past those that are taken make no difference, so none is counted."""

    true = Truth.TRUE
    false = Truth.FALSE

    def __init__(self, variables: Sequence[str], assignment: Assignment) -> None:
        self._assignment = assignment
        super().__init__(self, {name: assignment[name] + 1 for name in variables})

    def __call__(self, formula: n.Formula) -> Truth:
        return Truth(holds(formula, self._assignment))

    def member(self, variable: str, mask: int) -> Truth:
        return Truth(mask >> self._assignment[variable] & 1)

    def select(self, variable: str, branches: Sequence[Truth]) -> Truth:
        return branches[self._assignment[variable]]

    def conjuncts(self, formulas: Iterable[n.Formula]) -> Iterator[tuple[int, Truth]]:
        return ((0, self(formula)) for formula in formulas)


def number(term: n.Term, assignment: Assignment) -> int:
    """The value of a term, given the value index of every variable that it reads."""
    match term:
        case n.Lookup():
            return term.numbers[assignment[term.variable]]
        case n.Indicator():
            return int(holds(term.formula, assignment))
        case n.Sum():
            return term.constant + sum(weight * number(part, assignment) for weight, part in term.parts)
        case n.Product():
            return math.prod(number(factor, assignment) for factor in term.factors)
        case n.Absolute():
            return abs(number(term.term, assignment))
        case n.Cases():
            return next((own for formula, own in term.cases if holds(formula, assignment)), term.default)
        case Operation():
            return term.apply(*[number(part, assignment) for part in term.terms])
        case Derived():
            found: int = term.derivation.worked_out(term, assignment, _defined_number)
            return found
    raise TypeError(f"cannot evaluate a {type(term).__name__}")


def _defined_number(derived: Derived, assignment: Assignment) -> int:
    return number(derived.term, assignment)


def masks_given(known: Assignment, sizes: Mapping[str, int]) -> Masks:
    """Each variable's known value, or else all of its values."""
    return {name: 1 << known[name] if name in known else (1 << size) - 1 for name, size in sizes.items()}


def decide(formula: n.Formula, masks: Masks) -> bool | None:
    """Evaluate a formula while some variables still have several possible values.

    The parts of a formula are judged one by one, so the answer may be None where a search would find one. It never is
    once each variable has a single value.

    Args:
        formula: A formula of any kind.
        masks: The possible value indices of each variable that it reads, as bits.

    Returns:
        Its truth whichever of those values are taken, or None when that is not evident.

    Examples:
        >>> from riskbound.plugin import Member, decide
        >>> [decide(Member("x", 0b110), {"x": mask}) for mask in (0b110, 0b001, 0b011)]
        [True, False, None]
    """
    match formula:
        case n.Member():
            possible = masks[formula.variable]
            common = possible & formula.mask
            if not common:
                return False
            return True if common == possible else None
        case n.Not():
            inner = decide(formula.operand, masks)
            return None if inner is None else not inner
        case n.And() | n.Or():
            decisive = isinstance(formula, n.Or)  # the verdict of one part that settles the whole
            unknown = False
            for part in formula.parts:
                verdict = decide(part, masks)
                if verdict is decisive:
                    return decisive
                unknown |= verdict is None
            return None if unknown else not decisive
        case n.Within():
            low, high = extent(formula.term, masks)
            if high < formula.low or low > formula.high:
                return False
            return True if formula.low <= low and high <= formula.high else None
    names = n.variables_of(formula)
    if any(masks[name].bit_count() != 1 for name in names):
        return None
    return holds(formula, {name: masks[name].bit_length() - 1 for name in names})


def extent(term: n.Term, masks: Masks | None = None) -> tuple[int, int]:
    """Bound a term.

    Args:
        term: A term of any kind.
        masks: The possible value indices of each variable that it reads, as bits. By default all are possible.

    Returns:
        A low and a high bound. They need not be reached, as where a variable occurs twice.
    """
    match term:
        case n.Lookup():
            numbers = term.numbers
            if masks is not None:
                numbers = [numbers[index] for index in n.indices_in(masks[term.variable])]
            return min(numbers), max(numbers)
        case n.Indicator():
            verdict = None if masks is None else decide(term.formula, masks)
            return (0, 1) if verdict is None else (int(verdict), int(verdict))
        case n.Sum():
            low = high = term.constant
            for weight, part in term.parts:
                least, most = extent(part, masks)
                low += weight * (least if weight > 0 else most)
                high += weight * (most if weight > 0 else least)
            return low, high
        case n.Product():
            low = high = 1
            for factor in term.factors:
                corners = [a * b for a in (low, high) for b in extent(factor, masks)]
                low, high = min(corners), max(corners)
            return low, high
        case n.Absolute():
            low, high = extent(term.term, masks)
            return max(low, -high, 0), max(-low, high)
        case n.Cases():
            return _extent_of_cases(term, masks)
        case Operation():
            return term.span(*[extent(part, masks) for part in term.terms])
        case Derived():
            return (term.low, term.high) if masks is None else term.derivation.worked_out(term, masks, _defined_extent)
    raise TypeError(f"cannot bound a {type(term).__name__}")


def _defined_extent(derived: Derived, masks: Masks) -> tuple[int, int]:
    low, high = extent(derived.term, masks)
    return max(low, derived.low), min(high, derived.high)


def _extent_of_cases(term: n.Cases, masks: Masks | None) -> tuple[int, int]:
    possible = []
    for formula, own in term.cases:
        verdict = None if masks is None else decide(formula, masks)
        if verdict is not False:
            possible.append(own)
        if verdict:
            break
    else:
        possible.append(term.default)
    return min(possible), max(possible)
