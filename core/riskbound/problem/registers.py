"""Carries derived values through the order of play as numbers, for many histories at once.

A diagram of a formula that reads the end of a chain is as long as the chain, and there is such a formula for every
link. Registers hold only what is still to be read, so a variable costs the same however late it comes.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from riskbound.base.limits import Limits
from riskbound.logic import nodes as n
from riskbound.logic.arrays import Array, combined
from riskbound.logic.derived import reads_state
from riskbound.logic.operations import Digit
from riskbound.logic.steps import AT_ONCE, Saturation, Step, Steps
from riskbound.problem.problem import Charge, Problem


class _Meter(NamedTuple):
    """Where the guard holds, `price` is paid as often as the term's digits in the mask come to."""

    guard: Step
    term: Step | None
    mask: int
    price: Fraction


class Registers:
    """Follows the formulas that read derived values, for many states at once.

    It begins with one state. For each slot in turn, ask for its `rows`, give it values with `branch` or `follow`, and
    read what has become of the `rules` and the `charges`. States with equal `columns` have the same future as far as
    these formulas go.

    Args:
        problem: The whole problem. The formulas that are not followed here are those of `problem.without_state()`.
    """

    def __init__(self, problem: Problem) -> None:
        rest = problem.without_state()
        self._sizes = list(problem.sizes.values())
        guards = {
            position: [slot.definition] if slot.kind == "auxiliary" else [guard for guard, _ in slot.rows[:-1]]
            for position, (slot, left) in enumerate(zip(problem.slots, rest.slots, strict=True))
            if slot is not left
        }
        rules = [part for rule in problem.rules for part in n.top_conjuncts(rule.formula) if reads_state(part)]
        plain = set(map(id, rest.charges))
        meters = _metered([charge for charge in problem.charges if id(charge) not in plain])
        roots: list[n.Node] = [*rules, *(guard for own in guards.values() for guard in own)]
        roots += [node for guard, term, _ in meters for node in (guard, term) if node is not None]
        steps = Steps({name: position for position, name in enumerate(problem.sizes)}, roots)

        self._is_auxiliary = [slot.kind == "auxiliary" for slot in problem.slots]
        self._guards = {position: list(map(steps.of, own)) for position, own in guards.items()}
        readings = [(step, position) for position, own in self._guards.items() for step in own]
        self._rules: dict[int, list[Step]] = {}
        for step in map(steps.of, rules):
            self._rules.setdefault(step.position, []).append(step)
        self._meters: dict[int, list[_Meter]] = {}
        for (guard, term, price), mask in meters.items():
            meter = _Meter(steps.of(guard), None if term is None else steps.of(term), mask, price)
            read = [meter.guard, meter.term or meter.guard]
            position = max(step.position for step in read)
            readings += [(step, position) for step in read]
            self._meters.setdefault(position, []).append(meter)
        for step, position in readings:
            step.until = max(step.until, position)

        self._steps = steps.at
        self._until_if_failed = _last_uses(readings)
        self._last_rule = max(self._rules, default=AT_ONCE)
        self._held: dict[Step, Array] = {}
        self._fresh: dict[Step, Any] = {}
        self._shape: tuple[int, ...] = (1,)
        self._position = AT_ONCE

    @property
    def has_rules_ahead(self) -> bool:
        """Whether a later variable may still break one of its rules."""
        return self._position < self._last_rule

    def rows(self, position: int) -> Array | None:
        """Find which of the next slot's rows applies.

        Args:
            position: The slot's place in the problem's order.

        Returns:
            The row's number in each state, or an auxiliary slot's value. None if the slot reads no derived value.
        """
        if position not in self._guards:
            return None
        count = int(np.prod(self._shape))
        truths = [np.broadcast_to(_value(step, self._held), count) for step in self._guards[position]]
        if self._is_auxiliary[position]:
            return truths[0].astype(np.int64)
        return np.asarray(np.stack([*truths, np.ones(count, bool)]).argmax(axis=0))

    def branch(self, position: int) -> None:
        """Replace each state by one for each value of the next slot. Those from one state stand side by side.

        Args:
            position: The slot's place in the problem's order.
        """
        self._held = {step: column[:, None] for step, column in self._held.items()}
        self._shape = (int(np.prod(self._shape)), self._sizes[position])
        self._take(position, np.arange(self._sizes[position]))

    def follow(self, position: int, values: Array) -> None:
        """Give the next slot one value in each state.

        Args:
            position: The slot's place in the problem's order.
            values: Its value index in each state.
        """
        self._shape = (len(values),)
        self._take(position, values)

    def rules(self) -> Array | None:
        """Judge the rules that the last slot has settled.

        Returns:
            For each state, whether they all hold. None if the slot has settled none.
        """
        truths = [self._flat(self._fresh[step]) for step in self._rules.get(self._position, ())]
        return np.logical_and.reduce(truths) if truths else None

    def charges(self) -> Iterator[tuple[Fraction, Array]]:
        """Count the costs that the last slot has settled.

        Yields:
            An amount, and how many times it is paid in each state.
        """
        for guard, term, mask, price in self._meters.get(self._position, ()):
            counts = _value(guard, self._fresh)
            if term is not None:
                numbers = np.asarray(self._fresh[term], object if mask >= Limits.MACHINE_INTEGER else None)
                counts = np.where(counts, np.maximum(numbers, 0) & mask, 0)
            yield price, self._flat(counts)

    def columns(self, failed: Array) -> list[Array]:
        """Describe the states, so that equal ones can be merged.

        Args:
            failed: For each state, whether it has broken a rule. There a register that only rules will read gives 0.

        Returns:
            For each register, a number from 0 up for each state, which is equal where the register is.
        """
        columns = []
        for step, column in self._held.items():
            columns.append(_numbered(column))
            if self._until_if_failed.get(step, AT_ONCE) <= self._position:
                columns[-1][failed] = 0
        return columns

    def keep(self, states: Array) -> None:
        """Go on with only some of the states.

        Args:
            states: Their numbers, in the order that they have from now on.
        """
        self._held = {step: column[states] for step, column in self._held.items()}
        self._shape = (len(states),)

    def _take(self, position: int, indices: Array) -> None:
        """Take the position's steps. Their results span only the axes that they depend on, until they are held."""
        values: dict[Step, Any] = dict(self._held)
        for step in self._steps.get(position, ()):
            inputs = [_value(each, values) for each in step.inputs]
            values[step] = indices if isinstance(step.work, str) else _result(step.work, inputs)
        self._position, self._fresh = position, values
        self._held = {step: self._flat(value) for step, value in values.items() if step.until > position}

    def _flat(self, value: Any) -> Array:
        return np.broadcast_to(value, self._shape).ravel()


def _value(step: Step, values: Mapping[Step, Any]) -> Any:
    return step.work if step.position == AT_ONCE else values[step]


def _result(work: Any, inputs: list[Any]) -> Any:
    if isinstance(work, Saturation):
        total = np.clip(inputs[0], work.low, work.high)
        return np.where((work.sure_low <= total) & (total <= work.sure_high), work.sure_low, total)
    names = work.own_variables()
    count = len(inputs) - len(names)
    return combined(work, inputs[:count], dict(zip(names, inputs[count:], strict=True)))


def _metered(charges: Sequence[Charge]) -> dict[tuple[n.Formula, n.Term | None, Fraction], int]:
    """The charges by guard, term and price, with a mask of digits. Those on one term's digits are paid in one go."""
    meters: dict[tuple[n.Formula, n.Term | None, Fraction], int] = {}
    guards: dict[tuple[n.Formula, ...], n.Formula] = {}
    for charge in charges:
        *others, last = n.top_conjuncts(charge.guard)
        if isinstance(last, n.Within) and isinstance(last.term, Digit) and last.low == last.high == 1:
            term, place = last.term.terms
            assert isinstance(place, n.Sum)
            bit = 1 << place.constant
            key = (guards.setdefault(tuple(others), n.all_of(others)), term, charge.amount / bit)
            if not meters.get(key, 0) & bit:
                meters[key] = meters.get(key, 0) | bit
                continue
        meters[n.And((charge.guard, n.TRUE)), None, charge.amount] = 1  # a node of its own, so that none is lost
    return meters


def _last_uses(readings: Sequence[tuple[Step, int]]) -> dict[Step, int]:
    """The last position at which each step is needed for these readings of steps at positions."""
    last_uses: dict[Step, int] = {}
    pending = list(readings)
    while pending:
        step, position = pending.pop()
        if step not in last_uses:
            pending += [(each, step.position) for each in step.inputs]
        last_uses[step] = max(position, last_uses.get(step, position))
    return last_uses


def _numbered(column: Array) -> Array:
    if column.dtype != object:
        numbers = column.astype(np.int64)
        numbers -= numbers.min()
        if numbers.max() < 2**31:
            return numbers
    return np.asarray(np.unique(column, return_inverse=True)[1])
