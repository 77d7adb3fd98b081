"""Distributions of durations."""

import math
from dataclasses import dataclass
from typing import Any

from riskbound.base.errors import InputError, inside
from riskbound.model import fields

_PARAMETERS = {"normal": ("mean", "sd"), "uniform": ("min", "max")}


@dataclass(frozen=True)
class Distribution:
    """`first` and `second` are the mean and deviation of a "normal" one, or the ends of a "uniform" one."""

    kind: str
    first: float
    second: float

    def below(self, duration: float) -> float:
        """The probability of lasting no longer than this."""
        if self.kind == "normal":
            mean, deviation = self.first, self.second
            return math.erfc((mean - duration) / (deviation * math.sqrt(2))) / 2
        share = (duration - self.first) / (self.second - self.first)
        return min(1.0, max(0.0, share))

    def mass(self, low: float, high: float) -> float:
        """The probability of a duration between the two."""
        return max(0.0, self.below(high) - self.below(low))

    def quantile(self, share: float, low: float, high: float) -> float:
        """The duration with this share of the mass between low and high below it."""
        below = self.below(low) + share * self.mass(low, high)
        if self.kind == "uniform":
            return self.first + below * (self.second - self.first)
        from statistics import NormalDist

        below = min(max(below, 1e-300), 1 - 1e-16)  # 0 and 1 have no quantile
        duration = NormalDist(self.first, self.second).inv_cdf(below)
        return min(high, max(low, duration))

    def written(self) -> dict[str, Any]:
        """Its entry in a model file."""
        first_key, second_key = _PARAMETERS[self.kind]
        return {self.kind: {first_key: self.first, second_key: self.second}}


def read_distribution(item: object) -> Distribution:
    """The distribution that a model file's mapping describes."""
    if isinstance(item, Distribution):
        return item
    with inside("distribution"):
        entry = fields.record(item, _PARAMETERS)
        if len(entry) != 1:
            raise InputError("give either `normal` or `uniform`")
        (kind,) = entry
        keys = _PARAMETERS[kind]
        with inside(kind):
            given = fields.record(entry[kind], keys, required=keys)
            first, second = (float(fields.exact(given[key], key)) for key in keys)
            if kind == "normal" and second <= 0:
                raise InputError("`sd` must be above 0")
            if kind == "uniform" and second <= first:
                raise InputError("`max` must be above `min`")
    return Distribution(kind, first, second)
