"""Builds formulas in whatever Boolean algebra a compiler supplies: a diagram package or a circuit."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, Protocol

from riskbound.logic import nodes as n
from riskbound.logic import sums


class Algebra(Protocol):
    """Boolean functions of the problem's variables. They support `&`, `|`, `~`, `==` and hashing."""

    true: Any
    false: Any

    def select(self, variable: str, branches: Sequence[Any]) -> Any:
        """The function that is `branches[i]` where the variable has value index i."""


class Builder:
    """Calling it gives a formula's function in the algebra. `sizes` lists the variables in order."""

    def __init__(self, algebra: Algebra, sizes: Mapping[str, int]) -> None:
        self.algebra, self.sizes = algebra, sizes
        self.true, self.false = algebra.true, algebra.false
        self.positions = {name: position for position, name in enumerate(sizes)}
        self._built: dict[n.Formula, Any] = {}
        self._members: dict[tuple[str, int], Any] = {}
        self._tops: dict[n.Node, int] = {}

    def __call__(self, formula: n.Formula) -> Any:
        if formula not in self._built:
            self._built[formula] = self._build(formula)
        return self._built[formula]

    def member(self, variable: str, mask: int) -> Any:
        if (variable, mask) not in self._members:
            branches = [self.false] * self.sizes[variable]
            for index in n.indices_in(mask):
                branches[index] = self.true
            self._members[variable, mask] = self.algebra.select(variable, branches)
        return self._members[variable, mask]

    def top(self, node: n.Node) -> int:
        """The position of the earliest variable that the node reads."""
        if node not in self._tops:
            positions = [*map(self.top, node.operands()), *map(self.positions.__getitem__, node.own_variables())]
            self._tops[node] = min(positions, default=len(self.sizes))
        return self._tops[node]

    def conjunction(self, formulas: Iterable[n.Formula], progress: Callable[[int, int], None] | None = None) -> Any:
        """Conjoins from the last variable up, so that each step works near the root of the result."""
        groups: dict[int, list[Any]] = {}
        for top, function in self.conjuncts(formulas):
            groups.setdefault(top, []).append(function)
        result = self.true
        for done, top in enumerate(sorted(groups, reverse=True)):
            if progress:
                progress(done, len(groups))
            result &= _balanced(operator.and_, groups.pop(top))
        return result

    def conjuncts(self, formulas: Iterable[n.Formula]) -> Iterator[tuple[int, Any]]:
        """Functions whose conjunction is that of the formulas, each with its earliest position."""
        bounded_sums = []
        for formula in n.conjuncts(*formulas):
            if isinstance(formula, n.Within):
                bounded_sums.append(formula)
            else:
                yield self.top(formula), self(formula)
        yield from sums.build_all(self, bounded_sums)

    def _build(self, formula: n.Formula) -> Any:
        match formula:
            case n.Member():
                return self.member(formula.variable, formula.mask)
            case n.Constant():
                return self.true if formula.value else self.false
            case n.Not():
                return ~self(formula.operand)
            case n.And() | n.Distinct() | n.Cnf() | n.Within():
                return self.conjunction([formula])
            case n.Or() | n.Iff():
                parts = [self(part) for part in sorted(formula.parts, key=self.top, reverse=True)]
                return reduce(operator.or_ if isinstance(formula, n.Or) else _same, parts)
            case n.Rows():
                return self._rows(formula)
            case n.SelfBuilding():
                return formula.build(self)
        raise TypeError(f"cannot build a {type(formula).__name__}")

    def _rows(self, table: n.Rows) -> Any:
        """Builds the rows' trie from its leaves."""
        columns = sorted(range(len(table.variables)), key=lambda column: self.positions[table.variables[column]])
        suffixes = dict.fromkeys(sorted(tuple(row[column] for column in columns) for row in table.rows), self.true)
        for column in reversed(columns):
            variable = table.variables[column]
            branches: dict[tuple[int, ...], list[Any]] = {}
            for prefix, function in suffixes.items():
                if prefix[:-1] not in branches:
                    branches[prefix[:-1]] = [self.false] * self.sizes[variable]
                branches[prefix[:-1]][prefix[-1]] = function
            suffixes = {prefix: self.algebra.select(variable, each) for prefix, each in branches.items()}
        return suffixes.get((), self.false)


def _same(left: Any, right: Any) -> Any:
    return (left & right) | ~(left | right)


def _balanced(combine: Callable[[Any, Any], Any], functions: list[Any]) -> Any:
    while len(functions) > 1:
        functions = [reduce(combine, functions[start : start + 2]) for start in range(0, len(functions), 2)]
    return functions[0]
