"""Algorithms 2 and 3 of Fargier et al.: decisions that between them cover every world that any can."""

from riskbound import Result
from riskbound.plugin import EngineRequest, PluginInfo, hookimpl

INFO = PluginInfo(
    summary="anytime covering of worlds, for decisions that see everything",
    features=frozenset({"chance", "dependent", "adaptive", "conditional", "contingent", "temporal"}),
    priority=5,
)


@hookimpl
def riskbound_engine(request: EngineRequest) -> Result:
    """The details list each decision with its worlds, and the worlds in which none succeeds."""
    from riskbound_plugins.engines.cover.covering import Covering

    return Covering(request).run()
