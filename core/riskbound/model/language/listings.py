"""Binds a formula that only lists combinations of values, as the guards of a network's table do.

Such a table repeats a few equalities thousands of times. So each equality is bound once, and the rest is looked up.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from riskbound.base.errors import InputError
from riskbound.logic import nodes as n
from riskbound.model.language.sharing import SharedNodes
from riskbound.model.language.spelling import NAME

_OPERAND = rf"{NAME}|-?[0-9]+|'(?:[^']|'')*'|`(?:[^`]|``)*`"
_EQUALITY = re.compile(f"(?:{_OPERAND}) == (?:{_OPERAND})")


class Bound(NamedTuple):
    """A formula, the variables whose value it reads, and all those that it names."""

    formula: n.Formula
    valued: list[str]
    named: list[str]


class Listings:
    """Binds text such as `a == 1 and b == 2 or a == 2 and b == 0`."""

    def __init__(self, nodes: SharedNodes) -> None:
        self._nodes = nodes
        self._formulas: dict[str, n.Formula] = {}
        self._names: dict[str, str] = {}

    def bound(self, text: str, parsed: Callable[[str], Bound]) -> Bound | None:
        """What `parsed` would make of the text. None for text of another form, and for text with an error."""
        cases = []
        names: dict[str, None] = {}
        for case in text.split(" or "):
            equalities = case.split(" and ")
            try:
                parts = list(map(self._formulas.__getitem__, equalities))
            except KeyError:
                if not all(self._learn(type(text)(piece), parsed) for piece in equalities):
                    return None
                parts = list(map(self._formulas.__getitem__, equalities))
            cases.append(self._nodes.share(n.all_of(parts)))
            names |= dict.fromkeys(map(self._names.__getitem__, equalities))
        formula = cases[0] if len(cases) == 1 else self._nodes.share(n.any_of(cases))
        read = list(names)
        return Bound(formula, read, read)

    def _learn(self, piece: str, parsed: Callable[[str], Bound]) -> bool:
        """Whether it is a whole equality over one variable. A cut inside quotes leaves a piece that is not."""
        if piece in self._formulas:
            return True
        if not _EQUALITY.fullmatch(piece):
            return False
        try:
            formula, _, named = parsed(piece)
        except InputError:
            return False
        if len(named) != 1:
            return False
        self._formulas[piece] = formula
        self._names[piece] = named[0]
        return True
