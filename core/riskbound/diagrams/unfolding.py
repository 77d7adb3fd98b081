"""Walks the success diagram and the guards of the tables side by side, one variable at a time.

A state is the node reached in each diagram that still matters, so histories merge as soon as no later
table can tell them apart. Probabilities never enter a diagram.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskbound.diagrams.flat import FlatDiagram, Nodes
from riskbound.logic.builder import Builder
from riskbound.problem import Problem, Slot

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Layer:
    """For each state and each value of one user variable: the next state, and the weight of the step."""

    slot: Slot
    children: Nodes
    weights: Floats


@dataclass(frozen=True)
class Unfolding:
    layers: list[Layer]
    succeeded: NDArray[np.bool_]


def guard_functions(problem: Problem, builder: Builder) -> list[list[Any]]:
    """For each slot, the binary digits of the number of the row that applies."""
    digits_by_slot = []
    for slot in problem.slots:
        last = len(slot.rows) - 1
        digits = [builder.true if last >> place & 1 else builder.false for place in range(last.bit_length())]
        for number in reversed(range(last)):
            guard = builder(slot.rows[number][0])
            digits = [guard | rest if number >> place & 1 else ~guard & rest for place, rest in enumerate(digits)]
        digits_by_slot.append(digits)
    return digits_by_slot


def unfold(
    problem: Problem, diagram: FlatDiagram, guards: Sequence[Sequence[int]], progress: Callable[[int, int], None]
) -> Unfolding:
    """`guards` are the nodes of guard_functions; the diagram's first root is success."""
    walk = _Walk(diagram, guards)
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
        layers.append(Layer(slot, walk.merge(position).reshape(weights.shape), weights))
    return Unfolding(layers, walk.states[:, 0] == 1)


class _Walk:
    """`states` has a row for each state. Column 0 follows success; the others follow the guards in `roots`."""

    def __init__(self, diagram: FlatDiagram, guards: Sequence[Sequence[int]]) -> None:
        self.diagram, self.guards = diagram, guards
        self.states: Nodes = np.array([[diagram.roots[0]]], dtype=np.int32)
        self.roots: list[int] = []
        self.last_use = {root: position for position, roots in enumerate(guards) for root in roots if root > 1}
        self.starting: dict[int, list[int]] = {}
        for root in self.last_use:
            self.starting.setdefault(diagram.position(root), []).append(root)

    def truth(self, root: int) -> Nodes:
        return self.states[:, 1 + self.roots.index(root)] if root > 1 else np.full(len(self.states), root)

    def row_numbers(self, position: int) -> Nodes:
        numbers = np.zeros(len(self.states), dtype=np.int64)
        for place, root in enumerate(self.guards[position]):
            numbers += self.truth(root).astype(np.int64) << place
        return numbers

    def _following(self, position: int) -> Nodes:
        """The states after each value, indexed by state, value and column."""
        if fresh := self.starting.get(position):
            self.roots += fresh
            self.states = np.hstack([self.states, np.tile(np.array(fresh, dtype=np.int32), (len(self.states), 1))])
        following = self.diagram.advance(self.states.ravel(), position)
        return following.reshape(*self.states.shape, -1).transpose(0, 2, 1)

    def branch(self, position: int) -> None:
        following = self._following(position)
        self.states = following.reshape(-1, following.shape[2])

    def follow_auxiliary(self, position: int) -> Nodes:
        """Give an auxiliary variable the one value that does not fail, and return those values."""
        following = self._following(position)
        values: Nodes = (following[:, 1, 0] != 0).astype(np.int64)
        self.states = following[np.arange(len(values)), values]
        return values

    def merge(self, position: int) -> Nodes:
        """Drop the guards that no slot from `position` on reads, join equal states, and return their numbers."""
        kept = [column for column, root in enumerate(self.roots) if self.last_use[root] >= position]
        self.roots = [self.roots[column] for column in kept]
        states = self.states[:, [0, *(column + 1 for column in kept)]]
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
