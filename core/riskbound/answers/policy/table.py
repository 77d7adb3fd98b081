"""The part of a policy that a compiler produces."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

Arrays = Mapping[str, "array[Any]"]


class ValueTable(ABC):
    """What a compiler returns: the probability of success after every history, held in flat arrays.

    A `Policy` answers every question by walking its table. A cursor stands for a history, in a form that is the table's
    own. A position counts the variables in a history, with the inactive ones and without the hidden ones. A value is
    given by its index in the domain, and the index after the last stands for being inactive.

    Args:
        arrays: The whole content, as `array.array`s by the names in `LAYOUT`. A policy file stores these.

    Attributes:
        KIND: The name of this kind of table in a policy file.
        LAYOUT: The type code of each array, by name.
        root: The cursor of the empty history.
    """

    KIND: ClassVar[str]
    LAYOUT: ClassVar[Mapping[str, str]]  # each array's name and type code
    root: Any  # the cursor of the empty history

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays

    @classmethod
    def of(cls, **contents: Any) -> Self:
        """Make a table from lists or numpy arrays.

        Args:
            **contents: The entries of each array, by its name in `LAYOUT`.

        Returns:
            A table with copies of them. Only `fits` checks them.
        """
        arrays = {}
        for name, content in contents.items():
            code = cls.LAYOUT[name]
            if hasattr(content, "astype"):  # numpy's, which is copied far faster as bytes
                content = content.astype(code).tobytes()
            arrays[name] = array(code, content)
        return cls(arrays)

    @abstractmethod
    def step(self, cursor: Any, position: int, index: int) -> Any:
        """Add one value to a history.

        Args:
            cursor: The history.
            position: How many variables it has.
            index: The value that the next variable takes.

        Returns:
            The cursor of the longer history.
        """

    @abstractmethod
    def success(self, cursor: Any, position: int) -> float:
        """Say how likely success is after a history.

        Args:
            cursor: The history.
            position: How many variables it has.

        Returns:
            The probability, if the policy is followed from there.
        """

    @abstractmethod
    def fits(self, sizes: Sequence[int]) -> bool:
        """Check the arrays, which may have come from a plugin or a damaged file.

        Args:
            sizes: The number of value indices of the variable at each position.

        Returns:
            Whether the arrays are sound, and are for such variables.
        """

    def options(self, cursor: Any, position: int, count: int) -> list[float]:
        """Say how likely success is after each option of the next variable.

        Args:
            cursor: The history.
            position: How many variables it has.
            count: How many values to try, from the first.

        Returns:
            A probability for each value index.
        """
        return [self.success(self.step(cursor, position, index), position + 1) for index in range(count)]

    def choice(self, cursor: Any, position: int) -> int | None:
        """Look up the choice for the decision that comes next.

        Args:
            cursor: The history.
            position: How many variables it has.

        Returns:
            The value index, or None if the table records none. The policy then takes the likeliest option.
        """
        return None

    def cost(self, cursor: Any, position: int) -> float | None:
        """Look up the expected cost that is still to come.

        Args:
            cursor: The history.
            position: How many variables it has.

        Returns:
            The cost if the policy is followed from there, or None if the table has no costs.
        """
        return None

    def chances(self, cursor: Any, position: int) -> Sequence[float] | None:
        """Look up the probabilities of the next observation, which hidden variables keep the model from giving.

        Args:
            cursor: The history.
            position: How many variables it has.

        Returns:
            A probability for each value index, or None if the table records none.
        """
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.arrays,)


def are_probabilities(numbers: Sequence[float]) -> bool:
    """Whether all are from 0 to 1, up to rounding. The sum reveals a NaN, which `min` and `max` can pass over."""
    in_range = min(numbers, default=0) >= 0 and max(numbers, default=0) <= 1 + 1e-9
    return in_range and sum(numbers) >= 0
