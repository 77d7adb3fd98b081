"""An inference backend that sums over every world."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

from riskbound.plugin import PluginInfo

INFO = PluginInfo(summary="sums over every world")


def posterior(network: Mapping[str, Any], target: str, evidence: Mapping[str, int]) -> tuple[float, list[float]]:
    sizes = {name: factor.table.shape[-1] for name, factor in network.items()}
    masses = [0.0] * sizes[target]
    for indices in itertools.product(*([evidence[name]] if name in evidence else range(sizes[name]) for name in sizes)):
        world = dict(zip(sizes, indices, strict=True))
        masses[world[target]] += math.prod(each.table[tuple(map(world.get, each.scope))] for each in network.values())
    return sum(masses), [mass / (sum(masses) or 1) for mass in masses]
