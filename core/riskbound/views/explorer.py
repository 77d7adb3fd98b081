"""What the page's policy explorer needs: the value table's arrays, and the guards in a form that it can evaluate."""

import base64
import json
from array import array
from typing import Any

from riskbound.answers.policy.course import Course, Step
from riskbound.answers.policy.graph import Graph
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.answers.policy.storage import little_endian
from riskbound.answers.policy.table import ValueTable
from riskbound.logic import nodes as n

_MOST_SEARCHED_NODES = 64


def explorer_data(policy: Policy) -> str:
    """The policy as JSON that is safe inside a script element."""
    course = course_of(policy)
    table = course.table
    if not isinstance(table, Graph):
        table = _first_layers(table, [step.domain.size for step in course.steps])
    formulas = _Formulas(course)
    steps = [_step_entry(step, course, formulas) for step in course.steps]
    arrays = {}
    for name, content in table.arrays.items():
        arrays[name] = [content.typecode, base64.b64encode(little_endian(content)).decode()]
    data = {
        "steps": steps,
        "nodes": formulas.encoded,
        "arrays": arrays,
        "bound": course.problem.risk_bound,
        "budgeted": course.budgeted,
    }
    return json.dumps(data).replace("<", "\\u003c")


class _Formulas:
    """Lists nodes, each once and after its operands, as its type, its operands' numbers and its own fields."""

    def __init__(self, course: Course) -> None:
        self.encoded: list[Any] = []
        self._numbers: dict[n.Node, int] = {}
        self._positions = {name: position for position, name in enumerate(course.names)}

    def number(self, node: n.Node) -> int:
        if node not in self._numbers:
            operands = list(map(self.number, node.operands()))
            self._numbers[node] = len(self.encoded)
            self.encoded.append([type(node).__name__, operands, *_fields(node, self._positions)])
        return self._numbers[node]


def _step_entry(step: Step, course: Course, formulas: _Formulas) -> dict[str, Any]:
    slot = step.slot
    active = None if step.veiled else formulas.number(slot.active)
    rows = []
    if slot.kind != "decision" and not course.hidden:  # with hidden variables the table has the chances
        rows = [[formulas.number(guard), row] for guard, row in slot.rows]
    return {
        "name": slot.name,
        "kind": slot.kind,
        "own": slot.name in course.own,
        "values": list(map(str, step.domain.values)),
        "active": active,
        "rows": rows,
    }


def _fields(node: n.Node, positions: dict[str, int]) -> list[Any]:
    """Integers go as text, since they may exceed a JavaScript number."""
    match node:
        case n.Member():
            return [positions[node.variable], n.indices_in(node.mask)]
        case n.Constant():
            return [node.value]
        case n.Within():
            return [str(node.low), str(node.high)]
        case n.Lookup():
            return [positions[node.variable], [*map(str, node.numbers)]]
        case n.Sum():
            return [str(node.constant), [str(weight) for weight, _ in node.parts]]
    return []


def _first_layers(table: ValueTable, sizes: list[int]) -> Graph:
    """A table that searches on demand cannot travel whole, so the page gets its first few steps."""
    layers = [[table.root]]
    children = array("i")
    for position, size in enumerate(sizes):
        if len(layers[-1]) * size > _MOST_SEARCHED_NODES:
            break
        layers.append([table.step(cursor, position, index) for cursor in layers[-1] for index in range(size)])
        children.extend(range(len(layers[-1])))
    values = [table.success(cursor, position) for position, layer in enumerate(layers) for cursor in layer]
    widths = [len(layer) for layer in layers]
    return Graph.of(sizes=sizes[: len(layers) - 1], widths=widths, children=children, values=values)
