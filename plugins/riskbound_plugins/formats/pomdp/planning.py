"""A POMDP as a planning problem, whose states each show one observation."""

from collections.abc import Sequence
from typing import NamedTuple

from riskbound import InputError, PlanningModel
from riskbound_plugins.formats.pomdp.tables import Pomdp, Table

# An observation follows an action, so before its first action a controller has seen nothing.
_NOTHING_YET = "(start)"


class _Situation(NamedTuple):
    """A state, and what was observed on entering it."""

    state: int
    seen: str


def planning_model(pomdp: Pomdp, goal: Sequence[str], objective: str, max_memory: int) -> PlanningModel:
    """The situations that can be reached from the start."""
    goal_states = {index for word in goal for index in pomdp.indices("states", word)}
    system = _System(pomdp)
    hopeful = system.states_leading_to(goal_states)
    initial = [_Situation(state, _NOTHING_YET) for state in sorted(pomdp.first_states())]
    situations = list(initial)
    reached = set(initial)
    entries = {}
    for situation in situations:  # the list grows as more are reached
        actions = {}
        for action, label in enumerate(system.actions):
            successors = system.successors(situation.state, action)
            actions[label] = [system.name(each) for each in successors]
            situations += [each for each in successors if each not in reached]
            reached.update(successors)
        if situation.state not in hopeful:
            actions = {}  # the run is lost either way, and this spares the search every way of wandering on
        entries[system.name(situation)] = {"observation": situation.seen, "actions": actions}
    return PlanningModel(
        entries,
        [system.name(each) for each in initial],
        [system.name(each) for each in situations if each.state in goal_states],
        objective=objective,
        max_memory=max_memory,
    )


class _System:
    def __init__(self, pomdp: Pomdp) -> None:
        self.states = list(pomdp.known("states"))
        self.actions = list(pomdp.known("actions"))
        self.observations = list(pomdp.known("observations"))
        self.moves = pomdp.transitions
        self.sights = pomdp.observations
        shown: list[set[int]] = [set() for _ in self.states]
        for (_, state), row in self.sights.rows.items():
            shown[state].update(row)
        self.is_plain = all(len(each) <= 1 for each in shown)

    def name(self, situation: _Situation) -> str:
        """The state's own name, where that says what is observed."""
        state = self.states[situation.state]
        if self.is_plain and situation.seen != _NOTHING_YET:
            return state
        return f"{state} | {situation.seen}"

    def states_leading_to(self, targets: set[int]) -> set[int]:
        """The states from which some run reaches one of the targets."""
        sources: list[set[int]] = [set() for _ in self.states]
        for (_, state), row in self.moves.rows.items():
            for after in row:
                sources[after].add(state)
        found = set(targets)
        pending = list(targets)
        while pending:
            fresh = sources[pending.pop()] - found
            found |= fresh
            pending += fresh
        return found

    def successors(self, state: int, action: int) -> list[_Situation]:
        """The situations that the action can lead to."""
        found = []
        for after in self._possible(self.moves, "T", action, state):
            for seen in self._possible(self.sights, "O", action, after):
                found.append(_Situation(after, self.observations[seen]))
        return found

    def _possible(self, table: Table, keyword: str, action: int, state: int) -> list[int]:
        """A row may be missing or all zero only where it cannot be reached."""
        row = table.rows.get((action, state))
        if not row:
            cause = f"the row {keyword}: {self.actions[action]} : {self.states[state]} is missing or sums to 0, not 1"
            raise InputError(cause, line=table.lines.get((action, state)))
        return sorted(row)
