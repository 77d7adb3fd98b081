"""riskbound's own problem files, in YAML or JSON."""

import re

from riskbound import Model
from riskbound.files.documents import located, parse_document
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

INFO = PluginInfo(summary="riskbound's problem files", extensions=(".yaml", ".yml", ".json"), priority=-10)


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return re.search(r"""(^|[{,])\s*["']?(format|variables)["']?\s*:""", request.head, re.MULTILINE) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    document = parse_document(request.text, request.path)
    with located(request.text):
        return Model.from_dict(document)
