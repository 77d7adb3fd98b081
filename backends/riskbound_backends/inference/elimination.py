"""Variable elimination on numpy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from riskbound.plugin import PluginInfo

if TYPE_CHECKING:
    from riskbound.plugin import Factor

INFO = PluginInfo(summary="variable elimination on numpy", priority=20)


def posterior(network: Mapping[str, Factor], target: str, evidence: Mapping[str, int]) -> tuple[float, Sequence[float]]:
    """The evidence's probability and, unless that is 0, the target's distribution given it."""
    from riskbound.plugin import posterior_of

    return posterior_of(network, target, evidence)
