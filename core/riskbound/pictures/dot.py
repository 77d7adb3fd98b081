"""Graphviz graphs."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from riskbound.model import fields

if TYPE_CHECKING:
    from riskbound.model.elements import Temporal
    from riskbound.planning.controller import Controller
    from riskbound.policy.policy import Policy
    from riskbound.policy.state import State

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
    """The likeliest nodes first. Histories with the same future share one."""
    numbers: dict[Any, int] = {}
    lines, ties = list[str](), itertools.count()
    queue: list[tuple[float, int, int, State]] = []

    def node(state: State, probability: float) -> int:
        success = state.success_probability
        key = success if state.next is None or not success else (len(state._indices), state._cursor)
        if key not in numbers:
            numbers[key] = len(numbers)
            heapq.heappush(queue, (-probability, next(ties), numbers[key], state))
        return numbers[key]

    node(policy.start(), 1)
    while queue:
        priority, _, number, state = heapq.heappop(queue)
        success, outcomes = state.success_probability, state.outcomes
        if state.next is None or not success or len(numbers) >= most_nodes:
            word = "failure" if not success else "success" if success == 1 and state.next is None else f"{success:.4g}"
            lines.append(_line(f"n{number}", word + "\n..." * bool(success and state.next), shape="plaintext"))
            continue
        lines.append(
            _line(f"n{number}", f"{state.next}\n{success:.4g}", shape="box" if outcomes is None else "ellipse")
        )
        best = state.best
        for value in outcomes or (state.options or () if all_options else [best]):
            chance = outcomes[value] if outcomes else float(value == best)
            if chance or not outcomes:
                label = f"{'(inactive)' if value is None else value} ({chance:.3g})" if outcomes else value
                target = node(state.after(value), -priority * chance)
                lines.append(_line(f"n{number} -> n{target}", label, style="solid" if chance else "dotted"))
    return _graph(lines, "TB")
