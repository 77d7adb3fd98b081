"""Episodic constraint satisfaction: state constraints over continuous time."""

from riskbound import Result
from riskbound.plugin import EngineRequest, PluginInfo, Setting, hookimpl

INFO = PluginInfo(
    summary="schedules and state trajectories for episodic problems",
    features=frozenset({"episodic"}),
    settings={
        "method": Setting(
            "learning",
            "learn which episodes cannot all overlap in a SAT solver, or enumerate total orders as the paper does",
            ("learning", "orders"),
        )
    },
)


@hookimpl
def riskbound_engine(request: EngineRequest) -> Result:
    """Gives a schedule with its trajectory and windows, or else the episodes or links that clash."""
    from riskbound_plugins.engines.episodic.answer import solve_episodic

    return solve_episodic(request.model, request.context)
