"""One point in the execution of a policy."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from riskbound.errors import HistoryError, brief, listing
from riskbound.language.domains import Domain, Value
from riskbound.logic.nodes import TRUE
from riskbound.logic.truth import holds
from riskbound.policy.table import ValueTable
from riskbound.problem import Problem, Slot
from riskbound.schedules import Time, earliest_times, in_units
from riskbound.tolerance import TIE, acceptable


class Step(NamedTuple):
    slot: Slot
    domain: Domain


class Course:
    """What every state of one policy shares."""

    def __init__(self, problem: Problem, domains: Mapping[str, Domain], table: ValueTable) -> None:
        self.problem, self.domains, self.table = problem, domains, table
        self.steps = [Step(slot, domains[slot.name]) for slot in problem.slots]
        self.names = [step.slot.name for step in self.steps]

    def assignment(self, indices: tuple[int, ...]) -> dict[str, int]:
        return dict(zip(self.names, indices, strict=False))


class State:
    """A history and what follows from it. `after` gives a new state and leaves this one as it is."""

    __slots__ = ("_course", "_cursor", "_indices", "_step")

    def __init__(self, course: Course, cursor: Any, indices: tuple[int, ...]) -> None:
        self._step: Step | None = None
        for position in range(len(indices), len(course.steps)):
            step = course.steps[position]
            if step.slot.active is TRUE or holds(step.slot.active, course.assignment(indices)):
                self._step = step
                break
            cursor, indices = course.table.step(cursor, position, step.slot.size), (*indices, step.slot.size)
        self._course, self._cursor, self._indices = course, cursor, indices

    def after(self, value: Value) -> "State":
        """The state once `next` has this value, whether the policy would have chosen it or not."""
        if self._step is None:
            raise HistoryError("the history is complete; no variable is left to take a value")
        slot, domain = self._step
        index = domain.index(value)
        if index is None:
            index = _index_of_word(slot.name, domain, value)
        cursor = self._course.table.step(self._cursor, len(self._indices), index)
        return State(self._course, cursor, (*self._indices, index))

    @property
    def next(self) -> str | None:
        """The next active variable; None once the history is complete."""
        return None if self._step is None else self._step.slot.name

    @property
    def history(self) -> dict[str, Value]:
        taken = zip(self._course.steps, self._indices, strict=False)
        return {slot.name: domain.values[index] for (slot, domain), index in taken if index < slot.size}

    @property
    def success_probability(self) -> float:
        """The probability of success from here on, if the policy is followed."""
        return self._course.table.success(self._cursor, len(self._indices))

    @property
    def within_risk_bound(self) -> bool:
        """False when success is now impossible, or riskier than the model's bound allows."""
        return acceptable(self.success_probability, self._course.problem.risk_bound)

    @property
    def options(self) -> dict[Value, float] | None:
        """Each value's success probability, when `next` is a decision."""
        if self._step is None or self._step.slot.kind != "decision":
            return None
        values = self._course.table.options(self._cursor, len(self._indices), self._step.slot.size)
        return dict(zip(self._step.domain.values, values, strict=True))

    @property
    def best(self) -> Value | None:
        """The policy's choice, when `next` is a decision."""
        if self._step is None or self._step.slot.kind != "decision":
            return None
        table, position = self._course.table, len(self._indices)
        index = table.choice(self._cursor, position)
        if index is None:
            values = table.options(self._cursor, position, self._step.slot.size)
            index, enough = 0, max(values) * (1 - TIE)
            while values[index] < enough:
                index += 1
        return self._step.domain.values[index]

    @property
    def safe_options(self) -> tuple[Value, ...] | None:
        """The options within the risk bound, when `next` is a decision. Empty when none is."""
        options, bound = self.options, self._course.problem.risk_bound
        return None if options is None else tuple(value for value in options if acceptable(options[value], bound))

    @property
    def outcomes(self) -> dict[Value, float] | None:
        """Each value's probability, when `next` is a chance variable."""
        if self._step is None or self._step.slot.kind != "chance":
            return None
        assignment = self._course.assignment(self._indices)
        row = next(row for guard, row in self._step.slot.rows if holds(guard, assignment))
        return dict(zip(self._step.domain.values, row, strict=True))

    def schedule(self) -> dict[str, Time] | None:
        """Each event's earliest time, exactly, for a complete history. None when it has no schedule."""
        if self._step is not None:
            raise HistoryError(f"a schedule needs a complete history, and {self.next} has no value yet")
        problem, assignment = self._course.problem, self._course.assignment(self._indices)
        times = earliest_times(link for link in problem.links if holds(link.guard, assignment))
        return in_units(times, problem.tick) if isinstance(times, dict) else None

    def __repr__(self) -> str:
        return f"<State after {self.history}>"


def _index_of_word(name: str, domain: Domain, value: object) -> int:
    """Matches by spelling, so that "3" from a command line and numpy's integers both work."""
    word = str(value).lower() if isinstance(value, bool) else str(value)
    for index, known in enumerate(domain.values):
        if str(known) == word:
            return index
    raise HistoryError(f"{brief(value)} is not a value of {name} ({listing(domain.values)})")
