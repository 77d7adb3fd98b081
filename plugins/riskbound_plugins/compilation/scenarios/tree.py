"""The tree of chance outcomes. Each node has its own copy of the decisions taken there.

Outcomes that begin alike share the copies on their common path, so no decision can see a later coin. An
assignment to all the copies is then a policy, and its success probability is the weight of the leaves whose
clauses it satisfies. MaxSAT finds the heaviest.
"""

import itertools
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from riskbound import UnsupportedError
from riskbound.plugin import Record, Ssat

_MOST_NODES = 10_000


@dataclass(eq=False)
class _Node:
    """`selector` holds where the node's clauses, and so its ancestors', do. It is 0 where they cannot."""

    probability: Fraction
    selector: int = 0
    coin: int = 0  # the chance variable that it branches on; 0 at a leaf
    copies: dict[int, int] = field(default_factory=dict)  # of the decisions between its parent's coin and its own
    children: list["_Node"] = field(default_factory=list)


class _Pending(NamedTuple):
    """A node to expand, with its parent's selector, the copies of literals above it, and what is left to satisfy."""

    node: _Node
    above: int
    inherited: dict[int, int]
    ssat: Ssat


class ScenarioTree:
    """A MaxSAT problem, in `clauses` and `weights()`, whose best model is a best policy for the formula."""

    def __init__(self, ssat: Ssat, progress: Callable[[str, int], None]) -> None:
        self.clauses: list[Sequence[int]] = []
        self._ssat = ssat
        self._root = _Node(Fraction(1))
        self._nodes = [self._root]  # each after its parent
        self._fresh = itertools.count(1).__next__
        # An impossible outcome still gets its best reply, at a weight too small to sway anything else.
        self._negligible = _least_probability(ssat) / 2**64
        pending = [_Pending(self._root, 0, {}, ssat)]
        while pending:
            progress("expanding outcomes", len(self._nodes))
            if len(self._nodes) > _MOST_NODES:
                raise UnsupportedError("too many chance outcomes for compilation=scenarios; choose another")
            pending += self._expand(*pending.pop())

    def _expand(self, node: _Node, above: int, inherited: dict[int, int], ssat: Ssat) -> list[_Pending]:
        """Write the clauses that are settled before the node's coin, and leave the others to its children."""
        clauses = ssat.simplified().clauses
        if not all(clauses):
            return []
        variables = {abs(literal) for clause in clauses for literal in clause}
        node.coin = min((variable for variable in variables if ssat.chances[variable] != Ssat.DECISION), default=0)
        node.selector = self._fresh()
        horizon = node.coin or len(ssat.chances)
        copies = dict(inherited)
        for variable in sorted(variables):
            if variable < horizon and variable not in inherited:
                node.copies[variable] = copies[variable] = self._fresh()
                copies[-variable] = -copies[variable]

        if above:
            unless = [-node.selector]
            self.clauses.append([-node.selector, above])
        else:  # the root's clauses bind every outcome, so they need no selector
            unless = []
            self.clauses.append([node.selector])
        later = []
        for clause in clauses:
            if node.coin and max(map(abs, clause)) >= horizon:
                later.append(clause)
            else:
                self.clauses.append([*unless, *map(copies.__getitem__, clause)])
        if not node.coin:
            return []
        return self._branch(node, copies, replace(ssat, clauses=later))

    def _branch(self, node: _Node, copies: dict[int, int], rest: Ssat) -> list[_Pending]:
        outcomes = {-node.coin: rest.complements[node.coin], node.coin: rest.chances[node.coin]}
        pending = []
        for literal, chance in outcomes.items():
            child = _Node(node.probability * (Fraction(chance) or self._negligible))
            node.children.append(child)
            self._nodes.append(child)
            pending.append(_Pending(child, node.selector, copies, rest.given([literal])))
        return pending

    def weights(self) -> dict[int, int]:
        """The leaves' probabilities as whole numbers, exactly."""
        leaves = {node.selector: node.probability for node in self._nodes if node.selector and not node.children}
        unit = math.lcm(*(probability.denominator for probability in leaves.values()))
        return {selector: int(probability * unit) for selector, probability in leaves.items()}

    def record(self, model: set[int] | None) -> Record:
        """The policy that a MaxSAT model stands for. Without a model, every outcome fails."""
        true = model or set()
        writer = _RecordWriter()
        numbers: dict[_Node, int] = {}
        for node in reversed(self._nodes):
            below = [numbers[child] for child in node.children]
            if any(below):
                value = self._ssat.combine(node.coin, *(writer.values[child] for child in below))
                number = writer.add(node.coin, below, value)
            else:
                number = int(not below and node.selector in true)  # success or failure
            choices = self._choices(node, true)
            if number and choices:
                number = writer.add(0, [len(choices), *choices, number], writer.values[number])
            numbers[node] = number
        return Record(writer.variables, writer.offsets, writer.items, writer.values, numbers[self._root])

    def _choices(self, node: _Node, true: Collection[int]) -> list[int]:
        """The literals of the node's decisions, but for the inner ones, which a record leaves out."""
        choices = []
        for variable, copy in node.copies.items():
            if variable < self._ssat.first_inner:
                choices.append(variable if copy in true else -variable)
        return choices


class _RecordWriter:
    """The fields of a Record, which start with its nodes for failure and success."""

    def __init__(self) -> None:
        self.variables = [0, 0]
        self.offsets = [0, 0, 0]
        self.items: list[int] = []
        self.values = [0.0, 1.0]

    def add(self, variable: int, items: list[int], value: float) -> int:
        self.variables.append(variable)
        self.items += items
        self.offsets.append(len(self.items))
        self.values.append(value)
        return len(self.values) - 1


def _least_probability(ssat: Ssat) -> Fraction:
    """That of the least likely outcome among the possible ones."""
    least = Fraction(1)
    for chance, complement in zip(ssat.chances, ssat.complements, strict=True):
        if chance != Ssat.DECISION:
            least *= Fraction(min(side for side in (chance, complement) if side))
    return least
