"""A test kit for plugin authors: random small models with exhaustive answers that share no code with the solver."""

from riskbound.testing.kit import check_plugin

__all__ = ["check_plugin"]
