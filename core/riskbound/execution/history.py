"""The values known during an execution, which may arrive out of the policy's order."""

import operator
from collections.abc import Mapping
from decimal import Decimal, localcontext
from fractions import Fraction

from riskbound.answers.policy.state import State, point_of
from riskbound.base.errors import HistoryError, brief, suggestion
from riskbound.base.tolerance import WIDE_DECIMALS
from riskbound.execution.script import Script
from riskbound.logic.truth import Masks, holds, masks_given
from riskbound.model.language.domains import Value


class History:
    """`state` has consumed the order up to its first unknown variable; `early` holds what is known past that."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self.course = script.course
        self.state = script.policy.start()
        self.early: dict[str, Value | None] = {}
        self.told: dict[str, int] = {}  # hidden variables that were seen after all; they only help with timing
        self._switched: dict[int, Value] = {}  # by position, the decisions that early news has changed
        self.entered: list[Fraction] = []  # when each stage so far began, if the policy watches the clock

    @property
    def position(self) -> int:
        """The place in the order of the first variable that is still unknown."""
        return point_of(self.state).position

    def check(self, name: str, value: Value | None) -> int:
        """The value's index. Raises HistoryError if the variable cannot take it now."""
        if name not in self.course.own:
            raise HistoryError(f"unknown variable {brief(name)}{suggestion(name, self.course.own)}")
        positions = self.script.positions
        is_passed = name in positions and positions[name] < self.position
        if is_passed or name in self.early:
            raise HistoryError(f"{name} is inactive or already has a value")
        domain = self.course.domains[name]
        if value is None and domain.conditional:
            return len(domain.values)
        return domain.index_of_word(name, value)

    def learn(self, values: Mapping[str, Value | None]) -> None:
        """Take in all of the values or, on an error, none."""
        positions = self.script.positions
        early = dict(self.early)
        told = {}
        for name, value in values.items():
            index = self.check(name, value)
            if name in positions:
                early[name] = value
            else:
                told[name] = index
        state = self.state
        while state.next in early:
            state = state.after(early.pop(state.next))
        self.state = state
        position = self.position
        self.early = {name: value for name, value in early.items() if positions[name] >= position}
        self.told |= told
        self._read_clock()

    def enter_stage(self, time: Fraction) -> None:
        """The next stage has begun, this long after the first."""
        self.entered.append(time)
        self._read_clock()

    def _read_clock(self) -> None:
        table, point = self.script.clocked, point_of(self.state)
        if table is None:
            return
        stages = table.stages_at(point.position)
        stage = min(stages[-1], len(self.entered) - 1)
        if stage in stages:
            cursor = table.read(point.cursor, stage, self.entered[stage])
            self.state = State(self.course, cursor, point.indices, point.needed)

    def is_hopeless(self) -> bool:
        """Whether success is ruled out. What a clocked table gives is only a lower bound, so there time is left out."""
        if table := self.script.clocked:
            return not table.graph.success(point_of(self.state).cursor.node, self.position)
        return not self.success()

    def known(self) -> dict[str, int]:
        """The value index of every variable that is known, in turn or out of it."""
        known = self.course.assignment(point_of(self.state).indices)
        for name, value in self.early.items():
            if value is not None:
                known[name] = self.course.domains[name].index_of_word(name, value)
        known.update(self.told)
        return known

    def masks(self, news: Mapping[str, Value | None] | None = None) -> Masks:
        """The values that each variable may still have, given some news too. What is veiled may have any."""
        known = self.known() | {name: self.check(name, value) for name, value in (news or {}).items()}
        sure = {name: known[name] for name in known.keys() - (self.course.veiled - self.told.keys())}
        return masks_given(sure, self.course.problem.sizes)

    def known_after(self, value: Value) -> dict[str, int]:
        """What would be known once the next variable has this value."""
        return self.known() | self.course.assignment(point_of(self.state.after(value)).indices)

    @property
    def saves_cost_by_risk(self) -> bool:
        """Whether the policy takes a risk here on purpose, so that a likelier option is not a better one."""
        return self.course.budgeted and self.state.within_risk_bound

    def choice(self) -> Value | None:
        """The value that the next decision is to take."""
        return self._switched.get(self.position, self.state.best)

    def switch(self, value: Value) -> None:
        """Let the next decision take this value in place of the policy's."""
        self._switched[self.position] = value

    def options(self) -> dict[Value, float]:
        """The next decision's success probabilities, given the observations that came early too."""
        options = self.state.options or {}
        if not self.early:
            return options
        return {value: self._prospect(self.state.after(value)) for value in options}

    def success(self) -> float:
        """The probability of success from here on, given all that is known."""
        if not self.early:
            return self.state.success_probability
        choice = self.choice()
        return self._prospect(self.state if choice is None else self.state.after(choice))

    def _prospect(self, start: State) -> float:
        with localcontext(WIDE_DECIMALS):
            return self._mean_success(start)

    def _mean_success(self, start: State) -> float:
        """The mean over the histories that agree with the early news. Decimals keep their weights from underflow."""
        last = max(self.script.positions[name] for name in self.early)
        mass = won = Decimal(0)
        pending = [(start, Decimal(1))]
        while pending:
            state, weight = pending.pop()
            if state.next is None or point_of(state).position > last:
                mass += weight
                won += weight * Decimal(state.success_probability)
                continue
            outcomes = state.outcomes
            if outcomes is None:
                decided = self.early.get(state.next, state.best)
                pending.append((state.after(decided), weight))
                continue
            for value, probability in outcomes.items():
                agrees = state.next not in self.early or str(self.early[state.next]) == str(value)
                if probability and agrees:
                    pending.append((state.after(value), weight * Decimal(probability)))
        return min(1.0, float(won / mass)) if mass else 0.0

    def likeliest_success(self) -> dict[str, int]:
        """A complete assignment: what is known, then the policy's choices and the outcomes likeliest to succeed."""
        course, clocked = self.course, self.script.clocked
        table = course.table
        cursor = point_of(self.state).cursor
        assignment = self.known()
        for position in range(self.position, len(course.steps)):
            if table is clocked and clocked and clocked.stages[position] > cursor.stage:
                table, cursor = clocked.graph, cursor.node  # a stage whose start is not known yet is only guessed at
            step = course.steps[position]
            slot = step.slot
            if not (step.always or step.veiled or holds(slot.active, assignment)):
                index = slot.size
            elif slot.name in assignment:
                index = assignment[slot.name]
            elif position in self._switched:
                index = step.domain.index_of_word(slot.name, self._switched[position])
            elif slot.kind == "decision" and table is course.table:
                index = course.best_index(cursor, position)
            else:
                row = table.chances(cursor, position) if slot.kind == "chance" else None
                row = row or slot.weights(assignment)
                successes = table.options(cursor, position, len(row))
                prospects = [*map(operator.mul, row, successes)]
                index = self._likeliest(slot.name, prospects if any(prospects) else list(row))
            assignment[slot.name] = index
            cursor = table.step(cursor, position, index)
        for name in self.script.hidden:
            if name not in self.told:
                assignment[name] = self._likeliest(name, self._belief_in(name))
        return assignment

    def _likeliest(self, name: str, prospects: list[float]) -> int:
        expected = self.script.timing.expected.get(name)
        if expected is not None and any(prospects[expected : expected + 1]):
            return expected
        return prospects.index(max(prospects))

    def _belief_in(self, hidden: str) -> list[float]:
        from riskbound.framework.session import Session
        from riskbound.inference.posterior import infer

        seen = {name: value for name, value in self.state.history.items() if name not in self.course.veiled}
        posterior = infer(self.course.model, lambda: self.script.policy, hidden, seen, Session())
        return list(posterior.probabilities.values())
