"""A problem as stochastic satisfiability.

A decision's value is a binary number. Each row of a chance variable has its own coins, tossed in turn until one
stops at a value. The coins of the rows that do not apply tell the agent nothing, so seeing them changes no value.
An auxiliary variable of weight w is a coin of probability w, which must come up wherever its definition holds.
"""

import itertools
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass

from riskbound import UnsupportedError
from riskbound.plugin import Builder, Circuit, Cnf, Formula, Problem, Record, Slot, Ssat
from riskbound_plugins.common.sat.gates import Gate, Gates
from riskbound_plugins.common.sat.interface import Clause

Coin = tuple[float, float]  # the probabilities of true and of false
_DECISION: Coin = (Ssat.DECISION, Ssat.DECISION)
_LARGEST_SCALE = 1e150
_ROUNDING = 1e-12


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
    """The slots' Boolean variables come first, in order. Any gates follow as the innermost decisions."""
    coins = [_coins(slot) for slot in problem.slots]
    starts = itertools.accumulate(map(len, coins), initial=1)
    spans = [range(start, end) for start, end in itertools.pairwise(starts)]
    codes = _codes(problem.slots, spans)
    scales = _scales(problem.slots)
    prefix = [_DECISION, *itertools.chain(*coins)]  # variables count from 1, so the first entry is unused
    if problem.clausal:
        clauses = _given_clauses(problem, spans)
    else:
        gates = Gates(len(prefix) - 1)
        clauses = list(gates.clauses(_requirements(problem, gates, spans)))
        prefix += [_DECISION] * (gates.count - len(gates.inputs))
    chances = [chance for chance, _ in prefix]
    complements = [complement for _, complement in prefix]
    return Encoding(Ssat(chances, complements, clauses), codes, scales)


def _coins(slot: Slot) -> list[Coin]:
    """One for each of the slot's Boolean variables."""
    if slot.kind == "decision":
        return [_DECISION] * (slot.size - 1).bit_length()
    if slot.kind == "chance":
        return [coin for _, row in slot.rows for coin in _row_coins(row)]
    otherwise, weight = _first_row(slot)
    if otherwise != 1 or weight > 1:
        raise UnsupportedError(f"clauses need the weights of {slot.name} to be 1 and at most 1")
    return [] if weight == 1 else [(weight, 1 - weight)]


def _first_row(slot: Slot) -> Sequence[float]:
    _, weights = slot.rows[0]
    return weights


def _row_coins(row: Sequence[float]) -> list[Coin]:
    """Coin i is true when the value lies past i, given that it lies past those before."""
    tails = list(itertools.accumulate(reversed(row)))[::-1]
    coins = []
    for weight, (tail, rest) in zip(row[:-1], itertools.pairwise(tails), strict=True):
        coins.append((rest / tail, weight / tail) if tail else (0.0, 1.0))
    return coins


def _codes(slots: Sequence[Slot], spans: Sequence[range]) -> list[list[list[int]]]:
    codes: list[list[list[int]]] = []
    for slot, variables in zip(slots, spans, strict=True):
        if slot.kind != "auxiliary":
            codes.append([_code(slot, variables, index) for index in range(slot.size)])
        elif variables:  # its weight belongs to the past once the variable before it is known
            codes[-1] = [[*code, variables.start] for code in codes[-1]]
    return codes


def _code(slot: Slot, variables: range, index: int) -> list[int]:
    """The literals that give the slot this value, whichever row applies."""
    if slot.kind == "decision":
        return [variable if (index >> place) & 1 else -variable for place, variable in enumerate(variables)]
    coins_per_row = slot.size - 1
    return [variable if place % coins_per_row < index else -variable for place, variable in enumerate(variables)]


def _scales(slots: Sequence[Slot]) -> list[float]:
    """Coins sum to 1, so what the weights of the later user variables sum to is kept aside as a factor."""
    masses = []
    for slot in slots:
        if slot.kind == "decision":
            masses.append(1.0)
        elif slot.kind == "chance":
            mass = math.fsum(_first_row(slot))
            masses.append(mass if abs(mass - 1) > _ROUNDING else 1.0)
    scales = list(itertools.accumulate(reversed(masses), operator.mul, initial=1.0))[::-1]
    if scales[0] > _LARGEST_SCALE:
        raise UnsupportedError("the probabilistic stage made too many weighted variables for clauses; choose another")
    return scales


def _given_clauses(problem: Problem, spans: Sequence[range]) -> list[Clause]:
    """The clauses of a clausal problem, and a unit clause for each decision that has only one option."""
    numbers = {slot.name: variables.start for slot, variables in zip(problem.slots, spans, strict=True)}
    clauses: list[Clause] = []
    for rule in problem.rules:
        clauses += _renumbered(rule.formula, numbers)
    for slot in problem.slots:
        may_be_false, may_be_true = _first_row(slot)
        if slot.kind == "decision" and not (may_be_false and may_be_true):
            variable = numbers[slot.name]
            clauses.append([-variable if may_be_false else variable])
    return clauses


def _renumbered(cnf: Formula, numbers: dict[str, int]) -> Sequence[Clause]:
    assert isinstance(cnf, Cnf)
    if all(numbers[name] == own for own, name in enumerate(cnf.variables, 1)):
        return cnf.clauses
    literals = {}
    for own, name in enumerate(cnf.variables, 1):
        literals[own] = numbers[name]
        literals[-own] = -numbers[name]
    return [[literals[literal] for literal in clause] for clause in cnf.clauses]


def _requirements(problem: Problem, gates: Gates, spans: Sequence[range]) -> list[Gate]:
    """Define each slot's values in `gates`, and return the gates that success requires."""
    builder = Builder(gates, problem.sizes)
    required = []
    for slot, variables in zip(problem.slots, spans, strict=True):
        inputs = [gates.inputs[variable - 1] for variable in variables]
        if slot.kind == "auxiliary":
            defined = builder(slot.definition)
            gates.values[slot.name] = [~defined, defined]
            required += [~defined | coin for coin in inputs]
        elif slot.kind == "chance":
            gates.values[slot.name] = _chance_values(slot.size, _cases(slot, builder), inputs, gates)
        else:
            cases = _cases(slot, builder)
            numbers = _binary_numbers(inputs, gates)
            gates.values[slot.name] = numbers[: slot.size]
            required += [~too_large for too_large in numbers[slot.size :]]
            required += _only_allowed(slot, cases, gates.values[slot.name])
    required += [gate for _, gate in builder.conjuncts(rule.formula for rule in problem.rules)]
    return required


def _cases(slot: Slot, builder: Builder) -> list[Gate]:
    """For each row, where its guard is the first that holds."""
    cases = []
    unmatched = builder.true
    for guard, _ in slot.rows:
        cases.append(unmatched & builder(guard))
        unmatched &= ~builder(guard)
    return cases


def _binary_numbers(bits: Sequence[Gate], gates: Gates) -> list[Gate]:
    """Gate i holds where the bits, lowest first, spell i."""
    numbers = [gates.true]
    for bit in bits:
        with_zero = [number & ~bit for number in numbers]
        with_one = [number & bit for number in numbers]
        numbers = with_zero + with_one
    return numbers


def _only_allowed(slot: Slot, cases: Sequence[Gate], values: Sequence[Gate]) -> list[Gate]:
    """Gates that keep a decision from the options that its row forbids."""
    required = []
    for case, (_, row) in zip(cases, slot.rows, strict=True):
        required += [~(case & value) for value, allowed in zip(values, row, strict=True) if not allowed]
    return required


def _chance_values(size: int, cases: Sequence[Gate], coins: Sequence[Gate], gates: Gates) -> list[Gate]:
    """The value is the place of the first false coin in the row that applies, or the last if there is none."""
    values = []
    passed = gates.true
    for index in range(size - 1):
        coin_of_each_row = coins[index :: size - 1]
        onward = gates.false
        for case, coin in zip(cases, coin_of_each_row, strict=True):
            onward |= case & coin
        values.append(passed & ~onward)
        passed &= onward
    return [*values, passed]
