"""MiniZinc models, flattened by the real compiler."""

import os
import re

from riskbound import InputError, Model
from riskbound.plugin import PluginInfo, ReadRequest, Setting, hookimpl

INFO = PluginInfo(
    summary="MiniZinc models; needs the `minizinc` program",
    extensions=(".mzn",),
    settings={"data": Setting("", f"data files, with {os.pathsep!r} between")},
)


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return re.search(r"^\s*solve\b[^;]{0,500}\b(satisfy|minimize|maximize)\b", request.head, re.MULTILINE) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    from riskbound_plugins.formats.minizinc.compiler import flatten
    from riskbound_plugins.formats.minizinc.flatzinc import Declaration, parse_flatzinc
    from riskbound_plugins.formats.minizinc.translation import Translation

    data = [path for path in request.context.setting("format", "minizinc", "data").split(os.pathsep) if path]
    text, declared = flatten(request.path, request.text, data)
    flat = parse_flatzinc(text)
    entries = [entry for name in declared if (entry := flat.variables.get(name) or flat.arrays.get(name))]
    dropped = text.splitlines().count("% chance") - sum("drawn_from" in entry.notes for entry in entries)
    if dropped > 0 and "constraint bool_eq(false,true)" not in text:
        raise InputError(
            "the compiler dropped a chance variable; declare each at the top level, as an integer (`var 0..1` for a"
            " Boolean), and use no add_to_output"
        )
    for name, value in re.findall(r"^bool: (\w+) = (true|false);", text, re.MULTILINE):
        flat.variables.setdefault(name, Declaration("bool", {}, value == "true"))
    return Translation(flat, declared).model()
