"""Distributions of durations."""

import math
from dataclasses import dataclass
from typing import Any

from riskbound.base.errors import InputError, inside
from riskbound.model import fields

_PARAMETERS = {"normal": ("mean", "sd"), "uniform": ("min", "max")}


@dataclass(frozen=True)
class Distribution:
    kind: str
    first: float
    second: float

    def below(self, duration: float) -> float:
        if self.kind == "normal":
            return math.erfc((self.first - duration) / (self.second * math.sqrt(2))) / 2
        return min(1.0, max(0.0, (duration - self.first) / (self.second - self.first)))

    def mass(self, low: float, high: float) -> float:
        return max(0.0, self.below(high) - self.below(low))

    def quantile(self, share: float, low: float, high: float) -> float:
        """The duration with this share of the mass between low and high below it."""
        below = self.below(low) + share * self.mass(low, high)
        if self.kind == "uniform":
            return self.first + below * (self.second - self.first)
        from statistics import NormalDist

        return min(high, max(low, NormalDist(self.first, self.second).inv_cdf(min(max(below, 1e-300), 1 - 1e-16))))

    def written(self) -> dict[str, Any]:
        return {self.kind: dict(zip(_PARAMETERS[self.kind], (self.first, self.second), strict=True))}


def read_distribution(item: object) -> Distribution:
    if isinstance(item, Distribution):
        return item
    with inside("distribution"):
        if len(entry := fields.record(item, _PARAMETERS)) != 1:
            raise InputError("give either `normal` or `uniform`")
        ((kind, parameters),) = entry.items()
        with inside(kind):
            given = fields.record(parameters, _PARAMETERS[kind], _PARAMETERS[kind])
            first, second = (float(fields.exact(given[key], key)) for key in _PARAMETERS[kind])
            if second <= (0 if kind == "normal" else first):
                raise InputError("`sd` must be above 0" if kind == "normal" else "`max` must be above `min`")
    return Distribution(kind, first, second)
