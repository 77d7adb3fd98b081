"""pgmpy's variable elimination."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from riskbound.plugin import PluginInfo

if TYPE_CHECKING:
    from riskbound.plugin import Factor


def _why_unavailable() -> str | None:
    """Looks for pgmpy without importing it, which takes over a second."""
    return None if find_spec("pgmpy") else "pgmpy is not installed; riskbound's `pgmpy` extra adds it"


INFO = PluginInfo(
    summary="pgmpy's variable elimination",
    priority=10,
    unavailable=_why_unavailable,
)
_LEAST_SAFE = 1e-200


def posterior(network: Mapping[str, Factor], target: str, evidence: Mapping[str, int]) -> tuple[float, Sequence[float]]:
    """pgmpy normalises its answers, so the evidence's probability comes from the chain rule."""
    from pgmpy.inference import VariableElimination

    engine = VariableElimination(_as_pgmpy(network))
    known: dict[str, int] = {}

    def distribution(name: str) -> list[float]:
        if name in known:
            size = network[name].table.shape[-1]
            return [float(index == known[name]) for index in range(size)]
        return list(engine.query([name], evidence=known, show_progress=False).values)

    probability = 1.0
    for name, index in evidence.items():
        probability *= float(distribution(name)[index])
        if not probability > _LEAST_SAFE:
            return 0.0, []  # pgmpy's products underflow near here, and the caller checks every such answer
        known[name] = index
    return probability, distribution(target)


def _as_pgmpy(network: Mapping[str, Factor]) -> Any:
    """Its states are the value indices, which is pgmpy's default."""
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork

    converted = DiscreteBayesianNetwork()
    converted.add_nodes_from(network)
    for name, (scope, table) in network.items():
        *parent_sizes, size = table.shape
        parents = list(scope[:-1])
        by_value = table.reshape(-1, size).T  # pgmpy wants a column for each combination of the parents
        converted.add_edges_from((parent, name) for parent in parents)
        converted.add_cpds(TabularCPD(name, size, by_value, parents, parent_sizes))
    return converted
