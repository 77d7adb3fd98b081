"""Arrays of non-negative numbers that cannot underflow: each entry has an exponent of its own.

One scale for a whole table is not enough. After many findings against it a value may be 1e-400 times as likely as
another, and later findings may bring it back.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskbound.base.tolerance import TINY
from riskbound.logic.arrays import Array

_EXPONENT_OF_ZERO = -(2**60)
_VANISHED = -2000  # a shift by this leaves nothing of a float


@dataclass(frozen=True)
class Wide:
    """An array of probabilities that may be too small for floats. It supports `*`, `/` and indexing.

    Attributes:
        mantissas: Each is 0, or at least 0.5 and below 1.
        exponents: The numbers are `mantissas * 2**exponents`.
    """

    mantissas: Array
    exponents: Array

    @classmethod
    def of(cls, numbers: Array, exponents: Array | int = 0) -> Wide:
        """Make one from floats.

        Args:
            numbers: An array with no negative entry.
            exponents: One integer for all entries, or one for each.

        Returns:
            The numbers times 2 to the exponents.
        """
        mantissas, own_exponents = np.frexp(np.asarray(numbers, dtype=np.float64))
        combined = own_exponents.astype(np.int64) + exponents
        return cls(mantissas, np.where(mantissas > 0, combined, _EXPONENT_OF_ZERO))

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis, as for an array."""
        return self.mantissas.shape

    def __getitem__(self, index: Any) -> Wide:
        return Wide(self.mantissas[index], self.exponents[index])

    def __mul__(self, other: Wide) -> Wide:
        return Wide.of(self.mantissas * other.mantissas, self.exponents + other.exponents)

    def __truediv__(self, other: Wide) -> Wide:
        return Wide.of(self.mantissas / other.mantissas, self.exponents - other.exponents)

    def transpose(self, axes: Sequence[int]) -> Wide:
        """Reorder the axes.

        Args:
            axes: The present number of each axis, in the new order.

        Returns:
            The same numbers, as numpy would transpose them.
        """
        return Wide(self.mantissas.transpose(axes), self.exponents.transpose(axes))

    def reshape(self, shape: Sequence[int]) -> Wide:
        """Change the shape.

        Args:
            shape: The length of each new axis.

        Returns:
            The same numbers in the same order.
        """
        return Wide(self.mantissas.reshape(shape), self.exponents.reshape(shape))

    def sum(self, axis: int) -> Wide:
        """Sum along one axis.

        Args:
            axis: The axis that goes.

        Returns:
            The sums, each taken at the scale of its largest term.
        """
        largest = self.exponents.max(axis=axis, keepdims=True)
        return Wide.of(self.over_power(largest).sum(axis=axis), largest.squeeze(axis))

    def group_sums(self, groups: Array, count: int) -> Wide:
        """Sum the entries of a flat array by groups.

        Args:
            groups: Each entry's group, counted from 0.
            count: How many groups there are.

        Returns:
            The sum of each group.
        """
        largest = np.full(count, _EXPONENT_OF_ZERO)
        np.maximum.at(largest, groups, self.exponents)
        scaled = self.over_power(largest[groups])
        return Wide.of(np.bincount(groups, scaled, count), largest)

    def over_power(self, exponents: Array | int) -> Array:
        """Scale the numbers into floats, letting tiny ones become 0.

        Args:
            exponents: One integer for all entries, or one for each.

        Returns:
            The numbers divided by 2 to the exponents.
        """
        shifts = np.maximum(self.exponents - exponents, _VANISHED).astype(np.int32)
        with np.errstate(under="ignore"):
            return np.asarray(np.ldexp(self.mantissas, shifts))

    def floats(self, exponent: int = 0) -> Array:
        """Scale the numbers into floats, keeping positive ones at `TINY` or above.

        Args:
            exponent: The same for all entries.

        Returns:
            The numbers divided by 2 to the exponent.
        """
        return np.where(self.mantissas > 0, np.maximum(self.over_power(exponent), TINY), 0.0)
