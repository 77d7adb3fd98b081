"""An algebra whose functions are gates of a circuit, written out as clauses."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence


class Gate:
    """A literal of the circuit. Each literal has one object, so identity is equality."""

    __slots__ = ("circuit", "literal", "opposite")
    opposite: Gate

    def __init__(self, circuit: Gates, literal: int) -> None:
        self.circuit, self.literal = circuit, literal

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
        self._gates: dict[tuple[int, int], Gate] = {}
        self._operands: dict[int, tuple[int, int]] = {}

    def fresh(self) -> Gate:
        self.count += 1
        positive, negative = Gate(self, self.count), Gate(self, -self.count)
        positive.opposite, negative.opposite = negative, positive
        return positive

    def conjoin(self, left: Gate, right: Gate) -> Gate:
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
        if all(branch is branches[0] for branch in branches):
            return branches[0]
        flipped = branches.count(self.true) > branches.count(self.false)  # the values partition, so either will do
        result = self.false
        for value, branch in zip(self.values[variable], branches, strict=True):
            result |= value & (~branch if flipped else branch)
        return ~result if flipped else result

    def clauses(self, required: Iterable[Gate]) -> Iterator[Sequence[int]]:
        """Clauses that require the gates."""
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
            if abs(literal) in self._operands and literal not in self._supported:
                self._supported.add(literal)
                left, right = self._operands[abs(literal)]
                yield from ((-literal, left), (-literal, right)) if literal > 0 else [(-literal, -left, -right)]
                pending += (left, right) if literal > 0 else (-left, -right)
