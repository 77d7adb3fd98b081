"""Bayesian networks and influence diagrams in XMLBIF, with pyAgrum's decision and utility nodes."""

import re

from riskbound import Model
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

INFO = PluginInfo(
    summary="networks and influence diagrams in XMLBIF",
    extensions=(".xml", ".bifxml", ".xmlbif", ".xbif"),
    features=frozenset({"network"}),
)


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return request.head.lstrip().startswith("<") and re.search(r"(?i)<BIF[\s>]", request.head) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    from riskbound.files.xml_text import parse_xml
    from riskbound.inference.diagram import Diagram, Node

    network = parse_xml(request.data).one("network")
    diagram = Diagram("".join(name.text for name in network.all("name")))
    for variable in network.all("variable"):
        states = [state.text for state in variable.children if state.tag in ("outcome", "value")]
        node = Node("chance", states, line=variable.line)
        match variable.attributes.get("type", "nature").lower():
            case "decision":
                node.kind = "decision"
            case "utility":
                node.kind = "utility"
            case other if other not in ("nature", "chance", "discrete"):
                variable.fail(f"variables of type {other!r} are not supported")
        diagram.add(variable.one("name").text, node)
    if not diagram.nodes:
        network.fail("the network has no variable")
    defined = set()
    for definition in (child for child in network.children if child.tag in ("definition", "probability")):
        name = definition.one("for").text
        if name in defined:
            definition.fail(f"{name} is defined twice")
        defined.add(name)
        node = diagram.node(name, definition.line)
        node.line, node.parents = definition.line, [given.text for given in definition.all("given")]
        if node.kind != "decision":
            node.table = definition.one("table").numbers()
    return diagram.to_model(request.context.warn)
