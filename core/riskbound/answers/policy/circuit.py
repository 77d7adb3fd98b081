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
    """A cursor is the literals of the history. `clauses` and `codes` are lists that each end in 0."""

    KIND = "circuit"
    LAYOUT = {  # noqa: RUF012
        **dict.fromkeys(("sizes", "codes", "clauses", "variables", "offsets", "items", "root"), "i"),
        **dict.fromkeys(("scales", "chances", "complements", "values"), "d"),
    }
    root: Literals = ()

    @classmethod
    def recording(
        cls, ssat: Ssat, codes: Sequence[Sequence[Sequence[int]]], scales: Sequence[float], record: Record
    ) -> "Circuit":
        """`codes` gives the literals of each value of each variable.

        The value after i variables is the formula's times `scales[i]`.
        """
        return cls.of(
            **vars(record) | {"root": [record.root]},
            sizes=list(map(len, codes)),
            codes=_joined(itertools.chain(*codes)),
            scales=scales,
            clauses=_joined(ssat.clauses),
            chances=ssat.chances,
            complements=ssat.complements,
        )

    @cached_property
    def _ssat(self) -> Ssat:
        return Ssat(self.arrays["chances"], self.arrays["complements"], _parted(self.arrays["clauses"]))

    @cached_property
    def _codes(self) -> list[list[Literals]]:
        codes = iter(_parted(self.arrays["codes"]))
        return [list(itertools.islice(codes, size)) for size in self.arrays["sizes"]]

    def step(self, cursor: Literals, position: int, index: int) -> Literals:
        return cursor + self._codes[position][index]

    def success(self, cursor: Literals, position: int) -> float:
        value = self._recorded(cursor)
        if value is None:
            value = best_value(self._ssat.given(cursor))
        scaled: float = value * self.arrays["scales"][position]
        return min(1.0, scaled)

    def choice(self, cursor: Literals, position: int) -> int | None:
        best = self._recorded(cursor)
        if best:
            for index, code in enumerate(self._codes[position]):
                if at_least(self._recorded(cursor + code) or 0.0, best):
                    return index
        return None

    def fits(self, sizes: Sequence[int]) -> bool:
        arrays, count, nodes = self.arrays, len(self.arrays["chances"]), len(self.arrays["variables"])
        lengths = [len(arrays[name]) for name in ("scales", "complements", "offsets", "values")]
        if list(map(len, self._codes)) != list(sizes) or lengths != [len(sizes) + 1, count, nodes + 1, nodes]:
            return False
        literals = itertools.chain(arrays["clauses"], arrays["codes"], arrays["variables"])
        weights = [each for each in (*arrays["chances"], *arrays["complements"]) if each != Ssat.DECISION]
        if not (all(map(are_probabilities, (weights, arrays["values"]))) and min(arrays["scales"]) >= 0):
            return False
        return bool(max(map(abs, literals)) < count and 0 <= arrays["root"][0] < nodes)

    def _recorded(self, cursor: Literals) -> float | None:
        """The formula's value after the literals, or None if they leave the record."""
        try:
            return self._walk(cursor)
        except IndexError:  # the record is checked as it is walked, since it may have millions of nodes
            raise InputError("the policy file is damaged: its parts do not fit together") from None

    def _walk(self, cursor: Literals) -> float | None:
        variables, offsets, items, values = (self.arrays[name] for name in ("variables", "offsets", "items", "values"))
        root: int = self.arrays["root"][0]
        if not cursor:
            return float(values[root])
        ssat, given, latest = self._ssat, set(cursor), max(map(abs, cursor))
        if latest >= ssat.first_inner:
            return None
        known = {0: 0.0, 1: 1.0}
        pending, opened = [root], set[int]()
        while pending:
            node = pending.pop()
            if node in known:
                continue
            variable, owned = variables[node], items[offsets[node] : offsets[node + 1]]
            if ssat.blocks[variable] > ssat.blocks[latest]:  # nothing below here is in the history
                known[node] = values[node]
                continue
            literals, children = ([], owned) if variable else (owned[1 : 1 + owned[0]], owned[1 + owned[0] :])
            if variable in given or -variable in given:
                children = children[1:] if variable in given else children[:1]
            if any(-literal in given and ssat.chances[abs(literal)] == Ssat.DECISION for literal in literals):
                return None
            if waiting := [child for child in children if child not in known]:
                if node in opened:  # it is its own descendant
                    raise IndexError
                opened.add(node)
                pending += [node, *waiting]
            elif variable and len(children) == 2:
                known[node] = ssat.combine(variable, known[children[0]], known[children[1]])
            else:
                known[node] = _product(ssat, literals, given, [known[child] for child in children])
        return known[root]


def _product(ssat: Ssat, literals: Iterable[int], given: set[int], factors: Iterable[float]) -> float:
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
    ends = [-1, *(place for place, number in enumerate(numbers) if number == 0)]
    return [tuple(numbers[start + 1 : end]) for start, end in itertools.pairwise(ends)]
