"""Graphviz graphs."""

from collections.abc import Iterable, Mapping
from typing import Any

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
    """A circle for each memory, doubled for the first. An arrow lists its rules as `observation / action`."""
    arcs: dict[tuple[int, int], list[str]] = {}
    for (memory, observation), (action, following) in controller.rules.items():
        arcs.setdefault((memory, following), []).append(f"{observation} / {action}")
    lines = []
    for memory in range(controller.memory):
        lines.append(_line(f"m{memory}", memory, shape="doublecircle" if memory == 0 else "circle"))
    for (source, target), rules in arcs.items():
        lines.append(_line(f"m{source} -> m{target}", "\n".join(rules)))
    return _graph(lines)


def temporal_dot(links: Iterable[Temporal]) -> str:
    """A node for each event and an arrow for each constraint, dashed where the world picks the duration."""
    numbers: dict[str, int] = {}
    arrows = []
    for link in links:
        start = numbers.setdefault(link.start, len(numbers))
        end = numbers.setdefault(link.end, len(numbers))
        arrows.append(_line(f"e{start} -> e{end}", _link_label(link), style="dashed" if link.contingent else "solid"))
    nodes = [_line(f"e{number}", event) for event, number in numbers.items()]
    return _graph([*nodes, *arrows])


def _link_label(link: Temporal) -> str:
    low = "-inf" if link.min is None else fields.written(link.min)
    high = "inf" if link.max is None else fields.written(link.max)
    lines = [link.activity.name] if link.activity else []
    lines.append(f"[{low}, {high}]")
    if link.when:
        lines.append(f"when {link.when}")
    return "\n".join(lines)


def policy_dot(policy: Policy, all_options: bool, most_nodes: int) -> str:
    """Decisions are boxes and chance variables ellipses. Options that the policy does not take are dotted."""
    graph = policy_graph(policy, all_options, most_nodes)
    lines = []
    for number, node in graph.nodes(data=True):
        lines.append(_line(f"n{number}", _state_label(node), shape=_SHAPES.get(node["kind"], "plaintext")))
    for source, target, edge in graph.edges(data=True):
        label = "(inactive)" if edge["value"] is None else str(edge["value"])
        if graph.nodes[source]["kind"] == "chance":
            label += f" ({edge['probability']:.3g})"
        lines.append(_line(f"n{source} -> n{target}", label, style="solid" if edge["probability"] else "dotted"))
    return _graph(lines, "TB")


def _state_label(node: Mapping[str, Any]) -> str:
    success = f"{node['success_probability']:.4g}"
    if node["kind"] == "end":
        return _ENDINGS.get(node["success_probability"], success)
    if node["kind"] == "cut":
        return f"{success}\n..."
    return f"{node['variable']}\n{success}"
