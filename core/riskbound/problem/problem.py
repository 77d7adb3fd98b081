"""What stages work on: a model with its names resolved, its order fixed and its times in whole ticks."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

from riskbound.base.errors import Place
from riskbound.base.tolerance import simplest
from riskbound.logic.derived import reads_state
from riskbound.logic.nodes import FALSE, TRUE, Cnf, Formula, Member, all_of, negation, top_conjuncts, variables_of
from riskbound.logic.truth import Assignment, holds
from riskbound.problem.distributions import Distribution

Row = tuple[float, ...]


@dataclass(frozen=True)
class Slot:
    """A variable of a problem. A stage keeps the name and the value indices of each slot that it is given.

    An auxiliary slot is one that a stage adds. It stands after the variables that its definition reads, and its one row
    multiplies the probability of the last user variable before it.

    Attributes:
        name: What formulas call it.
        kind: "decision", "chance" or "auxiliary".
        size: How many values its domain has. The inactive value is not counted, and has this index.
        rows: Pairs of a guard and a weight for each value. The first guard that holds applies, and the last is `TRUE`.
            The weights are a chance variable's probabilities, or 1 and 0 for the options that a decision may and may
            not take.
        active: Where it has a value of its domain.
        observed: False for a hidden chance variable.
        definition: An auxiliary slot has index 1 exactly where this holds.
    """

    name: str
    kind: Literal["decision", "chance", "auxiliary"]
    size: int
    rows: tuple[tuple[Formula, Row], ...]
    active: Formula = TRUE
    observed: bool = True
    definition: Formula = FALSE

    @property
    def parents(self) -> list[str]:
        """The variables that its guards read."""
        return list(self._parents)

    @cached_property
    def _parents(self) -> list[str]:
        return variables_of(self.active, *(guard for guard, _ in self.rows))

    def weights(self, assignment: Assignment) -> Row:
        """Find the row that applies.

        Args:
            assignment: The value index of each of its `parents`.

        Returns:
            The weight of each value, with the inactive value last where there is one.
        """
        if self.active is not TRUE:
            return _with_inactive_value(self).weights(assignment)
        return next(row for guard, row in self.rows if holds(guard, assignment))


@dataclass(frozen=True)
class Rule:
    """A condition for success.

    Attributes:
        formula: What must hold.
        origin: The path of keys and indices to the item of the model that it comes from.
    """

    formula: Formula
    origin: Place = ()


@dataclass(frozen=True)
class Link:
    """A temporal constraint, which says that `low <= time(end) - time(start) <= high`.

    Attributes:
        start: The event that it is measured from.
        end: The event that it is measured to.
        low: The least length in ticks, or None for no bound.
        high: The greatest length in ticks, or None for no bound.
        guard: Where it applies.
        contingent: Whether the world picks its length.
        origin: The path of keys and indices to the item of the model that it comes from.
        distribution: What a contingent length is drawn from, if that is known. It is in the model's own unit, and is
            cut to the bounds.
    """

    start: str
    end: str
    low: int | None
    high: int | None
    guard: Formula = TRUE
    contingent: bool = False
    origin: Place = ()
    distribution: Distribution | None = None

    def arcs(self) -> list[tuple[str, str, int]]:
        """Write its bounds as arcs of a distance graph.

        Returns:
            A triple `(u, v, w)` for each bound, which means `time(v) - time(u) <= w`.
        """
        arcs = []
        if self.high is not None:
            arcs.append((self.start, self.end, self.high))
        if self.low is not None:
            arcs.append((self.end, self.start, -self.low))
        return arcs

    def in_finer_ticks(self, factor: int) -> "Link":
        """Change its unit.

        Args:
            factor: How many new ticks make one of the present ones.

        Returns:
            The link with its bounds multiplied.
        """
        low = None if self.low is None else self.low * factor
        high = None if self.high is None else self.high * factor
        return replace(self, low=low, high=high)


@dataclass(frozen=True)
class Charge:
    """A cost. One that the model gives as an expression arrives as several charges.

    Attributes:
        guard: Where it is paid.
        amount: How much is paid, exactly.
    """

    guard: Formula
    amount: Fraction


@dataclass(frozen=True)
class Problem:
    """A model as stages and engines take it. It is immutable, so change it with `dataclasses.replace`.

    An outcome succeeds where every rule holds, and the links whose guards hold have a schedule.

    Attributes:
        slots: The variables, in the order in which they get their values.
        rules: The formulas that success requires.
        links: The temporal constraints.
        charges: The costs, which add up.
        risk_bound: The greatest probability of failure that is acceptable, or None.
        tick: The length of one unit of a link, in the model's own unit.
        unprepared: Features of the model that the other fields cannot express.
        epsilon: By what share a cost under a risk bound may exceed the least, if finding that is too much work.
        curve: Whether a compiler should also note the whole curve of risk against cost.
        state_depth: The length of the longest chain of derived values that its formulas read, or 0.
    """

    slots: tuple[Slot, ...]
    rules: tuple[Rule, ...] = ()
    links: tuple[Link, ...] = ()
    charges: tuple[Charge, ...] = ()
    risk_bound: float | None = None
    tick: Fraction = Fraction(1)
    unprepared: frozenset[str] = frozenset()
    epsilon: float = 0.01
    curve: bool = False
    state_depth: int = 0

    @cached_property
    def sizes(self) -> dict[str, int]:
        """Each slot's number of values, in order, with the inactive value where there is one."""
        return {slot.name: slot.size if slot.active is TRUE else slot.size + 1 for slot in self.slots}

    @cached_property
    def features(self) -> frozenset[str]:
        """What a plugin must support to be given this problem."""
        chance = [slot for slot in self.slots if slot.kind == "chance"]
        present = {
            "chance": bool(chance),
            "dependent": any(len(slot.rows) > 1 for slot in chance),
            "hidden": any(not slot.observed for slot in chance),
            "conditional": any(slot.active is not TRUE for slot in self.slots),
            "auxiliary": any(slot.kind == "auxiliary" for slot in self.slots),
            "temporal": bool(self.links),
            "contingent": any(link.contingent for link in self.links),
            "costs": bool(self.charges),
        }
        return frozenset(feature for feature, needed in present.items() if needed) | self.unprepared

    @property
    def clausal(self) -> bool:
        """Whether this is stochastic satisfiability: clauses over independent two-valued variables."""
        if not self.rules or self.features - {"chance"}:
            return False
        if not all(slot.size == 2 and len(slot.rows) == 1 for slot in self.slots):
            return False
        return all(isinstance(rule.formula, Cnf) for rule in self.rules)

    @cached_property
    def whole_costs(self) -> tuple[list[int], int]:
        """The charges' amounts as integers, and the number that divides them back."""
        unit = math.lcm(*(charge.amount.denominator for charge in self.charges))
        return [int(charge.amount * unit) for charge in self.charges], unit

    def in_units(self, times: Mapping[str, int]) -> dict[str, int | Fraction]:
        """Turn a schedule into the model's own unit.

        Args:
            times: Each event's time in ticks.

        Returns:
            Each event's exact time, earliest first.
        """
        in_order = sorted(times, key=times.__getitem__)
        return {event: simplest(times[event] * self.tick) for event in in_order}

    def unused_name(self, wish: str) -> str:
        """Find a name for a new slot.

        Args:
            wish: The name to start from.

        Returns:
            The wish, with primes added until no slot has it.
        """
        while wish in self.sizes:
            wish += "'"
        return wish

    def without_conditionals(self) -> "Problem":
        """Make being inactive one more value.

        Returns:
            The same problem with every slot always active.
        """
        slots = (slot if slot.active is TRUE else _with_inactive_value(slot) for slot in self.slots)
        return replace(self, slots=tuple(slots))

    def without_state(self) -> "Problem":
        """Leave out what `Registers` can follow.

        Returns:
            The problem without the rules, charges and guards that read derived values.
        """
        return self._without_state if self.state_depth else self

    @cached_property
    def _without_state(self) -> "Problem":
        rules = []
        for rule in self.rules:
            parts = [part for part in top_conjuncts(rule.formula) if not reads_state(part)]
            rules += [replace(rule, formula=all_of(parts))] if parts else []
        charges = tuple(charge for charge in self.charges if not reads_state(charge.guard))
        if self.charges and not charges:  # it keeps its features
            charges = (Charge(FALSE, Fraction(0)),)
        slots = tuple(map(_without_state, self.slots))
        return replace(self, slots=slots, rules=tuple(rules), charges=charges, state_depth=0)

    def rewritten(self, rewrite: Callable[[Formula], Formula]) -> "Problem":
        """Pass every formula through a function.

        Args:
            rewrite: Called on each rule, guard, condition of activity and definition as a whole, not on its parts.

        Returns:
            The problem with the formulas that it gave.
        """
        slots = tuple(
            replace(
                slot,
                rows=tuple((rewrite(guard), row) for guard, row in slot.rows),
                active=rewrite(slot.active),
                definition=rewrite(slot.definition),
            )
            for slot in self.slots
        )
        return replace(
            self,
            slots=slots,
            rules=tuple(replace(rule, formula=rewrite(rule.formula)) for rule in self.rules),
            links=tuple(replace(link, guard=rewrite(link.guard)) for link in self.links),
            charges=tuple(replace(charge, guard=rewrite(charge.guard)) for charge in self.charges),
        )


def _without_state(slot: Slot) -> Slot:
    """The slot itself unless its guards read derived values. Else it keeps one row, and if auxiliary is left free."""
    if not reads_state(slot.definition, *(guard for guard, _ in slot.rows)):
        return slot
    definition = Member(slot.name, 0b10) if slot.kind == "auxiliary" else FALSE
    return replace(slot, rows=slot.rows[-1:], definition=definition)


def _with_inactive_value(slot: Slot) -> Slot:
    """An always active slot with one more value, which it takes exactly where it was inactive."""
    asleep = (negation(slot.active), (0.0,) * slot.size + (1.0,))
    awake = [(guard, (*row, 0.0)) for guard, row in slot.rows]
    return replace(slot, size=slot.size + 1, rows=(asleep, *awake), active=TRUE)
