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
        self.inputs = [self._fresh() for _ in range(inputs)]
        self.true = self._fresh()
        self.false = ~self.true
        self.values: dict[str, Sequence[Gate]] = {}
        self._gates: dict[tuple[int, int], Gate] = {}
        self._operands: dict[int, tuple[int, int]] = {}

    def _fresh(self) -> Gate:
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
            self._gates[key] = self._fresh()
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
        """Clauses that define the gates under the required ones, and require those."""
        pending = [gate.literal for gate in (self.true, *required)]
        yield from ([literal] for literal in pending)
        defined = set()
        while pending:
            gate = abs(pending.pop())
            if gate in self._operands and gate not in defined:
                defined.add(gate)
                left, right = self._operands[gate]
                yield from ((-gate, left), (-gate, right), (gate, -left, -right))
                pending += left, right
