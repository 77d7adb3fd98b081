"""Solves a stochastic satisfiability problem with the compiled search, or slowly without it."""

from collections.abc import Callable
from dataclasses import replace

from riskbound.ssat.formula import Record, Ssat


def simplify(ssat: Ssat) -> Ssat:
    """The same value after every history up to the inner decisions, from fewer clauses."""
    try:
        from riskbound.ssat.simplify import simplified
    except ImportError:
        return ssat
    return replace(ssat, clauses=simplified(ssat.clauses, len(ssat.chances), ssat.first_inner))


def best_strategy(ssat: Ssat, report: Callable[[float, float], None] | None = None) -> Record:
    from riskbound.ssat.search import search

    return search(simplify(ssat), report)


def best_value(ssat: Ssat) -> float:
    try:
        record = best_strategy(ssat)
    except ImportError:
        from riskbound.ssat.interpreted import plain_value

        return plain_value(ssat)
    return record.values[record.root]
