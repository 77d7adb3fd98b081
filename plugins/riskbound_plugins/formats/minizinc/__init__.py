"""MiniZinc models, flattened by the real compiler."""

import json
import os
import re
import shutil

from riskbound import ConfigError, InputError, Model
from riskbound.plugin import PluginInfo, ReadRequest, Setting, hookimpl

INFO = PluginInfo(
    summary="MiniZinc models; needs the `minizinc` program",
    extensions=(".mzn",),
    settings={"data": Setting("", f"data files, with {os.pathsep!r} between")},
)
_LIBRARY = os.path.join(os.path.dirname(__file__), "library")


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return re.search(r"^\s*solve\b[^;]{0,500}\b(satisfy|minimize|maximize)\b", request.head, re.MULTILINE) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    from riskbound_plugins.formats.minizinc.flatzinc import Declaration, parse_flatzinc
    from riskbound_plugins.formats.minizinc.translation import Translation

    data = [path for path in request.context.setting("format", "minizinc", "data").split(os.pathsep) if path]
    files = [os.path.abspath(path) for path in (request.path, *data)]
    # At -O1 the compiler drops a chance variable that it has fixed or found equal to another. Under the model's own
    # output item it drops those that nothing mentions.
    text = _compile(
        "--compile", "-O0", "--output-mode", "dzn", "--output-fzn-to-stdout", "--output-ozn-to-stdout", *files
    )
    flat = parse_flatzinc(text)
    declared = json.loads(_compile("--model-types-only", *files))["var_types"]["vars"]
    entries = [entry for name in declared if (entry := flat.variables.get(name) or flat.arrays.get(name))]
    dropped = text.splitlines().count("% chance") - sum("drawn_from" in entry.notes for entry in entries)
    if dropped > 0 and "constraint bool_eq(false,true)" not in text:
        raise InputError(
            "the compiler dropped a chance variable; declare each at the top level, as an integer (`var 0..1` for a"
            " Boolean), and use no add_to_output"
        )
    for name, value in re.findall(r"^bool: (\w+) = (true|false);", text, re.MULTILINE):
        flat.variables.setdefault(name, Declaration("bool", {}, value == "true"))
    return Translation(flat, list(declared)).model()


def _compile(*arguments: str) -> str:
    import subprocess

    program = shutil.which("minizinc")
    if program is None:
        raise ConfigError("MiniZinc models need the `minizinc` program; on Debian or Ubuntu: apt install minizinc")
    command = [program, "--solver", "org.minizinc.mzn-fzn", "-I", _LIBRARY, *arguments]
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    if ran.returncode:
        raise InputError(f"the MiniZinc compiler says:\n{ran.stderr.strip()}")
    return ran.stdout
