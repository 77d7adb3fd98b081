"""Builds formulas in whatever Boolean algebra a compiler supplies: a diagram package or a circuit."""

import enum
import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, Protocol

from riskbound.logic import nodes as n
from riskbound.logic import sums
from riskbound.logic.derived import Derivation

_ONES = re.compile("1+")


class Algebra(Protocol):
    """What a `Builder` needs of your diagrams or gates.

    Its functions are Boolean functions of the problem's variables. They must support `&`, `|`, `~`, `==` and hashing.

    Attributes:
        true: The function that always holds.
        false: The function that never does.
    """

    true: Any
    false: Any

    def select(self, variable: str, branches: Sequence[Any]) -> Any:
        """Branch on a variable.

        Args:
            variable: The slot's name.
            branches: A function for each of its value indices.

        Returns:
            The function that is `branches[i]` where the variable has value index i.
        """


class Truth(enum.Flag):
    """The functions of an algebra in which every variable has its value already."""

    FALSE = 0
    TRUE = 1


class _Point:
    """The algebra of one assignment."""

    true = Truth.TRUE
    false = Truth.FALSE

    def __init__(self, known: Mapping[str, int]) -> None:
        self._known = known

    def select(self, variable: str, branches: Sequence[Truth]) -> Truth:
        return branches[self._known[variable]]


class Builder:
    """Builds any formula in your own diagrams or gates.

    `builder(formula)` gives the formula's function in the algebra. Each node is built only once.

    Args:
        algebra: Makes the functions.
        sizes: Each variable's number of values, in the algebra's order. Usually it is `problem.sizes`.
    """

    def __init__(self, algebra: Algebra, sizes: Mapping[str, int]) -> None:
        self.algebra = algebra
        self.sizes = sizes
        self.true = algebra.true
        self.false = algebra.false
        self.positions = {name: position for position, name in enumerate(sizes)}
        self.partitions: dict[Derivation, dict[int, sums.Partition]] = {}  # of derived values, by their numbers
        self._built: dict[n.Formula, Any] = {}
        self._members: dict[tuple[str, int], Any] = {}
        self._tops: dict[n.Node, int] = {}

    def __call__(self, formula: n.Formula) -> Any:
        if formula not in self._built:
            self._built[formula] = self._build(formula)
        return self._built[formula]

    def member(self, variable: str, mask: int) -> Any:
        """Build a test of one variable.

        Args:
            variable: The slot's name.
            mask: Bit i is set if value index i passes.

        Returns:
            The function that is true where the variable passes.
        """
        if (variable, mask) not in self._members:
            branches = [self.false] * self.sizes[variable]
            for run in _ONES.finditer(bin(mask)[:1:-1]):
                branches[run.start() : run.end()] = [self.true] * len(run[0])
            self._members[variable, mask] = self.algebra.select(variable, branches)
        return self._members[variable, mask]

    def at(self, known: Mapping[str, int]) -> "Builder":
        """Make a builder that evaluates formulas at one assignment.

        Args:
            known: The value index of every variable that those formulas read.

        Returns:
            A builder whose only functions are its `true` and its `false`.
        """
        return Builder(_Point(known), {name: self.sizes[name] for name in known})

    def top(self, node: n.Node) -> int:
        """Find the earliest variable that a node reads.

        Args:
            node: A formula or a term.

        Returns:
            That variable's position in `sizes`, or the number of variables if it reads none.
        """
        if node not in self._tops:
            below = map(self.top, node.operands())
            own = map(self.positions.__getitem__, node.own_variables())
            self._tops[node] = min([*below, *own], default=len(self.sizes))
        return self._tops[node]

    def conjunction(self, formulas: Iterable[n.Formula], progress: Callable[[int, int], None] | None = None) -> Any:
        """Build formulas that must all hold.

        It conjoins from the last variable up, so that each step works near the root of the result.

        Args:
            formulas: The formulas, in any order.
            progress: Called as `progress(done, total)` before each step.

        Returns:
            One function for all of them.
        """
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
        """Build formulas in pieces, for a caller that conjoins them in its own order.

        Args:
            formulas: The formulas that must all hold.

        Yields:
            The position of a piece's earliest variable, and the piece's function.
        """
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
                combine = operator.or_ if isinstance(formula, n.Or) else _same
                latest_first = sorted(formula.parts, key=self.top, reverse=True)
                return reduce(combine, [self(part) for part in latest_first])
            case n.Rows():
                return self._rows(formula)
            case n.SelfBuilding():
                return formula.build(self)
        raise TypeError(f"cannot build a {type(formula).__name__}")

    def _rows(self, table: n.Rows) -> Any:
        """Builds the rows' trie from its leaves. A prefix is one number, and each pass takes off its last column."""
        columns = sorted(range(len(table.variables)), key=lambda column: self.positions[table.variables[column]])
        codes = [0] * len(table.rows)
        for column in columns:
            size = self.sizes[table.variables[column]]
            codes = [code * size + row[column] for code, row in zip(codes, table.rows, strict=True)]
        completions = dict.fromkeys(sorted(codes), self.true)  # by prefix, what the later columns must be
        for column in reversed(columns):
            variable = table.variables[column]
            size = self.sizes[variable]
            branches: dict[int, list[Any]] = {}
            for prefix, function in completions.items():
                shorter = prefix // size
                if shorter not in branches:
                    branches[shorter] = [self.false] * size
                branches[shorter][prefix % size] = function
            completions = {prefix: self.algebra.select(variable, each) for prefix, each in branches.items()}
        return completions.get(0, self.false)


def _same(left: Any, right: Any) -> Any:
    return (left & right) | ~(left | right)


def _balanced(combine: Callable[[Any, Any], Any], functions: list[Any]) -> Any:
    """Combines in pairs, round by round, so that few of the steps work on a large function."""
    while len(functions) > 1:
        functions = [reduce(combine, functions[start : start + 2]) for start in range(0, len(functions), 2)]
    return functions[0]
