"""Bayesian networks and influence diagrams in ProbModelXML, OpenMarkov's format."""

from riskbound import Model
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

INFO = PluginInfo(
    summary="networks and influence diagrams in ProbModelXML", extensions=(".pgmx",), features=frozenset({"network"})
)


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return request.head.lstrip().startswith("<") and "<ProbModelXML" in request.head


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    from riskbound.files.xml_text import parse_xml
    from riskbound_plugins.formats.pgmx.network import read_diagram

    return read_diagram(parse_xml(request.data), request.context.warn).to_model(request.context.warn)
