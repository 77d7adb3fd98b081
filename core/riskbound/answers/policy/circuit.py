"""A value table for stochastic satisfiability: the record of a solution, and the clauses for what it omits.

Bounds and pure literals skip options that cannot be best, and tabulating every inner decision would take
exponential space. A history that leaves the record is therefore solved from the clauses when it is asked about.
"""

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property

from riskbound.answers.policy.table import ValueTable, are_probabilities
from riskbound.base.errors import InputError
from riskbound.base.tolerance import at_least, weighted
from riskbound.logic.ssat.formula import Ssat
from riskbound.logic.ssat.interpreted import best_value
from riskbound.logic.ssat.record import Record

Literals = tuple[int, ...]


class Circuit(ValueTable):
    """A value table for stochastic satisfiability, which `Circuit.recording` makes from what a search found.

    It holds the record of the search, and the clauses for the histories that the record omits. A cursor is the literals
    of the history.

    Args:
        arrays: The arrays of `LAYOUT` by name. `clauses` and `codes` hold lists that each end in 0.
    """

    KIND = "circuit"
    LAYOUT = {  # noqa: RUF012
        **dict.fromkeys(("sizes", "codes", "clauses", "variables", "offsets", "items", "root", "partial"), "i"),
        **dict.fromkeys(("scales", "chances", "complements", "values"), "d"),
    }
    root: Literals = ()

    @classmethod
    def recording(
        cls, ssat: Ssat, codes: Sequence[Sequence[Sequence[int]]], scales: Sequence[float], record: Record
    ) -> "Circuit":
        """Make the table for a solved formula.

        Args:
            ssat: The formula.
            codes: For each of the problem's variables, and each of its values, the literals that spell that value.
            scales: The probability of success after i variables is the formula's value times `scales[i]`. There is one
                more of these than there are variables.
            record: What the search found.

        Returns:
            A table that answers from the record where it can, and otherwise searches again.
        """
        return cls.of(
            variables=record.variables,
            offsets=record.offsets,
            items=record.items,
            values=record.values,
            root=[record.root],
            sizes=list(map(len, codes)),
            codes=_joined(itertools.chain(*codes)),
            scales=scales,
            clauses=_joined(ssat.clauses),
            chances=ssat.chances,
            complements=ssat.complements,
        )

    def as_partial(self) -> "Circuit":
        """Return the table for a search that was cut short.

        Off its record it promises nothing while chance is to come.
        """
        return Circuit({**self.arrays, **self.of(partial=[1]).arrays})

    @cached_property
    def _ssat(self) -> Ssat:
        return Ssat(self.arrays["chances"], self.arrays["complements"], _parted(self.arrays["clauses"]))

    @cached_property
    def _codes(self) -> list[list[Literals]]:
        codes = iter(_parted(self.arrays["codes"]))
        return [list(itertools.islice(codes, size)) for size in self.arrays["sizes"]]

    def step(self, cursor: Literals, position: int, index: int) -> Literals:
        """Return the history's literals, followed by those that spell this value."""
        return cursor + self._codes[position][index]

    def success(self, cursor: Literals, position: int) -> float:
        """Return the value from the record if the history stays within it, and else from a new search."""
        value = self._recorded(cursor)
        if value is None:
            is_beyond_reach = "partial" in self.arrays and max(map(abs, cursor)) < self._ssat.first_inner
            value = 0.0 if is_beyond_reach else best_value(self._ssat.given(cursor))
        scaled: float = value * self.arrays["scales"][position]
        return min(1.0, scaled)

    def choice(self, cursor: Literals, position: int) -> int | None:
        """Return the first option for which the record shows the best value, so that following it needs no search."""
        best = self._recorded(cursor)
        if not best:
            return None
        for index, code in enumerate(self._codes[position]):
            if at_least(self._recorded(cursor + code) or 0.0, best):
                return index
        return None

    def fits(self, sizes: Sequence[int]) -> bool:
        """Return whether the lengths and ranges are sound. Links between nodes are checked as they are followed."""
        arrays = self.arrays
        variable_count = len(arrays["chances"])
        node_count = len(arrays["variables"])
        lengths = {
            "scales": len(sizes) + 1,
            "complements": variable_count,
            "offsets": node_count + 1,
            "values": node_count,
        }
        if any(len(arrays[name]) != length for name, length in lengths.items()):
            return False
        if list(map(len, self._codes)) != list(sizes):
            return False
        weights = [each for each in (*arrays["chances"], *arrays["complements"]) if each != Ssat.DECISION]
        if not (are_probabilities(weights) and are_probabilities(arrays["values"]) and min(arrays["scales"]) >= 0):
            return False
        literals = itertools.chain(arrays["clauses"], arrays["codes"], arrays["variables"])
        return bool(max(map(abs, literals)) < variable_count and 0 <= arrays["root"][0] < node_count)

    def _recorded(self, cursor: Literals) -> float | None:
        """The formula's value after the literals, or None if they leave the record."""
        try:
            return self._walk(cursor)
        except IndexError:  # the record is checked as it is walked, since it may have millions of nodes
            raise InputError("the policy file is damaged: its parts do not fit together") from None

    def _walk(self, cursor: Literals) -> float | None:
        """Works out anew, children first, the nodes that the history touches. The others keep their stored values."""
        variables, offsets, items, values = (self.arrays[name] for name in ("variables", "offsets", "items", "values"))
        root: int = self.arrays["root"][0]
        if not cursor:
            return float(values[root])
        ssat = self._ssat
        given = set(cursor)
        latest = max(map(abs, cursor))
        if latest >= ssat.first_inner:
            return None
        known = {0: 0.0, 1: 1.0}
        opened: set[int] = set()
        pending = [root]
        while pending:
            node = pending.pop()
            if node in known:
                continue
            variable = variables[node]
            owned = items[offsets[node] : offsets[node + 1]]
            if ssat.blocks[variable] > ssat.blocks[latest]:  # nothing below here is in the history
                known[node] = values[node]
                continue
            literals, children = _parts(variable, owned, given)
            if any(-literal in given and ssat.chances[abs(literal)] == Ssat.DECISION for literal in literals):
                return None  # the history made another choice than the recorded one
            waiting = [child for child in children if child not in known]
            if waiting:
                if node in opened:  # it is its own descendant
                    raise IndexError
                opened.add(node)
                pending += [node, *waiting]
            elif variable and len(children) == 2:
                known[node] = ssat.combine(variable, known[children[0]], known[children[1]])
            else:
                known[node] = _product(ssat, literals, given, [known[child] for child in children])
        return known[root]


def _parts(variable: int, owned: Sequence[int], given: set[int]) -> tuple[Sequence[int], Sequence[int]]:
    """A node's literals, and those of its children that the history leaves. Record describes the layout."""
    if not variable:
        first_child = 1 + owned[0]
        return owned[1:first_child], owned[first_child:]
    if variable in given:
        return (), owned[1:]
    if -variable in given:
        return (), owned[:1]
    return (), owned


def _product(ssat: Ssat, literals: Iterable[int], given: set[int], factors: Iterable[float]) -> float:
    """The factors, times the probability of the chance literals that the history has not settled."""
    value = 1.0
    for literal in literals:
        weight = ssat.chances[literal] if literal > 0 else ssat.complements[-literal]
        if weight != Ssat.DECISION and literal not in given:
            value = 0.0 if -literal in given else weighted(value, weight)
    for factor in factors:
        value = weighted(value, factor)
    return value


def _joined(lists: Iterable[Sequence[int]]) -> list[int]:
    return [number for each in lists for number in (*each, 0)]


def _parted(numbers: Sequence[int]) -> list[Literals]:
    zeros = [place for place, number in enumerate(numbers) if number == 0]
    return [tuple(numbers[previous + 1 : end]) for previous, end in itertools.pairwise([-1, *zeros])]
