"""A problem as stochastic satisfiability.

A decision's value is a binary number. Each row of a chance variable has its own coins, tossed in turn until one
stops at a value. The coins of the rows that do not apply tell the agent nothing, so seeing them changes no value.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from riskbound import UnsupportedError
from riskbound.plugin import Builder, Circuit, Cnf, Formula, Problem, Record, Slot, Ssat
from riskbound_plugins.common.sat.gates import Gate, Gates

_LARGEST_SCALE = 1e150
Coin = tuple[float, float]


@dataclass(frozen=True)
class Encoding:
    """`codes` gives the literals of each value of each user variable.

    The value after i variables is `scales[i]` times that of the formula, since its weights need not sum to 1.
    """

    ssat: Ssat
    codes: Sequence[Sequence[Sequence[int]]]
    scales: Sequence[float]

    def circuit(self, record: Record) -> Circuit:
        """The value table of the problem, given the record of the formula's solution."""
        return Circuit.recording(self.ssat, self.codes, self.scales, record)


def encode(problem: Problem) -> Encoding:
    coins = [_coins(slot) for slot in problem.slots]
    starts = list(itertools.accumulate(map(len, coins), initial=1))
    codes: list[list[list[int]]] = []
    masses = []
    for slot, (start, end) in zip(problem.slots, itertools.pairwise(starts), strict=True):
        if slot.kind != "auxiliary":
            codes.append([_code(slot, range(start, end), index) for index in range(slot.size)])
            mass = math.fsum(slot.rows[0][1]) if slot.kind == "chance" else 1.0
            masses.append(mass if abs(mass - 1) > 1e-12 else 1.0)
        elif start < end:  # its weight belongs to the past once the variable before it is known
            codes[-1] = [[*code, start] for code in codes[-1]]
    scales = list(itertools.accumulate(reversed(masses), lambda a, b: a * b, initial=1.0))[::-1]
    if scales[0] > _LARGEST_SCALE:
        raise UnsupportedError("the probabilistic stage made too many weighted variables for clauses; choose another")
    if problem.clausal:
        numbers = {slot.name: start for slot, start in zip(problem.slots, starts, strict=False)}
        clauses = [clause for rule in problem.rules for clause in _renumbered(rule.formula, numbers)]
        count = starts[-1]
        clauses += [[-k if slot.rows[0][1][0] else k] for k, slot in enumerate(problem.slots, 1) if _forced(slot)]
    else:
        gates = Gates(starts[-1] - 1)
        clauses = list(gates.clauses(_requirements(problem, gates, starts)))
        count = gates.count + 1
    prefix = [
        (Ssat.DECISION, Ssat.DECISION),
        *itertools.chain(*coins),
        *[(Ssat.DECISION, Ssat.DECISION)] * (count - starts[-1]),
    ]
    return Encoding(Ssat([coin[0] for coin in prefix], [coin[1] for coin in prefix], clauses), codes, scales)


def _forced(slot: Slot) -> bool:
    return slot.kind == "decision" and not all(slot.rows[0][1])


def _renumbered(cnf: Formula, numbers: dict[str, int]) -> Sequence[Sequence[int]]:
    assert isinstance(cnf, Cnf)
    if all(numbers[name] == k for k, name in enumerate(cnf.variables, 1)):
        return cnf.clauses
    literals = {sign * k: sign * numbers[name] for k, name in enumerate(cnf.variables, 1) for sign in (1, -1)}
    return [[literals[literal] for literal in clause] for clause in cnf.clauses]


def _coins(slot: Slot) -> list[Coin]:
    """The probabilities of true and false for each of the slot's Boolean variables."""
    if slot.kind == "decision":
        return [(Ssat.DECISION, Ssat.DECISION)] * (slot.size - 1).bit_length()
    if slot.kind == "chance":
        return [coin for _, row in slot.rows for coin in _row_coins(row)]
    otherwise, weight = slot.rows[0][1]
    if otherwise != 1 or weight > 1:
        raise UnsupportedError(f"clauses need the weights of {slot.name} to be 1 and at most 1")
    return [] if weight == 1 else [(weight, 1 - weight)]


def _row_coins(row: Sequence[float]) -> list[Coin]:
    """Coin i is true when the value lies past i, given that it lies past those before."""
    tails = list(itertools.accumulate(reversed(row)))[::-1]
    return [(rest / tail, weight / tail) if tail else (0.0, 1.0) for weight, tail, rest in zip(row, tails, tails[1:])]  # noqa: B905


def _code(slot: Slot, variables: range, index: int) -> list[int]:
    if slot.kind == "decision":
        return [k if index >> place & 1 else -k for place, k in enumerate(variables)]
    return [k if place % (slot.size - 1) < index else -k for place, k in enumerate(variables)]


def _requirements(problem: Problem, gates: Gates, starts: Sequence[int]) -> list[Gate]:
    builder, required = Builder(gates, problem.sizes), []
    for slot, (start, end) in zip(problem.slots, itertools.pairwise(starts), strict=True):
        inputs = gates.inputs[start - 1 : end - 1]
        if slot.kind == "auxiliary":
            defined = builder(slot.definition)
            gates.values[slot.name] = [~defined, defined]
            required += [~defined | coin for coin in inputs]
            continue
        cases, unmatched = [], gates.true
        for guard, _ in slot.rows:
            cases.append(unmatched & builder(guard))
            unmatched &= ~builder(guard)
        if slot.kind == "chance":
            gates.values[slot.name] = _chance_values(slot.size, cases, inputs, gates)
            continue
        values = [gates.true]
        for bit in inputs:
            values = [*(value & ~bit for value in values), *(value & bit for value in values)]
        gates.values[slot.name] = values[: slot.size]
        required += [~value for value in values[slot.size :]]
        for case, (_, allowed) in zip(cases, slot.rows, strict=True):
            required += [~(case & value) for value, flag in zip(values, allowed, strict=False) if not flag]
    return required + [gate for _, gate in builder.conjuncts(rule.formula for rule in problem.rules)]


def _chance_values(size: int, cases: Sequence[Gate], coins: Sequence[Gate], gates: Gates) -> list[Gate]:
    values, passed = [], gates.true
    for index in range(size - 1):
        onward = gates.false
        for case, coin in zip(cases, coins[index :: size - 1], strict=True):
            onward |= case & coin
        values.append(passed & ~onward)
        passed &= onward
    return [*values, passed]
