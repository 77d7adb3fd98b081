"""Follows a policy through the model's worlds, hidden variables included."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from riskbound.answers.policy.course import Course
from riskbound.logic.truth import Assignment
from riskbound.problem.problem import Problem


class Move(NamedTuple):
    taken: int
    probability: float
    cursor: Any


class Walker:
    """`forced` overrides the policy's choice of some decisions, and `problem` the world that it acts in."""

    def __init__(self, course: Course, forced: Mapping[str, int] | None = None, problem: Problem | None = None) -> None:
        self.course, self.forced = course, forced or {}
        self.slots = (problem or course.problem).without_conditionals().slots
        self.positions = {name: position for position, name in enumerate(course.names)}
        self._last_read = {name: depth for depth, slot in enumerate(self.slots) for name in slot.parents}

    def still_read(self, name: str, depth: int) -> bool:
        """Whether a guard of a variable after this depth reads it."""
        return self._last_read.get(name, -1) > depth

    def moves(self, depth: int, cursor: Any, assignment: Assignment) -> Iterator[Move]:
        """The possible values of the variable at this depth of the order."""
        slot, table = self.slots[depth], self.course.table
        weights, position = slot.weights(assignment), self.positions.get(slot.name)
        if position is None:
            yield from (Move(index, weight, cursor) for index, weight in enumerate(weights) if weight)
        elif slot.kind == "chance":
            yield from (Move(k, weight, table.step(cursor, position, k)) for k, weight in enumerate(weights) if weight)
        else:
            told = index = slot.size - 1
            if weights[0] or self.course.steps[position].veiled:
                told = self.forced[slot.name] if slot.name in self.forced else self.course.best_index(cursor, position)
                index = told if weights[0] else index
            yield Move(index, 1.0, table.step(cursor, position, told))
