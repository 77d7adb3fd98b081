"""What the page's policy explorer needs: the value table's arrays, and the guards in a form that it can evaluate."""

import base64
import json
from array import array
from typing import Any

from riskbound.answers.policy.graph import Graph
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.answers.policy.storage import little_endian
from riskbound.answers.policy.table import ValueTable
from riskbound.logic import nodes as n

_MOST_SEARCHED_NODES = 64


def explorer_data(policy: Policy) -> str:
    """JSON that is safe inside a script element."""
    course = course_of(policy)
    table = (
        course.table
        if isinstance(course.table, Graph)
        else _first_layers(course.table, [s.domain.size for s in course.steps])
    )
    positions, nodes = {name: position for position, name in enumerate(course.names)}, dict[n.Node, int]()
    encoded: list[Any] = []

    def number(node: n.Node) -> int:
        if node not in nodes:
            encoded.append([type(node).__name__, [*map(number, node.operands())], *_fields(node, positions)])
            nodes[node] = len(encoded) - 1
        return nodes[node]

    steps = [
        {
            "name": slot.name,
            "kind": slot.kind,
            "own": slot.name in course.own,
            "values": [*map(str, domain.values)],
            "active": None if veiled else number(slot.active),
            "rows": []
            if course.hidden or slot.kind == "decision"
            else [[number(guard), row] for guard, row in slot.rows],
        }
        for slot, domain, _, veiled in course.steps
    ]
    arrays = {
        name: [each.typecode, base64.b64encode(little_endian(each)).decode()] for name, each in table.arrays.items()
    }
    data = {
        "steps": steps,
        "nodes": encoded,
        "arrays": arrays,
        "bound": course.problem.risk_bound,
        "budgeted": course.budgeted,
    }
    return json.dumps(data).replace("<", "\\u003c")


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
    layers, children = [[table.root]], array("i")
    for position, size in enumerate(sizes):
        if len(layers[-1]) * size > _MOST_SEARCHED_NODES:
            break
        layers.append([table.step(cursor, position, index) for cursor in layers[-1] for index in range(size)])
        children.extend(range(len(layers[-1])))
    values = [table.success(cursor, position) for position, layer in enumerate(layers) for cursor in layer]
    return Graph.of(sizes=sizes[: len(layers) - 1], widths=[*map(len, layers)], children=children, values=values)
