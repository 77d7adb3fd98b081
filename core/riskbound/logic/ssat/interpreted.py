"""A plain search in Python, so that a saved policy answers on a machine with no compiled modules.

It branches on the earliest variable left in the clauses, and remembers the value of each set of clauses. Two
kinds of variable may go out of turn: that of a unit clause, whose other value fails whenever it is taken, and any
once only the inner decisions are left, since their order does not matter.
"""

from collections.abc import Generator

from riskbound.logic.ssat.formula import Ssat

Clauses = frozenset[frozenset[int]]


def best_value(ssat: Ssat) -> float:
    """The greatest probability of success, by the compiled search where there is one."""
    if ssat.why_no_search():
        return plain_value(ssat)
    record = ssat.search()
    return record.values[record.root]


def plain_value(ssat: Ssat) -> float:
    """Runs the recursion on a stack of generators, since it is as deep as there are variables."""
    known: dict[Clauses, float] = {frozenset(): 1.0}
    whole = frozenset(map(frozenset, ssat.clauses))
    stack = [(whole, _expand(ssat, whole))]
    value = None  # what the top of the stack asked for, or None if it has yet to start
    while stack:
        clauses, expansion = stack[-1]
        try:
            wanted = expansion.send(value)  # type: ignore[arg-type]
        except StopIteration as finished:
            stack.pop()
            value = known[clauses] = finished.value
        else:
            value = known.get(wanted)
            if value is None:
                stack.append((wanted, _expand(ssat, wanted)))
    return known[whole]


def _expand(ssat: Ssat, clauses: Clauses) -> Generator[Clauses, float, float]:
    """Yields the clauses whose value it needs, is sent each value, and returns its own."""
    if not clauses:
        return 1.0
    if frozenset() in clauses:
        return 0.0
    shortest = min(clauses, key=len)
    variable = min(abs(literal) for clause in clauses for literal in clause)
    if len(shortest) == 1 or variable >= ssat.first_inner:
        variable = min(map(abs, shortest))
    high = yield _given(clauses, variable)
    if ssat.chances[variable] == Ssat.DECISION and high == 1:
        return high
    low = yield _given(clauses, -variable)
    return ssat.combine(variable, low, high)


def _given(clauses: Clauses, literal: int) -> Clauses:
    open_clauses = [clause for clause in clauses if literal not in clause]
    return frozenset(clause - {-literal} if -literal in clause else clause for clause in open_clauses)
