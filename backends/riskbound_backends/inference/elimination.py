"""Variable elimination on numpy."""

from riskbound.inference.factors import posterior_of
from riskbound.plugin import PluginInfo

INFO = PluginInfo(summary="variable elimination on numpy", priority=20)
posterior = posterior_of
