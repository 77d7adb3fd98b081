"""A finite-state controller."""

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
Node = tuple[str, int]


@dataclass(frozen=True, init=False, eq=False)
class Controller(Stored):
    """`rules` maps (memory, observation) to (action, next memory). Memory starts at 0 and stays below `memory`."""

    memory: int
    rules: Mapping[tuple[int, str], tuple[str, int]]

    def __init__(self, memory: int, rules: Mapping[tuple[int, str], tuple[str, int]]) -> None:
        used = [number for (before, _), (_, after) in rules.items() for number in (before, after)]
        if any(type(number) is not int for number in (memory, *used)) or not all(0 <= k < memory for k in (0, *used)):
            raise InputError(f"memory must be a whole number, and every rule must stay within 0 to {memory} - 1")
        vars(self).update(memory=memory, rules=FrozenMap(dict(sorted(rules.items()))))

    def step(self, memory: int, observation: str) -> tuple[str, int]:
        """The action to take, and the next memory."""
        if (memory, observation) not in self.rules:
            raise HistoryError(f"the controller never meets {brief(observation)} with memory {memory}")
        return self.rules[memory, observation]

    def fault(self, model: PlanningModel) -> str | None:
        """Why its execution graph misses the model's objective, or None if it meets it."""
        goal, graph = set(model.goal), dict[Node, list[Node]]()
        pending = [(state, 0) for state in model.initial]
        sources: dict[Node, list[Node]] = {node: [] for node in pending}
        for state, memory in (nodes := list(sources)):
            if state in goal and not model.objective.startswith("repeated"):
                continue
            seen, actions = model.states[state]
            action, following = self.rules.get((memory, seen), ("", -1))
            if following < 0 or action not in actions:
                return f"it has no action that {state} allows, with memory {memory}"
            graph[state, memory] = [(successor, following) for successor in actions[action]]
            for node in graph[state, memory]:
                if node not in sources:
                    sources[node] = []
                    nodes.append(node)
                sources[node].append((state, memory))
        # A node is won once all of its successors are, or for an eventual objective once one is.
        missing = {
            node: len(arcs) if model.objective.endswith("bounded") else 1
            for node, arcs in graph.items()
            if node[0] not in goal
        }
        for node in (won := [node for node in nodes if node[0] in goal]):
            for source in sources[node]:
                if source in missing:
                    missing[source] -= 1
                    if not missing[source]:
                        del missing[source]
                        won.append(source)
        return next(
            (f"it can miss the goal forever from {state} with memory {memory}" for state, memory in missing), None
        )

    def to_dot(self) -> str:
        """The controller as a Graphviz graph."""
        return str(views().controller_dot(self))

    def to_networkx(self) -> Any:
        """A MultiDiGraph of the memories, with an edge for each rule whose key is the observation."""
        return views().controller_graph(self)

    def to_dict(self) -> dict[str, Any]:
        rules = [dict(zip(_KEYS, (*key, *rule), strict=True)) for key, rule in self.rules.items()]
        return {**document.write_header("controller"), "memory": self.memory, "controller": rules}

    @classmethod
    def load(cls, path: FilePath) -> "Controller":
        with in_file(path), located(text := decode(read_bytes(path))):
            top = fields.mapping(parse_document(text, os.fspath(path)))
            if top.get("kind") != "controller":
                raise InputError("this is not a saved controller")
            document.check_format(fields.record(top, (*document.HEADER, "memory", "controller"), ("memory",)))
            rules = document.read_each(top, "controller", _read_rule)
            if len(dict(rules)) < len(rules):
                raise InputError("two rules have the same memory and observation", ("controller",))
            return cls(top["memory"], dict(rules))


def _read_rule(entry: object) -> tuple[tuple[Any, str], tuple[str, Any]]:
    rule = fields.record(entry, _KEYS, _KEYS)
    memory, observation, action, following = (fields.value(rule[key], key) for key in _KEYS)
    return (memory, str(observation)), (str(action), following)
