"""A finite-state controller, and the check that it meets a planning model's objective.

The check follows the rules through every pair of a state and a memory that can be reached, then works back from the
goal. A pair that this never wins is one from which the world can keep the controller from the goal.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from riskbound.base.disk import FilePath, decode, read_bytes
from riskbound.base.documents import located, parse_document
from riskbound.base.errors import HistoryError, InputError, brief, in_file
from riskbound.base.frozen import FrozenMap
from riskbound.base.upstairs import views
from riskbound.model import document, fields
from riskbound.model.planning import PlanningModel
from riskbound.model.stored import Stored

_KEYS = ("memory", "observation", "action", "next_memory")
Node = tuple[str, int]  # a state and a memory


@dataclass(frozen=True, init=False, eq=False)
class Controller(Stored):
    """A finite-state machine that picks each action from the latest observation and a small memory.

    `solve` finds one for a `PlanningModel`. It is immutable, so the caller keeps the memory, which starts at 0.

    Args:
        memory: The number of memory states.
        rules: For each `(memory, observation)`, the `(action, next memory)`.

    Raises:
        InputError: `memory` is no whole number above 0, or a rule has a memory outside 0 to `memory - 1`.

    Examples:
        >>> controller = rb.solve("examples/corridor.yaml").controller
        >>> action, memory = controller.step(0, "wall")
        >>> action, controller.memory
        ('out', 2)
    """

    memory: int
    rules: Mapping[tuple[int, str], tuple[str, int]]

    def __init__(self, memory: int, rules: Mapping[tuple[int, str], tuple[str, int]]) -> None:
        used = [0]
        for (before, _), (_, after) in rules.items():
            used += [before, after]
        are_whole = all(type(number) is int for number in (memory, *used))
        if not are_whole or not all(0 <= number < memory for number in used):
            raise InputError(f"memory must be a whole number, and every rule must stay within 0 to {memory} - 1")
        vars(self).update(memory=memory, rules=FrozenMap(dict(sorted(rules.items()))))

    def step(self, memory: int, observation: str) -> tuple[str, int]:
        """Look up what to do.

        Args:
            memory: 0 at first, and then the memory that the last step returned.
            observation: What the system shows now.

        Returns:
            The action to take, and the memory for the next step.

        Raises:
            HistoryError: It has no rule for this memory and observation.
        """
        if (memory, observation) not in self.rules:
            raise HistoryError(f"the controller never meets {brief(observation)} with memory {memory}")
        return self.rules[memory, observation]

    def fault(self, model: PlanningModel) -> str | None:
        """Check the controller against a model, through every state and memory that it can reach.

        Args:
            model: The system and its objective. Its `max_memory` is not checked.

        Returns:
            None if it meets the objective, and otherwise a sentence that says where it goes wrong.
        """
        goal = set(model.goal)
        stops_at_goal = not model.objective.startswith("repeated")
        graph: dict[Node, list[Node]] = {(state, 0): [] for state in model.initial}
        reached = list(graph)
        for state, memory in reached:  # it grows on the way
            if stops_at_goal and state in goal:
                continue
            seen, actions = model.states[state]
            rule = self.rules.get((memory, seen))
            if rule is None or rule[0] not in actions:
                return f"it has no action that {state} allows, with memory {memory}"
            action, following = rule
            graph[state, memory] = [(successor, following) for successor in actions[action]]
            for node in graph[state, memory]:
                if node not in graph:
                    graph[node] = []
                    reached.append(node)
        lost = _lost_nodes(graph, goal, bounded=model.objective.endswith("bounded"))
        if not lost:
            return None
        state, memory = lost[0]
        return f"it can miss the goal forever from {state} with memory {memory}"

    def to_dot(self) -> str:
        """Return its memory states and rules as a graph in Graphviz's DOT language."""
        return str(views().controller_dot(self))

    def to_networkx(self) -> Any:
        """Return a networkx `MultiDiGraph` of its memory states, with an edge for each rule, keyed by observation."""
        return views().controller_graph(self)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of its file, ready for JSON. The rules are a list under `"controller"`."""
        rules = [dict(zip(_KEYS, (*key, *rule), strict=True)) for key, rule in self.rules.items()]
        return {**document.write_header("controller"), "memory": self.memory, "controller": rules}

    @classmethod
    def load(cls, path: FilePath) -> "Controller":
        """Read a saved controller.

        Args:
            path: A file that `save` or `riskbound solve -o` wrote.

        Returns:
            A controller equal to the one that was saved.

        Raises:
            InputError: The file cannot be read, or holds no valid controller.
        """
        with in_file(path):
            text = decode(read_bytes(path))
            with located(text):
                return cls(*_read_controller(parse_document(text, os.fspath(path))))


def _lost_nodes(graph: Mapping[Node, list[Node]], goal: set[str], *, bounded: bool) -> list[Node]:
    """A node is won at the goal, or once one of its successors is; for a bounded objective, once all are."""
    sources: dict[Node, list[Node]] = {node: [] for node in graph}
    missing: dict[Node, int] = {}  # how many more successors each open node needs
    won = []
    for node, successors in graph.items():
        for successor in successors:
            sources[successor].append(node)
        state, _ = node
        if state in goal:
            won.append(node)
        else:
            missing[node] = len(successors) if bounded else 1
    for node in won:  # it grows on the way
        for source in sources[node]:
            if source in missing:
                missing[source] -= 1
                if not missing[source]:
                    del missing[source]
                    won.append(source)
    return list(missing)


def _read_controller(content: object) -> tuple[Any, dict[tuple[Any, str], tuple[str, Any]]]:
    top = fields.mapping(content)
    if top.get("kind") != "controller":
        raise InputError("this is not a saved controller")
    fields.record(top, (*document.HEADER, "memory", "controller"), required=("memory",))
    document.check_format(top)
    listed = document.read_each(top, "controller", _read_rule)
    rules = dict(listed)
    if len(rules) < len(listed):
        raise InputError("two rules have the same memory and observation", ("controller",))
    return top["memory"], rules


def _read_rule(entry: object) -> tuple[tuple[Any, str], tuple[str, Any]]:
    rule = fields.record(entry, _KEYS, required=_KEYS)
    memory, observation, action, following = (fields.value(rule[key], key) for key in _KEYS)
    return (memory, str(observation)), (str(action), following)
