"""What a POMDP file declares: names, a start, and rows of probabilities."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from riskbound import InputError
from riskbound.plugin import brief, suggestion

Row = dict[int, float]  # the probabilities above 0, by column
COUNT = re.compile("[0-9]{1,18}")
_TOLERANCE = 1e-5  # pomdp-solve's
_MOST_ROUNDING = 0.011  # three times 0.33, and no more


@dataclass
class Table:
    """A row for each action and state, and the line that last wrote to it."""

    rows: dict[tuple[int, int], Row] = field(default_factory=dict)
    lines: dict[tuple[int, int], int] = field(default_factory=dict)


@dataclass
class Pomdp:
    """`names` numbers the "states", "actions" and "observations". With no `start`, any state can be the first."""

    names: dict[str, dict[str, int]] = field(default_factory=dict)
    start: Row | None = None
    transitions: Table = field(default_factory=Table)
    observations: Table = field(default_factory=Table)
    has_rewards: bool = False

    def known(self, kind: str) -> dict[str, int]:
        """The number of each state, action or observation."""
        if kind not in self.names:
            raise InputError(f"`{kind}:` must come first")
        return self.names[kind]

    def indices(self, kind: str, word: str) -> Sequence[int]:
        """Those that a name, a number or `*` stands for."""
        names = self.known(kind)
        if word == "*":
            return range(len(names))
        if word in names:
            return [names[word]]
        if COUNT.fullmatch(word) and int(word) < len(names):
            # Where the names are 1 2 3, a 0 is a slip and not a second name for 1.
            name = list(names)[int(word)]
            if not COUNT.fullmatch(name) or int(name) == int(word):
                return [int(word)]
        raise InputError(f"{brief(word)} is none of the {kind}{suggestion(word, names)}")

    def first_states(self) -> Row:
        """The probability of each state that can be the first."""
        return uniform(range(len(self.known("states")))) if self.start is None else self.start


def uniform(columns: Sequence[int]) -> Row:
    """A row that shares its probability equally among these columns."""
    return {column: 1 / len(columns) for column in columns}


def sums_to_one(row: Row) -> bool:
    """Whether the row misses 1 by no more than rounding explains. More could hide an outcome."""
    miss = abs(math.fsum(row.values()) - 1)
    if miss <= _TOLERANCE:
        return True
    places = max([2, *(-int(Decimal(repr(number)).as_tuple().exponent) for number in row.values())])
    rounding = len(row) * 0.499 * 10.0**-places  # each number is off by under half a unit in its last place
    return miss <= min(rounding, _MOST_ROUNDING)
