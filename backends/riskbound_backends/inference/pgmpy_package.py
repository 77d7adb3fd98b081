"""pgmpy's variable elimination."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

from riskbound.plugin import PluginInfo

if TYPE_CHECKING:
    from riskbound.inference.factors import Factor

INFO = PluginInfo(
    summary="pgmpy's variable elimination",
    priority=10,
    unavailable=lambda: None if find_spec("pgmpy") else "pgmpy is not installed; riskbound's `pgmpy` extra adds it",
)
_LEAST_SAFE = 1e-200


def posterior(network: Mapping[str, Factor], target: str, evidence: Mapping[str, int]) -> tuple[float, Sequence[float]]:
    """pgmpy normalises its answers, so the evidence's probability comes from the chain rule."""
    from pgmpy.inference import VariableElimination

    from riskbound.inference.networks import pgmpy_network

    states = {name: range(factor.table.shape[-1]) for name, factor in network.items()}
    engine = VariableElimination(pgmpy_network(network, states))
    known: dict[str, int] = {}

    def distribution(name: str) -> list[float]:
        if name in known:
            return [float(index == known[name]) for index in states[name]]
        return list(engine.query([name], evidence=known, show_progress=False).values)

    probability = 1.0
    for name, index in evidence.items():
        probability *= float(distribution(name)[index])
        if not probability > _LEAST_SAFE:
            return 0.0, []  # pgmpy's products underflow near here, and the caller checks every such answer
        known[name] = index
    return probability, distribution(target)
