"""One point in the execution of a policy."""

import math
from collections.abc import Sequence
from fractions import Fraction
from operator import attrgetter
from typing import Any, NamedTuple

from riskbound.answers.policy.course import Course, Step
from riskbound.base.errors import HistoryError, listing
from riskbound.base.tolerance import at_least
from riskbound.logic.truth import holds
from riskbound.model.language.domains import Value
from riskbound.problem.timing.schedules import Time, earliest_times


class Point(NamedTuple):
    """Where a state stands: the table's cursor, the value indices so far, and the success that is needed from there."""

    course: Course
    cursor: Any
    indices: tuple[int, ...]
    needed: float

    @property
    def position(self) -> int:
        """How many variables have a value, inactive ones included."""
        return len(self.indices)

    def accepts(self, success: float) -> bool:
        """Whether this chance of success is within what may be risked here."""
        return success > 0 and (self.course.problem.risk_bound is None or at_least(success, self.needed))


class State:
    """One history of a policy, with the options and the odds that follow it.

    Get one from `Policy.start` or `Policy.after`. It is immutable, so you can try several futures from the same state.

    Examples:
        >>> route = rb.decision("route", ["bridge", "ferry"])
        >>> delay = rb.chance("delay", ["no", "yes"], [(route == "ferry", [0.5, 0.5]), (None, [0.75, 0.25])])
        >>> state = rb.solve(rb.Model([route, delay], [delay == "no"])).policy.start()
        >>> state.next, state.best, state.options
        ('route', 'bridge', {'bridge': 0.75, 'ferry': 0.5})
        >>> state.after("ferry").outcomes
        {'no': 0.5, 'yes': 0.5}
    """

    __slots__ = ("_course", "_cursor", "_indices", "_needed", "_step")

    def __init__(self, course: Course, cursor: Any, indices: tuple[int, ...], needed: float) -> None:
        self._step: Step | None = None
        # Pass over what is inactive, and make the choices that a preparation added, up to the user's next variable.
        for position in range(len(indices), len(course.steps)):
            step = course.steps[position]
            active = step.always or course.may_be_active(cursor, indices)
            if active and step.slot.name in course.own:
                self._step = step
                break
            index = course.best_index(cursor, position) if active else step.slot.size
            cursor = course.table.step(cursor, position, index)
            indices = (*indices, index)
        self._course = course
        self._cursor = cursor
        self._indices = indices
        self._needed = needed

    def after(self, value: Value | None) -> "State":
        """Give the variable `next` a value, whether the policy would have chosen it or not.

        Args:
            value: One of its domain. None says that it turned out inactive, where `outcomes` has that key.

        Returns:
            A new state. This one stays as it is.

        Raises:
            HistoryError: The history is complete, the value is not in the domain, or hidden variables make it
                impossible.
        """
        step = self._step
        if step is None:
            raise HistoryError("the history is complete; no variable is left to take a value")
        slot = step.slot
        if isinstance(value, dict):
            raise HistoryError(f"a state takes one value, that of {slot.name}; Policy.after takes a mapping")
        if value is None and step.veiled and slot.kind == "chance":
            index = slot.size
        else:
            index = step.domain.index_of_word(slot.name, value)
        course = self._course
        position = len(self._indices)
        cursor = course.table.step(self._cursor, position, index)
        needed = self._needed
        if slot.kind == "chance":
            if course.hidden and not course.is_possible(self._cursor, self._indices, index):
                raise HistoryError(f"{slot.name} = {value} is impossible after this history")
            if course.budgeted:  # each outcome gets the same margin, so that together they meet what was needed
                needed += course.table.success(cursor, position + 1) - self.success_probability
        return State(course, cursor, (*self._indices, index), needed)

    def at(self, time: float | Fraction) -> "State":
        """Tell a policy that watches the clock what time it is.

        Until then, the figures are means over the durations, and `best` is the choice at the median time.

        Args:
            time: When the event named by `clock` came, counted from the plan's first event in the model's unit.

        Returns:
            A new state with the same history.

        Raises:
            HistoryError: `clock` is None, or the time is negative or not finite.

        Examples:
            >>> state = rb.solve("examples/delivery.yaml").policy.after({"road[0]": "town"})
            >>> state.clock, state.at(20).best, state.at(25).best
            ('stop[1]', 'ring', 'town')
        """
        table = self._course.clocked
        if table is None or self.clock is None:
            raise HistoryError("the policy does not look at the clock here")
        if not 0 <= time < math.inf:
            raise HistoryError(f"the time of {self.clock} must be a finite number, 0 or more")
        cursor = table.read(self._cursor, table.stages[len(self._indices)], Fraction(str(time)))
        return State(self._course, cursor, self._indices, self._needed)

    @property
    def clock(self) -> str | None:
        """The event whose time the next choice and the success probability depend on, or None. See `at`."""
        course = self._course
        if self._step is None or course.timing is None or course.clocked is None:
            return None
        stage = course.clocked.stages[len(self._indices)]
        return course.timing.stages[stage].entry if 0 < stage < len(course.timing.stages) else None

    @property
    def next(self) -> str | None:
        """The name of the variable that gets its value next, or None once the history is complete.

        Hidden and inactive variables are passed over.
        """
        return None if self._step is None else self._step.slot.name

    @property
    def history(self) -> dict[str, Value]:
        """The values so far by name, in their order. Inactive variables are left out."""
        return self._course.own_values(self._course.assignment(self._indices))

    @property
    def success_probability(self) -> float:
        """The probability of success from here on, if the policy is followed."""
        return self._course.table.success(self._cursor, len(self._indices))

    @property
    def expected_cost(self) -> float | None:
        """The expected cost of what this history has not settled yet; None for a model without costs.

        It is None too where failure is possible, if the solve warned that it gives no costs there.
        """
        table = self._course.table
        # Variables that were passed over at the start have settled nothing.
        cost = table.cost(self._cursor, len(self._indices)) if self.history else table.cost(table.root, 0)
        return None if cost is None or math.isnan(cost) else cost

    @property
    def risk_budget(self) -> float | None:
        """The probability of failure that may be risked from here on, or None if the model has no risk bound.

        It is the model's bound or, with costs, this history's share of it.
        """
        if not self._course.budgeted:
            return self._course.problem.risk_bound
        return min(1.0, max(0.0, 1 - self._needed))

    @property
    def within_risk_bound(self) -> bool:
        """False when success is now impossible, or riskier than the risk budget allows."""
        return point_of(self).accepts(self.success_probability)

    @property
    def options(self) -> dict[Value, float] | None:
        """Each option's probability of success, if the policy takes over after it. None unless `next` is a decision."""
        if self._step is None or self._step.slot.kind != "decision":
            return None
        values = self._course.table.options(self._cursor, len(self._indices), self._step.slot.size)
        return dict(zip(self._step.domain.values, values, strict=True))

    @property
    def best(self) -> Value | None:
        """The policy's choice. None unless `next` is a decision."""
        if self._step is None or self._step.slot.kind != "decision":
            return None
        return self._step.domain.values[self._course.best_index(self._cursor, len(self._indices))]

    @property
    def safe_options(self) -> tuple[Value, ...] | None:
        """The options that keep within the risk budget, which may be none. None unless `next` is a decision."""
        options = self.options
        if options is None:
            return None
        point = point_of(self)
        return tuple(value for value, success in options.items() if point.accepts(success))

    @property
    def outcomes(self) -> dict[Value | None, float] | None:
        """Each value's probability. None unless `next` is a chance variable.

        The key None stands for its being inactive, where hidden variables decide that.
        """
        step = self._step
        if step is None or step.slot.kind != "chance":
            return None
        row = self._course.chances(self._cursor, self._indices)
        values: Sequence[Value | None] = [*step.domain.values, None] if step.veiled else step.domain.values
        return dict(zip(values, row, strict=False))

    def schedule(self) -> dict[str, Time] | None:
        """Time the events of a complete history.

        Returns:
            Each event's earliest time, exactly. None if the temporal constraints of this history cannot all be met.

        Raises:
            HistoryError: The history is not complete, or hidden variables or uncertain durations leave the times open.
        """
        if self._step is not None:
            raise HistoryError(f"a schedule needs a complete history, and {self.next} has no value yet")
        unknown = self._course.veiled_in_timing()
        if unknown:
            raise HistoryError(f"the schedule depends on {listing(unknown)}, which this history does not show")
        problem = self._course.problem
        assignment = self._course.assignment(self._indices)
        links = [link for link in problem.links if holds(link.guard, assignment)]
        if any(link.contingent for link in links):
            raise HistoryError("uncertain durations leave no fixed schedule; an Executive times events as they unfold")
        times = earliest_times(links)
        return problem.in_units(times) if isinstance(times, dict) else None

    def __repr__(self) -> str:
        return f"<State after {self.history}>"


_PARTS = attrgetter("_course", "_cursor", "_indices", "_needed")


def point_of(state: State) -> Point:
    """What a state is made of. It is no part of the public interface."""
    return Point(*_PARTS(state))
