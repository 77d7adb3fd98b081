"""riskbound's own problem files, in YAML or JSON."""

import os
import re

import riskbound
from riskbound import Variable
from riskbound.errors import inside
from riskbound.files.documents import located, parse_document
from riskbound.model import fields
from riskbound.model.document import read_model
from riskbound.model.elements import names_of
from riskbound.model.stored import Stored
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl
from riskbound.reading import read_file

INFO = PluginInfo(summary="riskbound's problem files", extensions=(".yaml", ".yml", ".json"), priority=-10)


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return re.search(r"""(^|[{,])\s*["']?(format|variables)["']?\s*:""", request.head, re.MULTILINE) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Stored:
    document = parse_document(request.text, request.path)
    with located(request.text):
        kind = fields.mapping(document).get("kind")
        if kind == "episodic":
            return riskbound.EpisodicModel.from_dict(document)
        if kind == "planning":
            return riskbound.PlanningModel.from_dict(document)
        if "pddl" in document:
            from riskbound_plugins.formats.native.pddl import with_pddl

            with inside("pddl"):
                files = fields.record(document["pddl"], ("domain", "problem"), ("domain", "problem"))
                paths = [_beside(request, fields.name(files[key], key)) for key in ("domain", "problem")]
            document = with_pddl(document, *paths)
        named = document.get("network")
        with inside("network"):
            network = None if named is None else _network(named, request)
        return read_model(document, network)


def _beside(request: ReadRequest, name: str) -> str:
    return os.path.join(os.path.dirname(request.path), name)


def _network(entry: object, request: ReadRequest) -> tuple[Variable, ...]:
    """The chance variables of the network file."""
    from riskbound.inference.diagram import chance_variables

    options = fields.record({"file": entry} if isinstance(entry, str) else entry, ("file", "observed", "at"), ("file",))
    path = _beside(request, fields.name(options["file"], "file"))
    at = {name: fields.name(event, "at", name) for name, event in fields.mapping(options.get("at", {}), "at").items()}
    observed = names_of(options.get("observed", ()), "observed")
    return chance_variables(read_file(path, request.context, ("network",)), observed, at)
