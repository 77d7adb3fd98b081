"""The CSTNU Tool's temporal networks with uncertainty, in GraphML."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from riskbound import InputError, Model, Temporal
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

if TYPE_CHECKING:
    from riskbound.files.xml_text import Element

INFO = PluginInfo(summary="CSTNU Tool networks", extensions=(".stnu", ".stn", ".graphml"))
_CONDITIONAL = ("LabeledValues", "UpperCaseLabeledValues", "LowerCaseLabeledValues", "Obs")


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return request.head.lstrip().startswith("<") and "<graphml" in request.head


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    from riskbound.files.xml_text import parse_xml

    root = parse_xml(request.data)
    graph, links = root.one("graph"), []
    defaults = {key.attribute("id"): default.text for key in root.all("key") for default in key.all("default")}
    nodes = {node.attribute("id"): _data(node, {}) for node in graph.all("node")}
    contingent: dict[tuple[str, str], tuple[Element, str, Fraction]] = {}
    for edge in graph.all("edge"):
        data, ends = _data(edge, defaults), (edge.attribute("source"), edge.attribute("target"))
        if not nodes.keys() >= set(ends):
            edge.fail(f"the edge from {ends[0]} to {ends[1]} names a node that is not declared")
        case = re.fullmatch(r"(LC|UC)\(.*\):(\S+)", data.get("LabeledValue", ""))
        value = edge.numbers(data.get("Value", ""))
        if data.get("Type") == "contingent":
            if not (case or value) or ends in contingent:
                edge.fail("a contingent edge needs one value, and no twin")
            contingent[ends] = (edge, case[1], edge.numbers(case[2])[0]) if case else (edge, "", value[0])
        elif data.get("LabeledValue") and data.get("Type") not in ("derived", "internal"):
            edge.fail("a labelled value outside a contingent link is not supported")
        elif value:
            links.append(Temporal(*ends, max=value[0]))
    for (source, target), (edge, case_name, weight) in contingent.items():
        if (target, source) not in contingent:
            edge.fail(f"the contingent edge from {source} to {target} has no opposite")
        opposite = contingent[target, source][2]
        if case_name == "LC" or (not case_name and (weight, source) > (opposite, target)):
            low, high = (weight, -opposite) if case_name else (-opposite, weight)
            try:
                links.append(Temporal(source, target, low, high, contingent=True))
            except InputError as error:
                edge.fail(error.cause)
        elif (case_name, contingent[target, source][1]) not in (("", ""), ("UC", "LC")):
            edge.fail("an upper-case edge needs a lower-case one opposite")
    return Model(temporal=links, name=_data(graph, {}).get("Name", ""))


def _data(element: Element, defaults: Mapping[str, str]) -> dict[str, str]:
    data = {entry.attribute("key"): entry.text for entry in element.all("data")}
    if used := [key for key in _CONDITIONAL if data.get(key, "").strip("{} ")]:
        element.fail(f"conditional networks ({used[0]}) are not supported")
    return {**defaults, **data}
