"""Variable elimination on numpy."""

from collections.abc import Mapping, Sequence

import numpy as np

from riskbound.inference.factors import Factor, as_probability, sum_product
from riskbound.plugin import PluginInfo

INFO = PluginInfo(summary="variable elimination on numpy", priority=20)


def posterior(network: Mapping[str, Factor], target: str, evidence: Mapping[str, int]) -> tuple[float, Sequence[float]]:
    """The evidence's probability and, unless that is 0, the target's distribution given it."""
    fixed = {name: [index] for name, index in evidence.items() if name != target}
    factors = [factor.within(fixed) for factor in network.values()]
    if target in evidence:
        factors.append(Factor((target,), np.arange(network[target].table.shape[-1]) == evidence[target]))
    table, exponent = sum_product(factors, (target,))
    return as_probability(table, exponent), (table / (table.sum() or 1)).tolist()
