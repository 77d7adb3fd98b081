"""Tests a value against a partial solution, and names the variables to blame when it fails.

A rule, link or charge counts once all its variables have values. Each can only make things worse, since a negative
cost becomes a positive one on its guard's negation. So a partial solution that fails has no extension that succeeds.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from riskbound.plugin import (
    Assignment,
    Context,
    Formula,
    Problem,
    TemporalNetwork,
    conjuncts,
    holds,
    negation,
    variables_of,
)

T = TypeVar("T")
Blame = frozenset[str]


@dataclass(frozen=True, eq=False)
class _Item(Generic[T]):
    """A rule; or a guard, with its link or its amount as the payload."""

    formula: Formula
    scope: Blame
    payload: T

    def is_true(self, partial: Assignment) -> bool:
        return partial.keys() >= self.scope and holds(self.formula, partial)

    def is_false(self, partial: Assignment) -> bool:
        return partial.keys() >= self.scope and not holds(self.formula, partial)


def _item(formula: Formula, payload: T) -> _Item[T]:
    return _Item(formula, frozenset(variables_of(formula)), payload)


def _positive_charges(problem: Problem) -> list[_Item[int]]:
    amounts, _ = problem.whole_costs
    charges = []
    for charge, amount in zip(problem.charges, amounts, strict=True):
        guard = charge.guard if amount > 0 else negation(charge.guard)
        charges.append(_item(guard, abs(amount)))
    return charges


class Checks:
    """`incumbent` is the cost to beat, and `count` the number of values tried.

    `activators` gives the variables that decide whether each is active. A `hopeless` problem fails before any choice.
    """

    def __init__(self, problem: Problem, context: Context) -> None:
        self.slots = {slot.name: slot for slot in problem.slots}
        self.activators = {slot.name: frozenset(slot.parents) for slot in problem.slots}
        self.incumbent = math.inf
        self.count = 0
        self._context = context
        rules = [_item(formula, None) for formula in conjuncts(*(rule.formula for rule in problem.rules))]
        self._links = [_item(link.guard, link) for link in problem.links]
        self._rules_of = self._by_variable(rules)
        self._links_of = self._by_variable(self._links)
        self._charges_of = self._by_variable(_positive_charges(problem))
        self._paid: dict[_Item[int], None] = {}
        self.hopeless = any(rule.is_false({}) for rule in rules) or self._cycle({}) is not None

    def _by_variable(self, items: Iterable[_Item[T]]) -> Mapping[str, list[_Item[T]]]:
        index: dict[str, list[_Item[T]]] = {name: [] for name in self.slots}
        for item in items:
            for name in item.scope:
                index[name].append(item)
        return index

    def values(self, name: str, partial: Assignment) -> Sequence[int]:
        """Its domain where it is active, else its inactive value alone."""
        slot = self.slots[name]
        return range(slot.size) if holds(slot.active, partial) else [slot.size]

    def assign(self, name: str, value: int, partial: dict[str, int]) -> Blame | None:
        """Extend the partial solution; or leave it as it is and return the other variables of a nogood."""
        if value < self.slots[name].size:  # the inactive value is no choice
            self.count += 1
        self._context.progress("values tried", self.count)
        partial[name] = value
        blame = self._broken_rule(name, partial)
        if blame is None and self._links_of[name]:
            blame = self._cycle(partial)
        if blame is None:
            self._pay(name, partial)
            blame = self.too_dear()
        if blame is None:
            return None
        self.retract(name, partial)
        return blame - {name}

    def retract(self, name: str, partial: dict[str, int]) -> None:
        """Take the variable's value back, with every charge that rested on it."""
        del partial[name]
        for charge in self._charges_of[name]:
            self._paid.pop(charge, None)

    def cost(self) -> int:
        """What the partial solution has paid so far, in whole costs and up to a constant."""
        return sum(charge.payload for charge in self._paid)

    def too_dear(self) -> Blame | None:
        """A minimal suboptimal nogood: the variables of the fewest paid charges that reach the incumbent."""
        if self.cost() < self.incumbent:
            return None
        blame: set[str] = set()
        total = 0
        for charge in sorted(self._paid, key=lambda charge: -charge.payload):
            if total >= self.incumbent:
                break
            blame |= charge.scope
            total += charge.payload
        return frozenset(blame)

    def _broken_rule(self, name: str, partial: Assignment) -> Blame | None:
        for rule in self._rules_of[name]:
            if rule.is_false(partial):
                return rule.scope
        return None

    def _pay(self, name: str, partial: Assignment) -> None:
        for charge in self._charges_of[name]:
            if charge.is_true(partial):
                self._paid[charge] = None

    def _cycle(self, partial: Assignment) -> Blame | None:
        """The variables that activate a set of links without a schedule, if there is one."""
        scopes = {link.payload: link.scope for link in self._links if link.is_true(partial)}
        cycle = TemporalNetwork(scopes).schedule()
        if isinstance(cycle, dict):
            return None
        return frozenset().union(*(scopes[link] for link in cycle))
