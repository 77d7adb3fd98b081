"""HEATlab's temporal networks with uncertainty, and DREAM's probabilistic ones. DiagramNode 7 is the event "7"."""

import re
from typing import Any

from riskbound import InputError, Model, Temporal
from riskbound.plugin import Fields, PluginInfo, ReadRequest, brief, hookimpl, inside, listing, located, parse_document

INFO = PluginInfo(summary="HEATlab and DREAM temporal networks", extensions=(".json",), priority=-5)
_NUMBER = r"(\d+\.?\d*|\.\d+)"
_MILLISECONDS = 1000
_ORIGIN = "0"

_NOTES = ("name", "description", "comment", "notes", "remarks")
# One executive runs the whole network, so who owns a node, and where, changes nothing.
_ABOUT_AGENTS = ("owner_id", "local_id", "location", "start")
_TOP_KEYS = ("nodes", "constraints", "num_agents", *_NOTES)
_NODE_KEYS = ("node_id", "min_domain", "max_domain", "executed", *_ABOUT_AGENTS, *_NOTES)
_NEEDED_BY_CONSTRAINTS = ("first_node", "second_node", "min_duration", "max_duration")
_CONSTRAINT_KEYS = (*_NEEDED_BY_CONSTRAINTS, "type", "distribution", *_NOTES)
# DREAM calls every distribution empirical, and reads only its name.
_DISTRIBUTION_TYPES = {"N": ("empirical", "normal", "gaussian"), "U": ("empirical", "uniform")}


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    """Whether the file has HEATlab's keys and is not one of riskbound's own."""
    has_nodes = re.search(r'"(node_id|first_node)"\s*:', request.head) is not None
    return has_nodes and re.search(r'"format"\s*:', request.head) is None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    """The network's constraints and its nodes' bounds, as temporal constraints."""
    document = parse_document(request.text, request.path)
    with located(request.text):
        top = Fields.record(document, _TOP_KEYS, ("nodes", "constraints"))
        windows = [window for window in Fields.each(top, "nodes", _window) if window]
        constraints = Fields.each(top, "constraints", _constraint)
        model = Model(temporal=[*constraints, *windows])
    listed = {_ORIGIN, *(str(node["node_id"]) for node in top["nodes"])}
    used = {event for link in constraints for event in (link.start, link.end)}
    if unlisted := sorted(used - listed):
        request.context.warn(f"{request.path}: constraints name nodes that `nodes` lacks: {listing(unlisted)}")
    return model


def _window(entry: object) -> Temporal | None:
    """The node's bounds from time 0, if it has any."""
    node = Fields.record(entry, _NODE_KEYS, ("node_id",))
    if node.get("executed"):
        raise InputError("a node that is already executed is not supported", ("executed",))
    name = Fields.name(node["node_id"], "node_id")
    low = Fields.bound(node.get("min_domain"), "-inf", "min_domain")
    high = Fields.bound(node.get("max_domain"), "inf", "max_domain")
    if low is None and high is None:
        return None
    return Temporal(_ORIGIN, name, low, high)


def _constraint(entry: object) -> Temporal:
    given = Fields.record(entry, _CONSTRAINT_KEYS, _NEEDED_BY_CONSTRAINTS)
    distribution = None
    if given.get("distribution") is not None:
        with inside("distribution"):
            distribution = _distribution(given["distribution"])
    kind = given.get("type", "stc")
    known_kinds = ("stc", "stcu", "pstc") if distribution else ("stc", "stcu")
    if kind not in known_kinds:
        raise InputError(f"constraints of type {brief(kind)} are not supported", ("type",))
    return Temporal(
        Fields.name(given["first_node"], "first_node"),
        Fields.name(given["second_node"], "second_node"),
        Fields.bound(given["min_duration"], "-inf", "min_duration"),
        Fields.bound(given["max_duration"], "inf", "max_duration"),
        contingent=kind == "stcu",
        distribution=distribution,
    )


def _distribution(entry: object) -> dict[str, Any]:
    """Its name holds its parameters, in seconds."""
    given = Fields.record(entry, ("name", "type"), ("name",))
    name = str(given["name"])
    parts = re.fullmatch(f"([NU])_{_NUMBER}_{_NUMBER}", name)
    if parts is None:
        raise InputError(f"the distribution {brief(name)} is not supported; expected N_mean_sd or U_min_max")
    family = parts[1]
    kind = str(given.get("type", "empirical"))
    if kind.lower() not in _DISTRIBUTION_TYPES[family]:
        raise InputError(f"the type {brief(kind)} does not fit the distribution {name}", ("type",))
    first = Fields.exact(parts[2]) * _MILLISECONDS
    second = Fields.exact(parts[3]) * _MILLISECONDS
    if family == "N":
        return {"normal": {"mean": first, "sd": second}}
    return {"uniform": {"min": first, "max": second}}
