"""Graphviz graphs."""

from collections.abc import Iterable

from riskbound.answers.controller import Controller
from riskbound.answers.policy.policy import Policy
from riskbound.model import fields
from riskbound.model.elements import Temporal
from riskbound.views.networks import policy_graph

_SHAPES = {"decision": "box", "chance": "ellipse"}
_ENDINGS = {0: "failure", 1: "success"}
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "", "&": "&amp;", "\0": ""})


def _line(subject: str, label: object, **attributes: str) -> str:
    extra = "".join(f", {key}={value}" for key, value in attributes.items())
    return f'  {subject} [label="{str(label).translate(_ESCAPES)}"{extra}];'


def _graph(lines: Iterable[str], direction: str = "LR") -> str:
    return "\n".join(["digraph {", f"  rankdir={direction};", *lines, "}", ""])


def controller_dot(controller: Controller) -> str:
    arcs: dict[tuple[int, int], list[str]] = {}
    for (memory, observation), (action, following) in controller.rules.items():
        arcs.setdefault((memory, following), []).append(f"{observation} / {action}")
    nodes = (_line(f"m{k}", k, shape="circle" if k else "doublecircle") for k in range(controller.memory))
    return _graph([*nodes, *(_line(f"m{a} -> m{b}", "\n".join(rules)) for (a, b), rules in arcs.items())])


def temporal_dot(links: Iterable[Temporal]) -> str:
    numbers: dict[str, int] = {}
    lines = []
    for link in links:
        start, end = (numbers.setdefault(event, len(numbers)) for event in (link.start, link.end))
        low, high = (name if b is None else fields.written(b) for name, b in (("-inf", link.min), ("inf", link.max)))
        parts = [link.activity.name if link.activity else None, f"[{low}, {high}]", link.when and f"when {link.when}"]
        lines.append(
            _line(f"e{start} -> e{end}", "\n".join(filter(None, parts)), style="dashed" if link.contingent else "solid")
        )
    return _graph([*(_line(f"e{number}", event) for event, number in numbers.items()), *lines])


def policy_dot(policy: Policy, all_options: bool, most_nodes: int) -> str:
    """Decisions are boxes and chance variables ellipses. Options that the policy does not take are dotted."""
    graph, lines = policy_graph(policy, all_options, most_nodes), []
    for number, node in graph.nodes(data=True):
        success = f"{node['success_probability']:.4g}"
        if node["kind"] in _SHAPES:
            lines.append(_line(f"n{number}", f"{node['variable']}\n{success}", shape=_SHAPES[node["kind"]]))
        elif node["kind"] == "cut":
            lines.append(_line(f"n{number}", f"{success}\n...", shape="plaintext"))
        else:
            lines.append(_line(f"n{number}", _ENDINGS.get(node["success_probability"], success), shape="plaintext"))
    for source, target, edge in graph.edges(data=True):
        label = "(inactive)" if edge["value"] is None else str(edge["value"])
        if graph.nodes[source]["kind"] == "chance":
            label += f" ({edge['probability']:.3g})"
        lines.append(_line(f"n{source} -> n{target}", label, style="solid" if edge["probability"] else "dotted"))
    return _graph(lines, "TB")
