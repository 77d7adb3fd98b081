"""riskbound's own problem files, in YAML or JSON."""

import os
import re

from riskbound import Model, Variable
from riskbound.errors import inside
from riskbound.files.documents import located, parse_document
from riskbound.model import fields
from riskbound.model.document import read_model
from riskbound.model.elements import names_of
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl
from riskbound.reading import read_file

INFO = PluginInfo(summary="riskbound's problem files", extensions=(".yaml", ".yml", ".json"), priority=-10)


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return re.search(r"""(^|[{,])\s*["']?(format|variables)["']?\s*:""", request.head, re.MULTILINE) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    document = parse_document(request.text, request.path)
    with located(request.text):
        named = document.get("network") if isinstance(document, dict) else None
        with inside("network"):
            network = None if named is None else _network(named, request)
        return read_model(document, network)


def _network(entry: object, request: ReadRequest) -> tuple[Variable, ...]:
    """The chance variables of the network file, whose name is relative to the model's."""
    from riskbound.inference.diagram import chance_variables

    options = fields.record({"file": entry} if isinstance(entry, str) else entry, ("file", "observed", "at"), ("file",))
    path = os.path.join(os.path.dirname(request.path), fields.name(options["file"], "file"))
    at = {name: fields.name(event, "at", name) for name, event in fields.mapping(options.get("at", {}), "at").items()}
    observed = names_of(options.get("observed", ()), "observed")
    return chance_variables(read_file(path, request.context, ("network",)), observed, at)
