"""The CSTNU Tool's temporal networks with uncertainty, in GraphML."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from riskbound import InputError, Model, Temporal
from riskbound.plugin import PluginInfo, ReadRequest, brief, hookimpl, listing, suggestion

if TYPE_CHECKING:
    from riskbound_plugins.common.xml_text import Element

INFO = PluginInfo(summary="CSTNU Tool networks", extensions=(".stnu", ".stn", ".graphml"))
# The keys that each element may have. Only an edge's, and the graph's name, are read: the others are counts,
# coordinates and what the tool's checks leave behind.
_KEYS = {
    "graphml": (),
    "graph": ("Name", "NetworkType", "nContingent", "nEdges", "nVertices", "nObservedProposition"),
    "node": ("x", "y", "Potential"),
    "edge": ("Type", "Value", "LabeledValue"),
}
_NOTES = ("description", "comment")
_CONDITIONAL = ("LabeledValues", "UpperCaseLabeledValues", "LowerCaseLabeledValues", "Obs", "Label")
_NOTHING = ("", "{}", "⊡", "false")  # the box is the tool's empty label
_IMPLIED = ("derived", "internal")
_EDGE_TYPES = ("requirement", "normal", "constraint", "contingent", *_IMPLIED)


class _Half(NamedTuple):
    """One of the two edges of a contingent link. `case` is "LC", "UC", or "" for a plain value."""

    edge: Element
    case: str
    weight: Fraction


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    """Whether the file is XML with a graphml element."""
    return request.head.lstrip().startswith("<") and "<graphml" in request.head


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    """The file's one graph, as temporal constraints."""
    from riskbound_plugins.common.xml_text import parse_xml

    root = parse_xml(request.data)
    if root.tag != "graphml":
        raise InputError(f"expected <graphml> but found {brief(root.tag)}", line=root.line)
    keys = _Keys(root)
    keys.data_of(root)
    graph = root.one("graph")
    graph.ignore(attributes=["id"])
    name = keys.data_of(graph).get("Name", "")
    network = _Network(graph, keys)
    links = [*network.requirements, *network.contingent_links()]
    root.refuse_unread(["desc"])
    if network.empty_edges:
        edges = listing(network.empty_edges, 5)
        request.context.warn(f"{request.path}: these edges have no value, so they constrain nothing: {edges}")
    return Model(temporal=links, name=name)


class _Keys:
    """The file's <key> declarations, which name the data of its elements and give their defaults."""

    def __init__(self, root: Element) -> None:
        self.names: dict[str, str] = {}
        self.drawings: set[str] = set()
        self.defaults: dict[str, dict[str, str]] = {tag: {} for tag in _KEYS}
        for key in root.all("key"):
            self._declare(key)

    def _declare(self, key: Element) -> None:
        identifier = key.attribute("id")
        if key.attribute("yfiles.type", ""):
            self.drawings.add(identifier)
            key.skip()
            return
        key.ignore(attributes=["attr.type"])
        name = key.attribute("attr.name", identifier)  # general graph libraries number the ids
        self.names[identifier] = name
        owner = key.attribute("for", "all")
        default = key.optional_text("default")
        for tag, known in _KEYS.items():
            if owner == tag or (owner == "all" and name in known):
                self.defaults[tag][name] = default

    def data_of(self, element: Element) -> dict[str, str]:
        """The element's data by name. An unknown key is refused unless it is empty."""
        own = {}
        for entry in element.all("data"):
            identifier = entry.attribute("key")
            name = self.names.get(identifier, identifier)
            if identifier in self.drawings or name in _NOTES:
                entry.skip()
            elif name in own:
                entry.fail(f"the key {brief(name)} is given twice")
            else:
                own[name] = entry.text
        data = self.defaults[element.tag] | own
        known = _KEYS[element.tag]
        for name, text in data.items():
            if name in known or name in _NOTES or text.replace(" ", "") in _NOTHING:
                continue
            if name in _CONDITIONAL:
                element.fail(f"conditional networks ({name}) are not supported")
            element.fail(f"the {element.tag} key {brief(name)} is not supported{suggestion(name, known)}")
        return data


class _Network:
    """A graph's edges, sorted by what they mean."""

    def __init__(self, graph: Element, keys: _Keys) -> None:
        self.requirements: list[Temporal] = []
        self.halves: dict[tuple[str, str], _Half] = {}
        self.empty_edges: list[str] = []
        self.nodes: set[str] = set()
        for node in graph.all("node"):
            keys.data_of(node)
            self.nodes.add(node.attribute("id"))
        directed = graph.attribute("edgedefault", "directed") == "directed"
        for edge in graph.all("edge"):
            edge.ignore(attributes=["id"])
            if edge.attribute("directed", str(directed).lower()) not in ("true", "1"):
                edge.fail("undirected edges are not supported")
            self._add_edge(edge, keys.data_of(edge))

    def _add_edge(self, edge: Element, data: dict[str, str]) -> None:
        source = edge.attribute("source")
        target = edge.attribute("target")
        if not {source, target} <= self.nodes:
            edge.fail(f"the edge from {source} to {target} names a node that is not declared")
        kind = data.get("Type") or "requirement"
        if kind not in _EDGE_TYPES:
            edge.fail(f"edges of type {brief(kind)} are not supported{suggestion(kind, _EDGE_TYPES)}")
        value = edge.number(data["Value"]) if data.get("Value") else None
        labelled = data.get("LabeledValue", "")
        if kind == "contingent":
            self._add_half(edge, (source, target), value, labelled)
        elif labelled and kind not in _IMPLIED:
            edge.fail("a labelled value outside a contingent link is not supported")
        elif value is not None:
            self.requirements.append(Temporal(source, target, max=value))
        elif kind not in _IMPLIED:
            self.empty_edges.append(f"{source} -> {target}")

    def _add_half(self, edge: Element, ends: tuple[str, str], value: Fraction | None, labelled: str) -> None:
        source, target = ends
        if source == target:
            edge.fail("a contingent edge needs two different nodes")
        if ends in self.halves:
            edge.fail(f"there are two contingent edges from {source} to {target}")
        if not labelled:
            if value is None:
                edge.fail("a contingent edge needs a value")
            self.halves[ends] = _Half(edge, "", value)
            return
        parts = re.fullmatch(r"(LC|UC)\((.*)\):\s*(\S+)", labelled)
        if parts is None:
            edge.fail(f"expected LC(node):number or UC(node):number but found {brief(labelled)}")
        case, node, weight = parts.groups()
        uncertain_node = target if case == "LC" else source
        if node != uncertain_node:
            edge.fail(f"the label {brief(labelled)} must name {uncertain_node}, where the contingent link ends")
        self.halves[ends] = _Half(edge, case, edge.number(weight))
        if value is not None:  # beside a label, a value is an ordinary constraint on the same nodes
            self.requirements.append(Temporal(source, target, max=value))

    def contingent_links(self) -> list[Temporal]:
        """One link for each pair of opposite contingent edges."""
        links = []
        for (source, target), half in self.halves.items():
            opposite = self.halves.get((target, source))
            if opposite is None:
                half.edge.fail(f"the contingent edge from {source} to {target} has no opposite")
            if {half.case, opposite.case} not in ({""}, {"LC", "UC"}):
                half.edge.fail("a labelled contingent link needs a lower-case edge and an upper-case one opposite")
            if half.case == "LC":
                low, high = half.weight, -opposite.weight
            elif half.case == "" and (half.weight, source) > (opposite.weight, target):
                low, high = -opposite.weight, half.weight
            else:
                continue  # this edge points backwards
            try:
                links.append(Temporal(source, target, low, high, contingent=True))
            except InputError as error:
                half.edge.fail(error.cause)
        return links
