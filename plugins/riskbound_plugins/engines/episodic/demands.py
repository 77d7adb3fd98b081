"""What state constraints ask of the variables, sorted by how cheaply it can be checked.

A formula on one variable narrows its values, which are a bit mask. An alldifferent over plain variables is a
matching. Anything else stays a formula.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from riskbound.plugin import (
    TRUE,
    Distinct,
    Formula,
    Lookup,
    Member,
    Not,
    holds,
    indices_in,
    mask_of,
    top_conjuncts,
    variables_of,
)
from riskbound_plugins.engines.episodic.matching import match

Values = dict[str, int]  # for the variables that matter; any value will do for the others


class Group:
    """An alldifferent over plain variables. Equal values get the same code, whatever their index in each domain."""

    def __init__(self, terms: Sequence[Lookup]) -> None:
        # Variables often share one domain object, which is then compared only once.
        domains = {id(term.numbers): term.numbers for term in terms}.values()
        # None where every variable has the same domain, so that a value's index is its code.
        self.codes: dict[str, list[int] | None] = dict.fromkeys(term.variable for term in terms)
        if len(set(domains)) > 1:
            numbers = dict.fromkeys(itertools.chain(*domains))
            code_of = {number: code for code, number in enumerate(numbers)}
            for term in terms:
                self.codes[term.variable] = [code_of[number] for number in term.numbers]
        # A variable with as many values as the group has members always finds one left.
        self.scarce = [term.variable for term in terms if len(term.numbers) < len(terms)]

    def coded(self, name: str, mask: int) -> int:
        """A mask of the variable's value indices as a mask of codes."""
        codes = self.codes[name]
        if codes is None:
            return mask
        return sum(1 << codes[index] for index in indices_in(mask))

    def index(self, name: str, bit: int) -> int:
        """The variable's value index for a mask of one code."""
        code = bit.bit_length() - 1
        codes = self.codes[name]
        return code if codes is None else codes.index(code)


class Shortage(NamedTuple):
    """Variables of an alldifferent that have too few values between them, and the mask of those values' codes."""

    group: Group
    names: list[str]
    codes: int


@dataclass
class Demands:
    """Those of one episode, or of several that overlap. `full` has every variable's whole domain as a mask."""

    full: dict[str, int]
    masks: dict[str, int] = field(default_factory=dict)
    groups: list[Group] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)

    def include(self, others: Iterable["Demands"]) -> None:
        """Demand all that the others do, too."""
        masks = self.masks
        for other in others:
            for name, mask in other.masks.items():
                masks[name] = masks.get(name, mask) & mask
            self.groups += [group for group in other.groups if group not in self.groups]
            self.formulas += other.formulas

    def allowed(self, name: str) -> int:
        """The mask of the values that the formulas on this variable alone leave it."""
        return self.masks.get(name, self.full[name])

    def shortage(self, values: Values) -> Shortage | None:
        """Why the groups have no matching once these variables have these values; None if they have one."""
        for group in self.groups:
            masks = {}
            for name in dict.fromkeys([*values, *self.masks, *group.scarce]):
                if name in group.codes:
                    mask = 1 << values[name] if name in values else self.allowed(name)
                    masks[name] = group.coded(name, mask)
            found = match(masks)
            if isinstance(found, list):
                codes = 0
                for name in found:
                    codes |= masks[name]
                return Shortage(group, found, codes)
        return None

    def completed(self, values: Values) -> Values:
        """The values, which must leave no shortage, extended to every variable."""
        masks = self.full | self.masks
        masks.update((name, 1 << index) for name, index in values.items())
        lowest = {name: (mask & -mask).bit_length() - 1 for name, mask in masks.items()}
        matched = {}
        for group in self.groups:
            tightest_first = sorted(group.codes, key=lambda name: masks[name].bit_count())
            bits = match({name: group.coded(name, masks[name]) for name in tightest_first})
            assert isinstance(bits, dict)
            matched.update({name: group.index(name, bit) for name, bit in bits.items()})
        return lowest | matched


class Classifier:
    """Turns formulas into Demands. An alldifferent that several of them hold becomes one shared Group."""

    def __init__(self, sizes: Mapping[str, int]) -> None:
        self.full = {name: (1 << size) - 1 for name, size in sizes.items()}
        self._groups: dict[Distinct, Group] = {}

    def demands(self, formula: Formula) -> Demands:
        """Each conjunct goes to the cheapest kind that can express it."""
        demands = Demands(self.full)
        for part in top_conjuncts(formula):
            names = variables_of(part)
            if len(names) == 1:
                (name,) = names
                demands.masks[name] = demands.allowed(name) & self._mask(part, name)
            elif group := self._group(part, names):
                demands.groups.append(group)
            elif part is not TRUE:
                demands.formulas.append(part)
        return demands

    def _group(self, formula: Formula, names: list[str]) -> Group | None:
        """None unless the formula is an alldifferent with each term a plain variable of its own."""
        if not isinstance(formula, Distinct):
            return None
        plain = [term for term in formula.terms if isinstance(term, Lookup)]
        if not len(plain) == len(formula.terms) == len(names):
            return None
        if formula not in self._groups:
            self._groups[formula] = Group(plain)
        return self._groups[formula]

    def _mask(self, formula: Formula, name: str) -> int:
        if isinstance(formula, Member):
            return formula.mask
        if isinstance(formula, Not):
            return self.full[name] & ~self._mask(formula.operand, name)
        indices = range(self.full[name].bit_length())
        return mask_of(holds(formula, {name: index}) for index in indices)
