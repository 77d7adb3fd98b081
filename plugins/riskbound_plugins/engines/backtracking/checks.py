"""Tests a value against a partial solution, and names the variables to blame when it fails."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from riskbound.plugin import (
    Assignment,
    Context,
    Formula,
    Link,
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
    formula: Formula
    scope: Blame
    payload: T

    def known(self, partial: Assignment) -> bool:
        return partial.keys() >= self.scope


def _item(formula: Formula, payload: T) -> _Item[T]:
    return _Item(formula, frozenset(variables_of(formula)), payload)


class Checks:
    """`incumbent` is the cost to beat. A negative cost becomes a positive one on its guard's negation."""

    def __init__(self, problem: Problem, context: Context) -> None:
        self.slots, self.context = {slot.name: slot for slot in problem.slots}, context
        self.activators = {slot.name: frozenset(slot.parents) for slot in problem.slots}
        self.incumbent, self.count = math.inf, 0
        rules = [_item(formula, None) for formula in conjuncts(*(rule.formula for rule in problem.rules))]
        self.links = [_item(link.guard, link) for link in problem.links]
        charges = [
            _item(charge.guard if amount > 0 else negation(charge.guard), abs(amount))
            for charge, amount in zip(problem.charges, problem.whole_costs[0], strict=True)
        ]
        self.rules_of, self.links_of, self.charges_of = (
            self._index(rules),
            self._index(self.links),
            self._index(charges),
        )
        self.hopeless = (
            not all(holds(rule.formula, {}) for rule in rules if not rule.scope) or self._cycle({}) is not None
        )
        self.paid: dict[_Item[int], None] = {}

    def _index(self, items: Iterable[_Item[T]]) -> Mapping[str, list[_Item[T]]]:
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
        self.count += value < self.slots[name].size
        self.context.progress("values tried", self.count)
        partial[name] = value
        blame = next((r.scope for r in self.rules_of[name] if r.known(partial) and not holds(r.formula, partial)), None)
        if blame is None and self.links_of[name]:
            blame = self._cycle(partial)
        if blame is None:
            due = (charge for charge in self.charges_of[name] if charge.known(partial))
            self.paid.update((charge, None) for charge in due if holds(charge.formula, partial))
            blame = self.too_dear()
        if blame is None:
            return None
        self.retract(name, partial)
        return blame - {name}

    def retract(self, name: str, partial: dict[str, int]) -> None:
        del partial[name]
        for charge in self.charges_of[name]:
            self.paid.pop(charge, None)

    def cost(self) -> int:
        return sum(charge.payload for charge in self.paid)

    def too_dear(self) -> Blame | None:
        """A minimal suboptimal nogood: the variables of the fewest paid charges that reach the incumbent."""
        if self.cost() < self.incumbent:
            return None
        blame, total = set[str](), 0
        for charge in sorted(self.paid, key=lambda charge: -charge.payload):
            if total < self.incumbent:
                blame, total = blame | charge.scope, total + charge.payload
        return frozenset(blame)

    def _cycle(self, partial: Assignment) -> Blame | None:
        active: dict[Link, Blame] = {
            i.payload: i.scope for i in self.links if i.known(partial) and holds(i.formula, partial)
        }
        cycle = TemporalNetwork(active).schedule()
        return None if isinstance(cycle, dict) else frozenset().union(*map(active.__getitem__, cycle))
