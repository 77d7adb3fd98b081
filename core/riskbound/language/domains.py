"""The values that a variable can take."""

from collections.abc import Sequence
from functools import cached_property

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
        if isinstance(self.values, range):
            return self.values.index(value) if isinstance(value, int) and value in self.values else None
        return self._indices.get(value)
