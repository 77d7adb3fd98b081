"""Walks the success diagram and the guards of the tables side by side, one variable at a time.

A state is the node reached in each diagram that still matters, so histories merge as soon as no later
table can tell them apart. Probabilities never enter a diagram.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbound.plugin import Builder, Problem, Slot
from riskbound_plugins.common.diagrams.flat import FlatDiagram, Nodes
from riskbound_plugins.common.diagrams.money import Money

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Layer:
    """For each state and each value of one user variable: the next state, the step's weight, and what it costs."""

    slot: Slot
    children: Nodes
    weights: Floats
    paid: Floats


@dataclass(frozen=True)
class Unfolding:
    """`final` is each last state's probability of success; `upfront` is the cost that no variable changes."""

    layers: list[Layer]
    final: Floats
    upfront: Any
    money: Money


def needs_failing_outcomes(problem: Problem) -> bool:
    """Costs are paid in failing outcomes too, and beliefs are normalised over them."""
    return not problem.features.isdisjoint({"costs", "hidden"})


def guard_functions(problem: Problem, builder: Builder) -> list[list[Any]]:
    """For each slot, the binary digits of the number of the row that applies; for an auxiliary one, its definition."""
    digits_by_slot = []
    for slot in problem.slots:
        if slot.kind == "auxiliary":
            digits_by_slot.append([builder(slot.definition)] if needs_failing_outcomes(problem) else [])
            continue
        last = len(slot.rows) - 1
        digits = [builder.true if last >> place & 1 else builder.false for place in range(last.bit_length())]
        for number in reversed(range(last)):
            guard = builder(slot.rows[number][0])
            digits = [guard | rest if number >> place & 1 else ~guard & rest for place, rest in enumerate(digits)]
        digits_by_slot.append(digits)
    return digits_by_slot


def unfold(
    problem: Problem,
    diagram: FlatDiagram,
    guards: Sequence[Sequence[int]],
    charges: Mapping[int, Any],
    money: Money,
    progress: Callable[[int, int], None],
) -> Unfolding:
    """The diagram's first root is success. `guards` are the nodes of guard_functions; `charges` price nodes."""
    walk = _Walk(diagram, guards, charges, needs_failing_outcomes(problem))
    layers: list[Layer] = []
    slots, position = problem.slots, 0
    while position < len(slots):
        progress(position, len(slots))
        slot = slots[position]
        if slot.kind == "auxiliary":
            walk.follow_auxiliary(position)
            position += 1
            continue
        weights = np.array([row for _, row in slot.rows])[walk.row_numbers(position)]
        walk.branch(position)
        position += 1
        # The product over the auxiliary levels up to the next user variable is the path factor of this step.
        while position < len(slots) and slots[position].kind == "auxiliary":
            weights *= np.array(slots[position].rows[0][1])[walk.follow_auxiliary(position)].reshape(weights.shape)
            position += 1
        paid = walk.pay(money).reshape(weights.shape) if charges else np.broadcast_to(0.0, weights.shape)
        layers.append(Layer(slot, walk.merge(position).reshape(weights.shape), weights, paid))
    return Unfolding(layers, (walk.states[:, 0] == 1).astype(np.float64), charges.get(1, 0), money)


class _Column(NamedTuple):
    """A diagram that is being followed: a guard until its last use, or a charge until it is settled."""

    root: int
    amount: Any = 0


class _Walk:
    """`states` has a row for each state. Its first column follows success and the others follow `columns`."""

    def __init__(
        self, diagram: FlatDiagram, guards: Sequence[Sequence[int]], charges: Mapping[int, float], past_failure: bool
    ) -> None:
        self.diagram, self.guards, self.past_failure = diagram, guards, past_failure
        self.states: Nodes = np.array([[diagram.roots[0]]], dtype=np.int32)
        self.columns: list[_Column] = []
        self.last_use = {root: position for position, roots in enumerate(guards) for root in roots if root > 1}
        self.starting: dict[int, list[_Column]] = {}
        priced = [_Column(root, amount) for root, amount in charges.items() if root > 1 and amount]
        for column in [*map(_Column, self.last_use), *priced]:
            self.starting.setdefault(diagram.position(column.root), []).append(column)

    def truth(self, root: int) -> Nodes:
        return self.states[:, 1 + self.columns.index(_Column(root))] if root > 1 else np.full(len(self.states), root)

    def row_numbers(self, position: int) -> Nodes:
        numbers = np.zeros(len(self.states), dtype=np.int64)
        for place, root in enumerate(self.guards[position]):
            numbers += self.truth(root).astype(np.int64) << place
        return numbers

    def _following(self, position: int) -> Nodes:
        """The states after each value, indexed by state, value and column."""
        if fresh := self.starting.get(position):
            self.columns += fresh
            roots = np.array([column.root for column in fresh], dtype=np.int32)
            self.states = np.hstack([self.states, np.tile(roots, (len(self.states), 1))])
        following = self.diagram.advance(self.states.ravel(), position)
        return following.reshape(*self.states.shape, -1).transpose(0, 2, 1)

    def branch(self, position: int) -> None:
        following = self._following(position)
        self.states = following.reshape(-1, following.shape[2])

    def follow_auxiliary(self, position: int) -> Nodes:
        """Give an auxiliary variable its one value that does not fail, or that its guard gives, and return those."""
        following = self._following(position)
        values: Nodes = self.row_numbers(position) if self.past_failure else np.minimum(following[:, 1, 0], 1)
        self.states = following[np.arange(len(values)), values]
        return values

    def pay(self, money: Money) -> Floats:
        """The charges that have just become true in each state. They then count as false, so that states merge."""
        amounts = np.array([0, *(column.amount for column in self.columns)], dtype=money.dtype)
        due = (self.states == 1) & (amounts != 0)
        self.states = np.where(due, 0, self.states)
        paid: Floats = due @ amounts
        return paid

    def merge(self, position: int) -> Nodes:
        """Drop the columns that no longer matter, join equal states, and return their numbers."""
        kept = [
            number
            for number, column in enumerate(self.columns, 1)
            if (self.states[:, number].any() if column.amount else self.last_use[column.root] >= position)
        ]
        self.columns = [self.columns[number - 1] for number in kept]
        states = self.states[:, [0, *kept]]
        if not self.past_failure:
            states[states[:, 0] <= 1, 1:] = 0  # once success is settled, any row will do
        firsts, numbers = distinct_rows(states)
        self.states = states[firsts]
        return numbers


def distinct_rows(rows: Nodes) -> tuple[Nodes, Nodes]:
    """The index of one copy of each distinct row, and each row's number among those."""
    keys, span = np.zeros(len(rows), dtype=np.int64), 1
    for column, radix in zip(rows.T, (rows.max(axis=0) + 1).tolist(), strict=True):
        if span * radix >= 2**62:
            keys, span = np.unique(keys, return_inverse=True)[1], len(rows)
        keys, span = keys * radix + column, span * radix
    by_key = np.argsort(keys)
    ordered = keys[by_key]
    fresh = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    numbers = np.empty(len(rows), dtype=np.int32)
    numbers[by_key] = np.cumsum(fresh) - 1
    return by_key[fresh], numbers
