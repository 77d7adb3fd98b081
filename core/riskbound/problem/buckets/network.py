"""A decision problem as tables over numbered variables."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from riskbound.problem.tables.dense import Dense, Scope
from riskbound.problem.tables.summing import placeholder

NOBODY = -1
OUTSIDE = -1  # the level of a variable that is never eliminated
_LARGEST_LEVEL = 2**30


class Chance(NamedTuple):
    """A table of probabilities. Those of one `owner` multiply to its distribution given the rest of their scopes."""

    owner: int
    table: Dense


@dataclass
class Tables:
    """The `chances` multiply to an outcome's probability and the `successes` to its success. The `costs` add up."""

    chances: list[Chance] = field(default_factory=list)
    successes: list[Dense] = field(default_factory=list)
    costs: list[Dense] = field(default_factory=list)

    def __iter__(self) -> Iterator[Dense]:
        return itertools.chain((chance.table for chance in self.chances), self.successes, self.costs)

    def changed(self, change: Callable[[Dense], Dense]) -> "Tables":
        """The same with each table passed through a function."""
        chances = [Chance(owner, change(table)) for owner, table in self.chances]
        return Tables(chances, list(map(change, self.successes)), list(map(change, self.costs)))

    def where(self, wanted: Callable[[Dense], bool]) -> "Tables":
        """Those that pass a test."""
        chances = [chance for chance in self.chances if wanted(chance.table)]
        return Tables(chances, list(filter(wanted, self.successes)), list(filter(wanted, self.costs)))

    def extend(self, others: "Tables") -> None:
        """Add the others to these."""
        self.chances += others.chances
        self.successes += others.successes
        self.costs += others.costs


@dataclass
class TableNetwork:
    """Tables, and the variables that they are over.

    Variables that the agent sees are numbered by their position in the order of play. `levels` gives each variable's
    block: even for decisions and odd for chance, with the hidden ones in the last. A variable in `functions` stands
    for a running total or another summary. Its table gives its value, and it shares the level of its latest input.
    """

    sizes: list[int] = field(default_factory=list)
    levels: list[int] = field(default_factory=list)
    functions: dict[int, Dense] = field(default_factory=dict)
    tables: Tables = field(default_factory=Tables)

    HIDDEN = _LARGEST_LEVEL + 1

    def add_variable(self, size: int, level: int) -> int:
        """The number of a new decision or chance variable."""
        self.sizes.append(size)
        self.levels.append(level)
        return len(self.sizes) - 1

    def add_function(self, size: int, table: Dense) -> int:
        """The number of a new variable whose value index the table gives."""
        variable = self.add_variable(size, self.level_of(table.scope))
        self.functions[variable] = table
        return variable

    def level_of(self, scope: Scope) -> int:
        """The level at which a table over this scope is first touched."""
        return max(map(self.levels.__getitem__, scope), default=OUTSIDE)

    def copy(self) -> "TableNetwork":
        """A network whose variables can change apart from this one's."""
        return TableNetwork(self.sizes.copy(), self.levels.copy(), self.functions.copy(), self.tables)

    def with_levels(self, levels: Mapping[int, int]) -> "TableNetwork":
        """A copy with some variables at other levels."""
        moved = self.copy()
        for variable, level in levels.items():
            moved.levels[variable] = level
        for variable, function in moved.functions.items():
            moved.levels[variable] = moved.level_of(function.scope)
        return moved

    def given(self, values: Sequence[int]) -> "TableNetwork":
        """The network once the first variables have these values."""
        known = dict(enumerate(values))
        functions = {}
        for variable, function in self.functions.items():
            function = function.given(known)
            if function.scope:
                functions[variable] = function
            else:
                known[variable] = int(function.values)
        tables = self.tables.changed(lambda table: table.given(known))
        # What is known belongs to no block, so that its probability counts as evidence.
        return replace(self, functions=functions, tables=tables).with_levels(dict.fromkeys(range(len(values)), OUTSIDE))

    def as_rehearsal(self) -> "TableNetwork":
        """A copy whose tables have scopes and no values."""
        return replace(self.copy(), tables=self.tables.changed(lambda table: placeholder(table.scope)))


def constant(value: float) -> Dense:
    """A table over no variable."""
    return Dense((), np.array(value, dtype=np.float64))
