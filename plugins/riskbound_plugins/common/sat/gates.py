"""An algebra whose functions are gates of a circuit, written out as clauses.

AND is the only kind of gate: NOT flips a literal, and OR follows by De Morgan. Equal gates are made once.
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterable, Iterator, Sequence

_LONG_RUN = 64


class Gate:
    """A literal of the circuit. Each literal has one object, so identity is equality."""

    __slots__ = ("circuit", "literal", "opposite")
    opposite: Gate

    def __init__(self, circuit: Gates, literal: int) -> None:
        self.circuit = circuit
        self.literal = literal

    def __and__(self, other: Gate) -> Gate:
        return self.circuit.conjoin(self, other)

    def __or__(self, other: Gate) -> Gate:
        return self.circuit.conjoin(self.opposite, other.opposite).opposite

    def __invert__(self) -> Gate:
        return self.opposite


class Gates:
    """Inputs are variables 1 to `inputs`; each AND gate is one more. `values` says where a variable has each value."""

    def __init__(self, inputs: int) -> None:
        self.count = 0
        self.inputs = [self.fresh() for _ in range(inputs)]
        self.true = self.fresh()
        self.false = ~self.true
        self.values: dict[str, Sequence[Gate]] = {}
        self._supported: set[int] = set()
        self._ladders: dict[int, tuple[Sequence[Gate], list[Gate]]] = {}  # with the values, to keep their id
        self._gates: dict[tuple[int, int], Gate] = {}
        self._operands: dict[int, tuple[int, int]] = {}

    def fresh(self) -> Gate:
        """The positive literal of a new Boolean variable, which nothing constrains yet."""
        self.count += 1
        positive = Gate(self, self.count)
        negative = Gate(self, -self.count)
        positive.opposite = negative
        negative.opposite = positive
        return positive

    def conjoin(self, left: Gate, right: Gate) -> Gate:
        """The AND of two gates. Constants, repeats and opposites need no new one."""
        if left is self.false or right is self.false or left is right.opposite:
            return self.false
        if left is self.true or left is right:
            return right
        if right is self.true:
            return left
        key = min(left.literal, right.literal), max(left.literal, right.literal)
        if key not in self._gates:
            self._gates[key] = self.fresh()
            self._operands[self.count] = key
        return self._gates[key]

    def select(self, variable: str, branches: Sequence[Gate]) -> Gate:
        """The gate that is `branches[i]` where the variable has value index i."""
        if all(branch is branches[0] for branch in branches):
            return branches[0]
        # Exactly one value holds, so the negation may be built instead. False branches cost no gates.
        flipped = branches.count(self.true) > branches.count(self.false)
        result = self.false
        start = 0
        for branch, run in itertools.groupby(branches):
            end = start + len(list(run))
            wanted = ~branch if flipped else branch
            for where in self._covering(self.values[variable], start, end):
                result |= where & wanted
            start = end
        return ~result if flipped else result

    def _covering(self, values: Sequence[Gate], start: int, end: int) -> Sequence[Gate]:
        """Gates of which one holds just where the value is in a range. A long one takes two rungs of a ladder."""
        if end - start < _LONG_RUN:
            return values[start:end]
        if id(values) not in self._ladders:
            self._ladders[id(values)] = values, list(itertools.accumulate(values, operator.or_, initial=self.false))
        below = self._ladders[id(values)][1]
        return [below[end] & ~below[start]]

    def clauses(self, required: Iterable[Gate]) -> Iterator[Sequence[int]]:
        """Clauses that can be satisfied exactly where all the required gates hold."""
        for gate in (self.true, *required):
            yield [gate.literal]
            yield from self.support(gate)

    def support(self, gate: Gate) -> Iterator[Sequence[int]]:
        """The clauses, of those not given yet, by which the gate's literal implies its function.

        Leaving out the converse makes the literal of an unneeded gate pure, so that a search drops it.
        """
        pending = [gate.literal]
        while pending:
            literal = pending.pop()
            if abs(literal) not in self._operands or literal in self._supported:
                continue
            self._supported.add(literal)
            left, right = self._operands[abs(literal)]
            if literal > 0:
                yield -literal, left
                yield -literal, right
                pending += (left, right)
            else:
                yield -literal, -left, -right
                pending += (-left, -right)
