"""The diagram algebra for a method that needs one and does not care which."""

from collections.abc import Mapping

from riskbound.plugin import Context, needs_module
from riskbound_plugins.common.diagrams.evaluation import DiagramAlgebra


def quickest_algebra(sizes: Mapping[str, int], context: Context) -> DiagramAlgebra:
    """Multi-valued diagrams where their store is compiled and the config names no BDD package, else binary ones."""
    if context.choice("bdd") == "auto" and not needs_module("riskbound_plugins.common.diagrams.store")():
        from riskbound_plugins.common.diagrams.mdd import MddAlgebra

        return MddAlgebra(sizes)
    from riskbound_plugins.common.diagrams.binary import BinaryAlgebra

    return BinaryAlgebra(context.backend("bdd"), sizes)
