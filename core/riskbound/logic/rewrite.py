"""Replaces atoms throughout the expression graph, keeping shared nodes shared."""

import dataclasses
from collections.abc import Callable
from typing import Any

from riskbound.logic import nodes as n


def rewriter(replace: Callable[[n.Member], n.Formula]) -> Callable[[n.Formula], n.Formula]:
    done: dict[n.Node, Any] = {}

    def rewrite(item: Any) -> Any:
        if isinstance(item, tuple):
            return tuple(map(rewrite, item))
        if not isinstance(item, n.Node):
            return item
        if item not in done:
            if isinstance(item, n.Member):
                done[item] = replace(item)
            elif item.operands() and dataclasses.is_dataclass(item):
                done[item] = type(item)(*map(rewrite, vars(item).values()))
            else:
                done[item] = item
        return done[item]

    return rewrite
