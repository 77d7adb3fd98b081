"""The values that a variable can take."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from riskbound.base.errors import HistoryError, brief, listing

Value = str | int


class Domain:
    """Numbers a variable's values. `size` counts the inactive value of a conditional variable too."""

    def __init__(self, values: Sequence[Value], conditional: bool = False) -> None:
        self.values = values
        self.conditional = conditional
        self.size = len(values) + 1 if conditional else len(values)

    @cached_property
    def numeric(self) -> bool:
        """Whether every value is an integer, so that formulas may do arithmetic on the variable."""
        return isinstance(self.values, range) or all(isinstance(value, int) for value in self.values)

    @cached_property
    def _indices(self) -> dict[Value, int]:
        return {value: index for index, value in enumerate(self.values)}

    def index(self, value: Value) -> int | None:
        """The value's place in the domain, or None if it has none."""
        if type(self.values) is not range:
            return self._indices.get(value)
        if isinstance(value, int) and value in self.values:
            return value - self.values.start
        return None

    def indices(self, values: Iterable[Value]) -> list[int | None]:
        """As `index`, for many values at once."""
        return list(map(self._indices.get, values))

    def index_of_word(self, name: str, value: Any) -> int:
        """As `index`, but a value that has no place is a HistoryError about the variable called `name`.

        It also matches by spelling, so that "3" from a command line and numpy's integers both work.
        """
        index = self.index(value)
        if index is not None:
            return index
        if value is not None:
            word = str(value).lower() if isinstance(value, bool) else str(value)
            for index, known in enumerate(self.values):
                if str(known) == word:
                    return index
        raise HistoryError(f"{brief(value)} is not a value of {name} ({listing(self.values)})")
