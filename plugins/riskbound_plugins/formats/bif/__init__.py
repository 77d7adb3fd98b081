"""Bayesian networks in BIF."""

import re

from riskbound import Model
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

INFO = PluginInfo(summary="Bayesian networks in BIF", extensions=(".bif",), features=frozenset({"network"}))


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    """Whether a line of the file opens a variable's block."""
    return re.search(r"^\s*variable\s[^{:]{1,200}\{", request.head, re.MULTILINE) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    """The network, as a model of chance variables."""
    from riskbound_plugins.formats.bif.network import read_diagram

    return read_diagram(request.text).to_model(request.context.warn)
