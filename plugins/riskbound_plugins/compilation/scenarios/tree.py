"""The tree of chance outcomes. Each node has its own copy of the decisions taken there."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from riskbound import UnsupportedError
from riskbound.plugin import Record, Ssat

_MOST_NODES = 10_000


@dataclass
class _Node:
    """`selector` holds where the node's clauses, and so its ancestors', do. It is 0 where they cannot."""

    probability: Fraction
    selector: int = 0
    variable: int = 0
    copies: dict[int, int] = field(default_factory=dict)
    children: list["_Node"] = field(default_factory=list)


class ScenarioTree:
    def __init__(self, ssat: Ssat, progress: Callable[[str, int], None]) -> None:
        self.ssat = ssat
        self.clauses: list[Sequence[int]] = []
        self.nodes = [_Node(Fraction(1))]
        self._fresh = itertools.count(1).__next__
        pairs = [pair for pair in zip(ssat.chances, ssat.complements, strict=True) if pair[0] != Ssat.DECISION]
        # An impossible outcome still gets its best reply, at a weight too small to sway anything else.
        self._negligible = math.prod((Fraction(min(filter(None, pair))) for pair in pairs), start=Fraction(1, 2**64))
        pending: list[tuple[_Node, int, dict[int, int], Ssat]] = [(self.nodes[0], 0, {}, ssat)]
        while pending:
            progress("expanding outcomes", len(self.nodes))
            if len(self.nodes) > _MOST_NODES:
                raise UnsupportedError("too many chance outcomes for compilation=scenarios; choose another")
            pending += self._expand(*pending.pop())

    def _expand(
        self, node: _Node, above: int, inherited: dict[int, int], ssat: Ssat
    ) -> list[tuple[_Node, int, dict[int, int], Ssat]]:
        clauses = ssat.simplified().clauses
        if not all(clauses):
            return []
        variables = set(map(abs, itertools.chain.from_iterable(clauses)))
        node.variable = min((k for k in variables if ssat.chances[k] != Ssat.DECISION), default=0)
        node.selector, horizon = self._fresh(), node.variable or len(ssat.chances)
        node.copies = {k: self._fresh() for k in sorted(variables) if k < horizon and k not in inherited}
        copies = inherited | node.copies | {-k: -copy for k, copy in node.copies.items()}
        # The root's clauses bind every outcome, so they need no selector.
        guard = [-node.selector] if above else []
        self.clauses.append([*guard, above or node.selector])
        later = []
        for clause in clauses:
            if node.variable and max(map(abs, clause)) >= horizon:
                later.append(clause)
            else:
                self.clauses.append([*guard, *map(copies.__getitem__, clause)])
        if not node.variable:
            return []
        for chance in (ssat.complements[node.variable], ssat.chances[node.variable]):
            node.children.append(_Node(node.probability * (Fraction(chance) or self._negligible)))
        self.nodes += node.children
        rest = replace(ssat, clauses=later)
        literals = (-node.variable, node.variable)
        return [
            (child, node.selector, copies, rest.given([k])) for child, k in zip(node.children, literals, strict=True)
        ]

    def weights(self) -> dict[int, int]:
        """The leaves' probabilities as whole numbers, exactly."""
        leaves = {node.selector: node.probability for node in self.nodes if node.selector and not node.children}
        unit = math.lcm(*(probability.denominator for probability in leaves.values()))
        return {selector: int(probability * unit) for selector, probability in leaves.items()}

    def record(self, model: set[int] | None) -> Record:
        variables, offsets, items, values = [0, 0], [0, 0, 0], [], [0.0, 1.0]
        numbers: dict[int, int] = {}

        def add(variable: int, owned: list[int], value: float) -> int:
            variables.append(variable)
            items.extend(owned)
            offsets.append(len(items))
            values.append(value)
            return len(values) - 1

        for node in reversed(self.nodes):
            below = [numbers[id(child)] for child in node.children]
            if any(below):
                number = add(node.variable, below, self.ssat.combine(node.variable, *(values[k] for k in below)))
            else:
                number = int(not below and node.selector in (model or ()))
            outer = {k: copy for k, copy in node.copies.items() if k < self.ssat.first_inner}
            if number and outer:
                choices = [k if copy in (model or ()) else -k for k, copy in outer.items()]
                number = add(0, [len(choices), *choices, number], values[number])
            numbers[id(node)] = number
        return Record(variables, offsets, items, values, numbers[id(self.nodes[0])])
