"""A problem as dense cost tables, one for each scope."""

import math
from collections.abc import Iterator

import numpy as np

from riskbound import UnsupportedError
from riskbound.plugin import TRUE, Formula, Iff, Member, Problem, conjuncts, truth_table, variables_of
from riskbound_plugins.common.arrays import Array

_LARGEST_TOTAL = 2**48  # leaves room in 64 bits for sums of forbidden entries


def cost_tables(problem: Problem) -> tuple[list[tuple[tuple[int, ...], bytes]], int]:
    """Tables of 64-bit costs, each least at 0, and a total that only a forbidden entry reaches."""
    positions = {name: position for position, name in enumerate(problem.sizes)}

    def tabulated(formula: Formula) -> tuple[tuple[int, ...], Array]:
        scope = sorted(variables_of(formula) or list(positions)[:1], key=positions.__getitem__)
        return tuple(map(positions.__getitem__, scope)), truth_table(formula, scope, problem.sizes)

    amounts = problem.whole_costs[0]
    divisor = math.gcd(*amounts) or 1
    if sum(map(abs, amounts)) // divisor >= _LARGEST_TOTAL:
        raise UnsupportedError("the costs are too large or too fine for engine=soft-ac; choose another")
    tables: dict[tuple[int, ...], Array] = {}
    for charge, amount in zip(problem.charges, amounts, strict=True):
        scope, where = tabulated(charge.guard)
        tables[scope] = tables.get(scope, 0) + where.astype(np.int64) * (amount // divisor)
    tables = {scope: table - table.min() for scope, table in tables.items()}
    ceiling = 1 + sum(int(table.max()) for table in tables.values())
    for formula in _requirements(problem):
        scope, allowed = tabulated(formula)
        tables[scope] = np.where(allowed, tables.get(scope, 0), ceiling)
    return [(scope, np.asarray(table, np.int64).tobytes()) for scope, table in tables.items() if table.any()], ceiling


def _requirements(problem: Problem) -> Iterator[Formula]:
    yield from conjuncts(*(rule.formula for rule in problem.rules))
    for slot in problem.slots:
        if slot.active is not TRUE:
            yield Iff((slot.active, Member(slot.name, (1 << slot.size) - 1)))
