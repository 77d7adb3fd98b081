"""The planning model: a transition system whose states show only an observation."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from riskbound.base.errors import InputError, brief, suggestion
from riskbound.base.frozen import FrozenMap
from riskbound.base.upstairs import views
from riskbound.model import document, fields
from riskbound.model.stored import Stored

OBJECTIVES = ("eventual", "bounded", "repeated-eventual", "repeated-bounded")


class Situation(NamedTuple):
    """What the agent observes in a state, and the possible successors of each action that the state allows."""

    observation: str
    actions: Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class PlanningModel(Stored):
    """A problem of steering a system to a goal, when actions have uncertain effects and states can look alike.

    `solve` answers with a `Controller` that has the fewest memory states. The model is immutable, and each argument is
    also an attribute.

    Args:
        states: For each state's name, `{"observation": ..., "actions": {action: possible successors}}`. The controller
            sees only the observation. To take an action that the state lacks is to fail.
        initial: The states in which the system may start. There must be at least one.
        goal: The states to reach.
        objective: `"eventual"` asks to reach the goal with probability 1, and `"bounded"` in a bounded number of steps.
            `"repeated-eventual"` and `"repeated-bounded"` ask to do so again and again.
        max_memory: The most memory states that the controller may have.
        name: A title for reports.
        description: Free text.

    Raises:
        InputError: A state or the objective is unknown, an action has no successor, or an argument is malformed.

    Examples:
        >>> states = {
        ...     "stuck": {"observation": "shut", "actions": {"shake": ["stuck", "loose"]}},
        ...     "loose": {"observation": "ajar", "actions": {"pull": ["open"]}},
        ...     "open": {"observation": "light"},
        ... }
        >>> door = rb.PlanningModel(states, ["stuck"], ["open"], objective="eventual")
        >>> rb.solve(door).controller.step(0, "shut")
        ('shake', 0)
    """

    states: Mapping[str, Situation]
    initial: tuple[str, ...]
    goal: tuple[str, ...]
    objective: str
    max_memory: int
    name: str
    description: str

    def __init__(
        self,
        states: Mapping[str, Mapping[str, Any]],
        initial: Iterable[str],
        goal: Iterable[str],
        *,
        objective: str = "repeated-eventual",
        max_memory: int = 4,
        name: str = "",
        description: str = "",
    ) -> None:
        if objective not in OBJECTIVES:
            raise InputError(f"unknown objective {brief(objective)}{suggestion(objective, OBJECTIVES)}", ("objective",))
        if type(max_memory) is not int or max_memory < 1:
            raise InputError("expected a whole number of at least 1", ("max_memory",))
        known = {fields.name(state, "states") for state in fields.mapping(states, "states")}
        situations = {}
        for state, entry in states.items():
            try:
                situations[str(state)] = _situation(entry, known)
            except InputError as error:  # as `inside` does, at no cost for each of many states
                error.place = ("states", str(state), *error.place)
                raise
        vars(self).update(
            states=FrozenMap(situations),
            initial=_states(initial, known, "initial"),
            goal=_states(goal, known, "goal"),
            objective=objective,
            max_memory=max_memory,
            name=fields.free_text(name, "name"),
            description=fields.free_text(description, "description"),
        )
        if not self.initial:
            raise InputError("at least one state must be initial", ("initial",))

    @classmethod
    def from_dict(cls, entries: Mapping[str, Any]) -> "PlanningModel":
        """Make a model from the dictionaries and lists that its file holds.

        Args:
            entries: The content of the file, with `"format": 1`.

        Returns:
            The model, checked.

        Raises:
            InputError: The content is no valid planning model. The error gives the place of the item.
        """
        needed = ("states", "initial", "goal")
        top = fields.record(entries, (*document.HEADER, *needed, "objective", "max_memory"), needed)
        document.check_format(top)
        return cls(**{key: item for key, item in top.items() if key not in ("format", "kind")})

    def to_dict(self) -> dict[str, Any]:
        """Return the content of this model's file, ready for JSON."""
        return {
            **document.write_header("planning", self.name, self.description),
            "objective": self.objective,
            "max_memory": self.max_memory,
            "states": {state: _write_situation(situation) for state, situation in self.states.items()},
            "initial": list(self.initial),
            "goal": list(self.goal),
        }

    def to_networkx(self) -> Any:
        """Return a networkx `MultiDiGraph` of the states, with an edge to each successor, keyed by the action."""
        return views().planning_graph(self)

    def __repr__(self) -> str:
        return f"<PlanningModel: {len(self.states)} states, {self.objective}>"


def _situation(entry: object, known: set[str]) -> Situation:
    given = fields.record(entry, ("observation", "actions"), required=("observation",))
    actions = {}
    for key, successors in fields.mapping(given.get("actions") or {}, "actions").items():
        action = str(key)
        actions[action] = _states(successors, known, "actions", action)
        if not successors:
            raise InputError("an action needs a successor; leave it out if the state lacks it", ("actions", action))
    observation = str(fields.value(given["observation"], "observation"))
    return Situation(observation, FrozenMap(actions))


def _write_situation(situation: Situation) -> dict[str, Any]:
    actions = {action: list(successors) for action, successors in situation.actions.items()}
    return {"observation": situation.observation, "actions": actions}


def _states(items: object, known: set[str], *place: str) -> tuple[str, ...]:
    names = tuple(map(str, fields.sequence(items, *place)))
    if known.issuperset(names):
        return names
    unknown = next(name for name in names if name not in known)
    cause = f"unknown state {brief(unknown)}{suggestion(unknown, sorted(known))}"
    raise InputError(cause, (*place, names.index(unknown)))
