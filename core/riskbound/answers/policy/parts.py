"""A value table for independent parts that were solved apart."""

from array import array
from collections.abc import Sequence
from functools import reduce
from typing import Any

from riskbound.answers.policy.table import ValueTable
from riskbound.base.tolerance import weighted

Cursors = tuple[Any, ...]


class Parts(ValueTable):
    """A value table made of the tables of independent parts. Their successes multiply and their costs add.

    A cursor holds one for each part. A part's arrays are named after its number and kind, as in "3 graph values". Make
    one with the constructor, since `of` does not suit it.

    Args:
        owners: For each position, the number of the part that its variable belongs to.
        parts: Each part's table, over its own variables in their order.
    """

    KIND = "parts"
    LAYOUT = {"owners": "i"}  # noqa: RUF012

    def __init__(self, owners: Sequence[int], parts: Sequence[ValueTable]) -> None:
        named = {
            f"{number} {part.KIND} {name}": content
            for number, part in enumerate(parts)
            for name, content in part.arrays.items()
        }
        super().__init__({"owners": array("i", owners), **named})
        self._owners, self._parts = owners, parts
        self._positions: list[list[int]] = [[] for _ in parts]
        self._places = []
        for position, owner in enumerate(owners):
            self._places.append(len(self._positions[owner]))
            self._positions[owner].append(position)
        self.root = tuple((part.root, 0) for part in parts)

    @property
    def parts(self) -> Sequence[ValueTable]:
        """Each part's own table."""
        return self._parts

    def step(self, cursor: Cursors, position: int, index: int) -> Cursors:
        """Return the cursor after a step in the part that owns this position."""
        owner, place = self._owners[position], self._places[position]
        following = self._parts[owner].step(cursor[owner][0], place, index), place + 1
        return (*cursor[:owner], following, *cursor[owner + 1 :])

    def success(self, cursor: Cursors, position: int) -> float:
        """Return the product of the parts' probabilities of success."""
        return self._success_without(cursor, None)

    def options(self, cursor: Cursors, position: int, count: int) -> list[float]:
        """Return the options of the part that owns this position, times the success of the others."""
        owner = self._owners[position]
        others = self._success_without(cursor, owner)
        own_cursor, place = cursor[owner]
        return [weighted(others, own) for own in self._parts[owner].options(own_cursor, place, count)]

    def choice(self, cursor: Cursors, position: int) -> int | None:
        """Return the choice of the part that owns this position."""
        owner = self._owners[position]
        return self._parts[owner].choice(*cursor[owner])

    def cost(self, cursor: Cursors, position: int) -> float | None:
        """Return the sum of the parts' costs, or None if no part has any."""
        costs = [part.cost(*own) for part, own in zip(self._parts, cursor, strict=True)]
        return None if costs.count(None) == len(costs) else sum(filter(None, costs))

    def chances(self, cursor: Cursors, position: int) -> Sequence[float] | None:
        """Return the chances of the part that owns this position."""
        owner = self._owners[position]
        return self._parts[owner].chances(*cursor[owner])

    def fits(self, sizes: Sequence[int]) -> bool:
        """Return whether every position has an owner, and each part fits its own variables."""
        own_sizes = ([sizes[position] for position in positions] for positions in self._positions)
        sound = (part.fits(own) for part, own in zip(self._parts, own_sizes, strict=True))
        return len(sizes) == len(self._owners) and min(self._owners, default=0) >= 0 and all(sound)

    def _success_without(self, cursor: Cursors, left_out: int | None) -> float:
        pairs = enumerate(zip(self._parts, cursor, strict=True))
        return reduce(weighted, (part.success(*own) for number, (part, own) in pairs if number != left_out), 1.0)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._owners, self._parts)
