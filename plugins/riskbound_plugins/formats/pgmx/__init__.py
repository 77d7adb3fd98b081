"""Bayesian networks and influence diagrams in ProbModelXML, OpenMarkov's format."""

from riskbound import Model
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

INFO = PluginInfo(
    summary="networks and influence diagrams in ProbModelXML", extensions=(".pgmx",), features=frozenset({"network"})
)


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    """Whether the file is XML with a ProbModelXML element."""
    return request.head.lstrip().startswith("<") and "<ProbModelXML" in request.head


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    """The file's one network."""
    from riskbound_plugins.common.xml_text import parse_xml
    from riskbound_plugins.formats.pgmx.network import read_diagram

    def warn(message: str) -> None:
        request.context.warn(f"{request.path}: {message}")

    diagram = read_diagram(parse_xml(request.data), warn)
    return diagram.to_model(request.context.warn)
