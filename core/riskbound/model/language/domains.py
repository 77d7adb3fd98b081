"""The values that a variable can take."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from riskbound.base.errors import HistoryError, brief, listing

Value = str | int


class Domain:
    """Numbers a variable's values. `size` counts the inactive value of a conditional variable too."""

    def __init__(self, values: Sequence[Value], conditional: bool = False) -> None:
        self.values, self.conditional = values, conditional
        self.size = len(values) + conditional

    @cached_property
    def numeric(self) -> bool:
        return isinstance(self.values, range) or all(isinstance(value, int) for value in self.values)

    @cached_property
    def _indices(self) -> dict[Value, int]:
        return {value: index for index, value in enumerate(self.values)}

    def index(self, value: Value) -> int | None:
        if type(self.values) is range:
            return value - self.values.start if isinstance(value, int) and value in self.values else None
        return self._indices.get(value)

    def index_of_word(self, name: str, value: Any) -> int:
        """Also matches by spelling, so that "3" from a command line and numpy's integers both work."""
        index = self.index(value)
        if index is None and value is not None:
            word = str(value).lower() if isinstance(value, bool) else str(value)
            index = next((index for index, known in enumerate(self.values) if str(known) == word), None)
        if index is None:
            raise HistoryError(f"{brief(value)} is not a value of {name} ({listing(self.values)})")
        return index
