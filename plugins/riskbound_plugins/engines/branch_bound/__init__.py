"""Algorithm 1 of Fargier et al.: the one fixed decision that is likeliest to succeed."""

from riskbound import Result
from riskbound.plugin import EngineRequest, PluginInfo, hookimpl

INFO = PluginInfo(
    summary="anytime branch and bound for decisions that see nothing",
    features=frozenset({"chance", "dependent", "hidden", "blind", "conditional", "contingent", "temporal"}),
    priority=5,
)


@hookimpl
def riskbound_engine(request: EngineRequest) -> Result:
    """Gives one assignment, to be kept whatever happens, and no policy."""
    from riskbound_plugins.engines.branch_bound.search import Search

    return Search(request).run()
