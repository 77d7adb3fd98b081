"""Costs as choices: functions of a few variables, each with a ladder of levels."""

import itertools
from typing import NamedTuple

from riskbound.plugin import Formula, Member, Problem, Rows, holds, negation, variables_of
from riskbound_plugins.common.sat.encoding import SatEncoding


class Rung(NamedTuple):
    """Where `within` is true the choice is at most at this level. Going past it costs `step` more."""

    within: int
    step: int


def cost_ladders(problem: Problem, encoding: SatEncoding) -> list[list[Rung]]:
    """For each choice, its rungs from the cheapest up. A solution's cost is a constant plus the steps passed."""
    ladders = []
    for levels in _choices(problem):
        amounts = sorted(levels)
        rungs = [Rung(encoding.gates.fresh().literal, b - a) for a, b in itertools.pairwise(amounts)]
        for number, rung in enumerate(rungs):
            encoding.require(map(negation, levels[amounts[number + 1]]), unless=[-rung.within])
            encoding.add([-rung.within, rungs[min(number + 1, len(rungs) - 1)].within])
        ladders += [rungs] if rungs else []
    return ladders


def _choices(problem: Problem) -> list[dict[int, list[Formula]]]:
    """Each maps its amounts to the formulas under which it costs them. The cheapest needs none."""
    by_scope: dict[frozenset[str], list[tuple[Formula, int]]] = {}
    for charge, amount in zip(problem.charges, problem.whole_costs[0], strict=True):
        if amount:
            by_scope.setdefault(frozenset(variables_of(charge.guard)), []).append((charge.guard, amount))
    choices = []
    for scope, charges in by_scope.items():
        if len(scope) == 1:
            (name,) = scope
            choices.append(_of_one_variable(name, problem.sizes[name], charges))
        elif _one_table(charges):
            levels: dict[int, list[Formula]] = {0: []}
            for guard, amount in charges:
                levels.setdefault(amount, []).append(guard)
            choices.append(levels)
        else:
            choices += [{0: [negation(guard)], amount: [guard]} for guard, amount in charges]
    return choices


def _of_one_variable(name: str, size: int, charges: list[tuple[Formula, int]]) -> dict[int, list[Formula]]:
    levels: dict[int, list[Formula]] = {}
    for index in range(size):
        total = sum(amount for guard, amount in charges if holds(guard, {name: index}))
        levels.setdefault(total, []).append(Member(name, 1 << index))
    return levels


def _one_table(charges: list[tuple[Formula, int]]) -> bool:
    """Whether these are positive charges on disjoint rows of the same columns."""
    tables = [guard for guard, amount in charges if isinstance(guard, Rows) and amount > 0]
    if len(tables) < len(charges) or len({table.variables for table in tables}) > 1:
        return False
    return sum(len(table.rows) for table in tables) == len(frozenset().union(*(table.rows for table in tables)))
