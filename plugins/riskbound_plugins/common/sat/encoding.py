"""Formulas as clauses, with one Boolean variable for each value of each variable.

A formula becomes a circuit, and each gate gets only the clauses by which it implies its function (Plaisted and
Greenbaum). Every model of the clauses then satisfies the formulas, and every solution extends to a model.
"""

import itertools
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from riskbound.plugin import (
    Assignment,
    Builder,
    Formula,
    Not,
    Or,
    Problem,
    Rows,
    Slot,
    TemporalNetwork,
    Within,
    conjuncts,
    negation,
)
from riskbound_plugins.common.sat.gates import Gate, Gates
from riskbound_plugins.common.sat.interface import Clause

_MOST_PAIRWISE = 50


class SatEncoding:
    """Clauses go to `add` as they are made, so formulas can follow at any time."""

    def __init__(self, sizes: Mapping[str, int], add: Callable[[Clause], object]) -> None:
        self.add = add
        self.gates = Gates(0)
        self.builder = Builder(self.gates, sizes)
        add([self.gates.true.literal])
        for name, size in sizes.items():
            self.gates.values[name] = self.one_of(size)

    def one_of(self, size: int) -> list[Gate]:
        """Fresh gates of which exactly one holds."""
        if size <= 2:
            first = self.gates.fresh() if size == 2 else self.gates.true
            self.add([first.literal, -first.literal])  # so that the solver's models name it
            return [first, ~first][:size]
        values = [self.gates.fresh() for _ in range(size)]
        literals = [value.literal for value in values]
        self.add(literals)
        self._at_most_one(literals)
        return values

    def _at_most_one(self, literals: Sequence[int]) -> None:
        if len(literals) <= _MOST_PAIRWISE:
            for first, second in itertools.combinations(literals, 2):
                self.add((-first, -second))
            return
        # A chain takes linear space: each link holds once any literal up to it does.
        earlier = literals[0]
        for literal in literals[1:]:
            so_far = self.gates.fresh().literal
            self.add((-earlier, -literal))
            self.add((-earlier, so_far))
            self.add((-literal, so_far))
            earlier = so_far

    def implying(self, gate: Gate) -> int:
        """A literal that can be true only where the gate is."""
        for clause in self.gates.support(gate):
            self.add(clause)
        return gate.literal

    def literal(self, formula: Formula) -> int:
        """A literal that can be true only where the formula holds."""
        return self.implying(self.builder(formula))

    def require(self, formulas: Iterable[Formula], unless: Sequence[int] = ()) -> None:
        """The formulas hold, or one of the literals does."""
        sums = []  # built together at the end, so that they can share running totals
        for formula in conjuncts(*formulas):
            if isinstance(formula, Within):
                sums.append(formula)
            elif isinstance(formula, Not) and isinstance(formula.operand, Rows):
                self._forbid_rows(formula.operand, unless)
            elif isinstance(formula, Or):
                self.add([*unless, *map(self.literal, formula.parts)])
            else:
                self.add([*unless, self.literal(formula)])
        for _, gate in self.builder.conjuncts(sums):
            self.add([*unless, self.implying(gate)])

    def _forbid_rows(self, table: Rows, unless: Sequence[int]) -> None:
        columns = [self.gates.values[name] for name in table.variables]
        for row in sorted(table.rows):
            differs = [-column[index].literal for column, index in zip(columns, row, strict=True)]
            self.add([*unless, *differs])

    def require_possible(self, slots: Iterable[Slot]) -> None:
        """No slot, each without conditions, takes a value whose weight is 0."""
        for slot in slots:
            unmatched = self.gates.true
            for guard, row in slot.rows:
                for value, weight in zip(self.gates.values[slot.name], row, strict=True):
                    if not weight:
                        row_applies = unmatched & self.builder(guard)
                        self.add([self.implying(~row_applies), -value.literal])
                unmatched &= ~self.builder(guard)

    def assignment(self, true_literals: Collection[int]) -> dict[str, int]:
        """Each variable's value index in a model. One that the model leaves out gets the first."""
        assignment = dict.fromkeys(self.gates.values, 0)
        for name, values in self.gates.values.items():
            for index, value in enumerate(values):
                if value.literal in true_literals:
                    assignment[name] = index
                    break
        return assignment

    def exclude(self, assignment: Assignment) -> None:
        """Later models must differ from the assignment in at least one of its variables."""
        self.add([-self.gates.values[name][index].literal for name, index in assignment.items()])

    def rejects_timing(self, problem: Problem, assignment: Assignment) -> bool:
        """Whether the assignment lacks a schedule. If so, its negative cycle is ruled out from now on."""
        cycle = TemporalNetwork(problem.links).under(assignment).schedule()
        if isinstance(cycle, dict):
            return False
        self.add([self.literal(negation(link.guard)) for link in cycle])
        return True


def encode_decisions(problem: Problem, add: Callable[[Clause], object]) -> SatEncoding:
    """Everything but the links, which are checked lazily, and the costs."""
    encoding = SatEncoding(problem.sizes, add)
    encoding.require_possible(problem.without_conditionals().slots)
    encoding.require(rule.formula for rule in problem.rules)
    return encoding
