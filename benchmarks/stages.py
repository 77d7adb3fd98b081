"""Every stage and backend on the model families, as whole processes, each beside the default."""

import argparse
import math
import tempfile
from pathlib import Path

from families import EXAMPLES, FAMILIES
from harness import CONFIGS, print_table, solve

SIZES = [("relay", 4), ("relay", 100), ("forkjoin", 100), ("inventory", 100), ("queens", 12)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=10, help="seconds for one run")
    parser.add_argument("--configs", nargs="+", choices=CONFIGS, default=[n for n in CONFIGS if n != "scenarios"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        files = {"example 1": EXAMPLES / "example1.yaml"}
        for name, size in SIZES:
            files[f"{name}({size})"] = Path(folder, f"{name}{size}.json")
            FAMILIES[name](size).save(files[f"{name}({size})"])
        defaults = [solve(path, options.limit) for path in files.values()]
        if any(default.field("success_probability") is None for default in defaults):
            raise SystemExit("the default config has no answer within the limit, so there is nothing to compare with")

        def row(name: str) -> list[str]:
            cells = [name]
            for path, default in zip(files.values(), defaults, strict=True):
                run = default if name == "default" else solve(path, options.limit, *CONFIGS[name])
                value = run.field("success_probability")
                if value is not None and not math.isclose(value, default.field("success_probability"), rel_tol=1e-9):
                    raise SystemExit(f"{name} disagrees with the default on {path.name}")
                taken = f"{run.seconds:.2f} s" if run is default else f"x{run.seconds / default.seconds:.1f}"
                cells.append("-" if value is None else f"{taken}, {run.mebibytes:.0f} MiB")
            return cells

        print_table(["config", *files], map(row, options.configs))


if __name__ == "__main__":
    main()
