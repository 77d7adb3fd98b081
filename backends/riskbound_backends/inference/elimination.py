"""Variable elimination on numpy."""

from riskbound.plugin import PluginInfo, posterior_of

INFO = PluginInfo(summary="variable elimination on numpy", priority=20)
posterior = posterior_of
