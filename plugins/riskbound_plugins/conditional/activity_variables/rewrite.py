"""Replaces atoms throughout the expression graph, keeping shared nodes shared."""

import dataclasses
from collections.abc import Callable
from typing import Any

from riskbound.plugin import Formula, Member, Term


def rewriter(replace: Callable[[Member], Formula]) -> Callable[[Formula], Formula]:
    """A function that passes each atom of a formula through `replace`. It remembers nodes from call to call."""
    done: dict[Formula | Term, Any] = {}

    def rewrite(item: Any) -> Any:
        if isinstance(item, tuple):
            return tuple(map(rewrite, item))
        if not isinstance(item, Formula | Term):
            return item
        if item not in done:
            if isinstance(item, Member):
                done[item] = replace(item)
            elif item.operands() and dataclasses.is_dataclass(item):
                fields = map(rewrite, vars(item).values())
                done[item] = type(item)(*fields)
            else:
                done[item] = item
        return done[item]

    return rewrite
