"""Textbook problems beside dynamic programs that were written for each.

Usage: dynamic_programs.py MODULE.py
The module has `SIZES`, which maps names to lists of sizes, and a function of each name. That function takes a size,
runs its dynamic program, and returns a model document and the fields of the answer.
"""

import json
import math
import runpy
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from harness import fastest, print_table, ratio, solve


def agrees(wanted: Any, found: float | None) -> bool:
    if found is None:
        return False
    if isinstance(wanted, dict):
        return wanted["at_least"] <= found <= wanted["at_most"]
    return math.isclose(wanted, found, rel_tol=1e-6)


def row(family: Callable[[int], Any], size: int) -> list[object]:
    (document, expected), peer = fastest(partial(family, size), repeats=1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.json")
        path.write_text(json.dumps(document))
        ours = solve(path, 20)
    name = f"{family.__name__}({size})"
    for key, wanted in expected.items():
        if not agrees(wanted, ours.field(key)):
            raise SystemExit(f"{name}: the {key} should be {wanted}, and riskbound says {ours.output[:300] or None}")
    return [
        name,
        (ours.field("plugins") or {}).get("compilation", "-"),
        f"{ours.seconds:.2f} s",
        f"{ours.mebibytes:.0f} MiB",
        f"{peer:.3f} s" if peer >= 0.001 else "under 0.001 s",
        ratio(ours.seconds, peer),
    ]


if __name__ == "__main__":
    sys.path.insert(0, str(Path(sys.argv[1]).parent))
    module = runpy.run_path(sys.argv[1])
    rows = (row(module[name], size) for name, sizes in module["SIZES"].items() for size in sizes)
    print_table(["problem", "method", "riskbound", "memory", "dynamic program", "time / its"], rows)
