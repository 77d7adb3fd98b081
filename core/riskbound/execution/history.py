"""The values known during an execution, which may arrive out of the policy's order."""

from collections.abc import Mapping

from riskbound.errors import HistoryError, brief, suggestion
from riskbound.execution.script import Script
from riskbound.language.domains import Value
from riskbound.logic.truth import holds
from riskbound.policy.state import State


class History:
    """`state` has consumed the order up to its first unknown variable; `early` holds what is known past that."""

    def __init__(self, script: Script) -> None:
        self.script, self.course = script, script.course
        self.state = script.policy.start()
        self.early: dict[str, Value | None] = {}
        self.told: dict[str, int] = {}  # hidden variables that were seen after all; they only help with timing

    @property
    def position(self) -> int:
        return len(self.state._indices)

    def check(self, name: str, value: Value | None) -> int:
        """The value's index. Raises before anything has changed."""
        if name not in self.course.own:
            raise HistoryError(f"unknown variable {brief(name)}{suggestion(name, self.course.own)}")
        if self.script.positions.get(name, self.position) < self.position or name in self.early:
            raise HistoryError(f"{name} is inactive or already has a value")
        domain = self.course.domains[name]
        return len(domain.values) if value is None and domain.conditional else domain.index_of_word(name, value)

    def learn(self, values: Mapping[str, Value | None]) -> None:
        """All of the values or, on an error, none."""
        indices = {name: self.check(name, value) for name, value in values.items()}
        early = self.early | {name: value for name, value in values.items() if name in self.script.positions}
        state = self.state
        while state.next in early:
            state = state.after(early.pop(state.next))
        self.state, position = state, len(state._indices)
        self.early = {name: value for name, value in early.items() if self.script.positions[name] >= position}
        self.told |= {name: index for name, index in indices.items() if name not in self.script.positions}

    def known(self) -> dict[str, int]:
        early = {
            name: self.course.domains[name].index_of_word(name, v) for name, v in self.early.items() if v is not None
        }
        return self.course.assignment(self.state._indices) | early | self.told

    def options(self) -> dict[Value, float]:
        """The next decision's success probabilities, given the observations that came early too."""
        options = self.state.options or {}
        return {value: self._prospect(self.state.after(value)) for value in options} if self.early else options

    def success(self) -> float:
        if not self.early:
            return self.state.success_probability
        return max(self.options().values()) if self.state.options else self._prospect(self.state)

    def _prospect(self, start: State) -> float:
        last = max(map(self.script.positions.__getitem__, self.early))
        mass = won = 0.0
        pending = [(start, 1.0)]
        while pending:
            state, weight = pending.pop()
            if state.next is None or len(state._indices) > last:
                mass, won = mass + weight, won + weight * state.success_probability
            elif (outcomes := state.outcomes) is None:
                pending.append((state.after(self.early.get(state.next, state.best)), weight))
            else:
                wanted = {str(self.early[state.next])} if state.next in self.early else set(map(str, outcomes))
                pending += [
                    (state.after(value), weight * p) for value, p in outcomes.items() if p and str(value) in wanted
                ]
        return won / mass if mass else 0.0

    def likeliest_success(self) -> dict[str, int]:
        """A complete assignment: what is known, then the policy's choices and the outcomes likeliest to succeed."""
        course, table, cursor = self.course, self.course.table, self.state._cursor
        assignment = self.known()
        for position in range(self.position, len(course.steps)):
            step = course.steps[position]
            slot = step.slot
            if not (step.always or step.veiled or holds(slot.active, assignment)):
                index = slot.size
            elif slot.name in assignment:
                index = assignment[slot.name]
            elif slot.kind == "decision":
                index = course.best_index(cursor, position)
            else:
                row = table.chances(cursor, position) or slot.weights(assignment)
                prospects = [
                    p * success for p, success in zip(row, table.options(cursor, position, len(row)), strict=True)
                ]
                index = prospects.index(max(prospects))
            assignment[slot.name], cursor = index, table.step(cursor, position, index)
        return assignment | {name: self._likeliest_value(name) for name in self.script.hidden if name not in self.told}

    def _likeliest_value(self, hidden: str) -> int:
        from riskbound.inference.posterior import posterior

        seen = {name: value for name, value in self.state.history.items() if name not in self.course.veiled}
        belief = list(posterior(self.script.policy, hidden, seen).probabilities.values())
        return belief.index(max(belief))
