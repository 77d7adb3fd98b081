"""Fails unless the installed riskbound has every compiled module, and its command solves an example."""

import importlib
import json
import math
import shutil
import subprocess
import sysconfig
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]

for root in (PROJECT / "core", PROJECT / "plugins"):
    for source in sorted(root.rglob("*.pyx")):
        module = importlib.import_module(".".join(source.relative_to(root).with_suffix("").parts))
        print("imported", module.__file__)

command = shutil.which("riskbound", path=sysconfig.get_path("scripts"))
assert command, "the riskbound command is not installed"
answer = json.loads(subprocess.check_output([command, "solve", PROJECT / "examples/example1.yaml", "--json"]))
assert math.isclose(answer["success_probability"], 0.9), answer
print("solved example1.yaml")
