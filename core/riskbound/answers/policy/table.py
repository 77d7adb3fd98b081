"""The part of a policy that a compiler produces."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

Arrays = Mapping[str, "array[Any]"]


class ValueTable(ABC):
    """The greatest success probability after every history, held in flat arrays.

    A cursor stands for a history; `position` counts the variables in it, inactive ones included.
    """

    KIND: ClassVar[str]
    LAYOUT: ClassVar[Mapping[str, str]]  # each array's name and type code
    root: Any  # the cursor of the empty history

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays

    @classmethod
    def of(cls, **contents: Any) -> Self:
        """A table from sequences or numpy arrays, by the names in LAYOUT."""
        arrays = {}
        for name, content in contents.items():
            code = cls.LAYOUT[name]
            if hasattr(content, "astype"):  # numpy's, which is copied far faster as bytes
                content = content.astype(code).tobytes()
            arrays[name] = array(code, content)
        return cls(arrays)

    @abstractmethod
    def step(self, cursor: Any, position: int, index: int) -> Any:
        """The cursor after the variable at `position` takes the value `index`."""

    @abstractmethod
    def success(self, cursor: Any, position: int) -> float:
        """The probability of success after the history, if the policy is followed from there."""

    @abstractmethod
    def fits(self, sizes: Sequence[int]) -> bool:
        """Whether the arrays are sound and are for variables with these numbers of values."""

    def options(self, cursor: Any, position: int, count: int) -> list[float]:
        """The probability of success after each of the next variable's first `count` values."""
        return [self.success(self.step(cursor, position, index), position + 1) for index in range(count)]

    def choice(self, cursor: Any, position: int) -> int | None:
        """The decision's best index, where the table records it."""
        return None

    def cost(self, cursor: Any, position: int) -> float | None:
        """The expected cost that is still to come, where the table records it."""
        return None

    def chances(self, cursor: Any, position: int) -> Sequence[float] | None:
        """The probabilities of the next observation, where hidden variables keep the model from giving them."""
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.arrays,)


def are_probabilities(numbers: Sequence[float]) -> bool:
    """Whether all are from 0 to 1, up to rounding. The sum reveals a NaN, which `min` and `max` can pass over."""
    in_range = min(numbers, default=0) >= 0 and max(numbers, default=0) <= 1 + 1e-9
    return in_range and sum(numbers) >= 0
