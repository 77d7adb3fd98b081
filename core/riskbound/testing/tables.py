"""The parts of a random model that are written as data and not as formulas: tables and clauses."""

import itertools
import random
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any

from riskbound.testing.cases import Case, CaseCostTable, CaseVariable, random_probabilities
from riskbound.testing.conditions import ALWAYS, Condition, World


def add_tables(case: Case, rng: random.Random) -> None:
    """Give the case a table of allowed or forbidden rows and, if it has costs, a table of those."""
    case.constraints.append(_random_table(rng, case))
    if case.has_costs:
        case.cost_tables.append(_random_cost_table(rng, case))


def random_clausal_case(rng: random.Random, features: Collection[str]) -> Case:
    """Clauses over independent two-valued variables, for which plugins often have a method of its own."""
    case = Case()
    for number in range(rng.randint(4, 6)):
        variable = case.variables[f"x{number}"] = CaseVariable([0, 1], [])
        if "chance" in features and rng.random() < 0.5:
            variable.rows = [(ALWAYS, random_probabilities(rng, 2))]
    names = list(case.variables)
    clauses = [random_clause(rng, len(names)) for _ in range(rng.randint(3, 8))]

    def holds(world: World) -> bool:
        true = {number if world[name] else -number for number, name in enumerate(names, 1)}
        return satisfies(true, clauses)

    case.constraints = [Condition("", holds, frozenset(names), {"variables": names, "clauses": clauses})]
    return case


def random_clause(rng: random.Random, count: int) -> list[int]:
    """Up to three literals of different variables, which are numbered from 1 to `count`."""
    variables = rng.sample(range(1, count + 1), rng.choice([1, 2, 2, 3, 3, 3]))
    return [rng.choice([variable, -variable]) for variable in variables]


def satisfies(true: Collection[int], clauses: Sequence[Sequence[int]]) -> bool:
    """Whether each clause has one of the true literals."""
    return all(any(literal in true for literal in clause) for clause in clauses)


def _random_scope(rng: random.Random, case: Case) -> tuple[list[str], list[tuple[Any, ...]]]:
    """Two or three variables in any order, and every row of their values."""
    names = rng.sample(list(case.variables), rng.randint(2, 3))
    return names, list(itertools.product(*(case.domains[name] for name in names)))


def _random_table(rng: random.Random, case: Case) -> Condition:
    names, rows = _random_scope(rng, case)
    allowed = [row for row in rows if rng.random() < 0.8]
    forbidden = [row for row in rows if row not in allowed]
    listed = rng.choice([{"allowed": allowed}, {"forbidden": forbidden}])

    def holds(world: World) -> bool:
        return tuple(world[name] for name in names) in allowed

    return Condition("", holds, frozenset(names), {"variables": names, **listed})


def _random_cost_table(rng: random.Random, case: Case) -> CaseCostTable:
    """The amounts are quarters, so that a plugin which takes costs for integers is found out."""
    names, rows = _random_scope(rng, case)
    amounts = {row: Fraction(rng.randint(-8, 20), 4) for row in rows if rng.random() < 0.7}
    return CaseCostTable(names, amounts, default=Fraction(rng.randint(0, 8), 4))
