"""HEATlab's temporal networks with uncertainty, and DREAM's probabilistic ones. Node 7 is the event "7"."""

import re
from typing import Any

from riskbound import InputError, Model, Temporal
from riskbound.errors import brief
from riskbound.files.documents import located, parse_document
from riskbound.model import fields
from riskbound.model.document import read_each
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

INFO = PluginInfo(summary="HEATlab and DREAM temporal networks", extensions=(".json",), priority=-5)
_NUMBER = r"(\d+\.?\d*|\.\d+)"
_MILLISECONDS = 1000


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return bool(re.search(r'"(node_id|first_node)"\s*:', request.head)) and not re.search(r'"format"\s*:', request.head)


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    document = parse_document(request.text, request.path)
    with located(request.text):
        top = fields.record(document, fields.mapping(document), ("nodes", "constraints"))
        bounds = [link for link in read_each(top, "nodes", _domain) if link]
        return Model(temporal=[*read_each(top, "constraints", _constraint), *bounds])


def _domain(node: Any) -> Temporal | None:
    fields.record(node, fields.mapping(node), ("node_id",))
    low, high = node.get("min_domain"), node.get("max_domain")
    return None if low is None and high is None else Temporal("0", node["node_id"], low, high)


def _constraint(entry: Any) -> Temporal:
    fields.record(entry, fields.mapping(entry), ("first_node", "second_node", "min_duration", "max_duration"))
    kind, distribution = entry.get("type", "stc"), entry.get("distribution")
    if kind not in ("stc", "stcu") and distribution is None:
        raise InputError(f"constraints of type {brief(kind)} are not supported", ("type",))
    if distribution is not None:
        name = str(fields.mapping(distribution, "distribution").get("name"))
        named = re.fullmatch(f"([NU])_{_NUMBER}_{_NUMBER}", name)
        if named is None:
            raise InputError(f"the distribution {brief(name)} is not supported; expected N_mean_sd", ("distribution",))
        first, second = (fields.exact(seconds) * _MILLISECONDS for seconds in named.groups()[1:])
        distribution = (
            {"normal": {"mean": first, "sd": second}} if named[1] == "N" else {"uniform": {"min": first, "max": second}}
        )
    ends, bounds = (entry["first_node"], entry["second_node"]), (entry["min_duration"], entry["max_duration"])
    return Temporal(*ends, *bounds, contingent=kind == "stcu", distribution=distribution)
