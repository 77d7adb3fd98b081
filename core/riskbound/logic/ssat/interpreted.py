"""A plain search in Python, so that a saved policy answers on a machine with no compiled modules."""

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
    clauses = frozenset(map(frozenset, ssat.clauses))
    stack, value = [(clauses, _expand(ssat, clauses))], None
    while stack:
        try:
            wanted = stack[-1][1].send(value)  # type: ignore[arg-type]
        except StopIteration as finished:
            value = known[stack.pop()[0]] = finished.value
        else:
            value = known.get(wanted)
            if value is None:
                stack.append((wanted, _expand(ssat, wanted)))
    return known[clauses]


def _expand(ssat: Ssat, clauses: Clauses) -> Generator[Clauses, float, float]:
    if not clauses or frozenset() in clauses:
        return float(not clauses)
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
    return frozenset(
        clause - {-literal} if -literal in clause else clause for clause in clauses if literal not in clause
    )
