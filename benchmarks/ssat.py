"""riskbound's configs and a peer on folders of SDIMACS files, in one run.

ssat.py FOLDER... --peer "SharpSSAT -s -p" --plot solved.png
"""

import argparse
import itertools
import json
import math
import re
import shlex
import tempfile
from pathlib import Path

from harness import CONFIGS, found, print_table, solve, timed

Results = dict[str, dict[str, tuple[float, float]]]  # solver -> file -> (value, seconds), for the solved ones


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--peer", help="a command, on the PATH or absolute, to which the file's path is added")
    parser.add_argument("--peer-answer", default=r"(?i)probability\D*?(\d[\d.e+-]*)", help="a pattern for its value")
    parser.add_argument("--limit", type=float, default=10, help="seconds for the default and the peer")
    parser.add_argument("--short-limit", type=float, default=2, help="seconds for the other configs")
    parser.add_argument("--configs", nargs="*", choices=CONFIGS, default=["default"])
    parser.add_argument("--results", type=Path, help="a JSON file that keeps the results of solvers not run this time")
    parser.add_argument("--plot", type=Path, help="where to draw solved against time")
    return parser.parse_args()


def measure(files: list[Path], options: argparse.Namespace) -> Results:
    peer = shlex.split(options.peer or "")
    results: Results = {name: {} for name in [*options.configs, *(Path(word).name for word in peer[:1])]}
    for path in files:
        for name, solved in results.items():
            if name in options.configs:
                run = solve(path, options.limit if name == "default" else options.short_limit, *CONFIGS[name])
                value = run.field("success_probability")
            else:
                with tempfile.TemporaryDirectory() as scratch:  # SharpSSAT leaves a file where it runs
                    run = timed([*peer, path.resolve()], options.limit, scratch)
                value = next(map(float, reversed(re.findall(options.peer_answer, run.output))), None)
            if value is not None:
                solved[f"{path.parent.name}/{path.stem}"] = value, run.seconds
    return results


def report(results: Results, total: int, options: argparse.Namespace) -> None:
    default = results.get("default", {})

    def row(name: str) -> list[object]:
        solved = results[name]
        both = [(solved[file], default[file]) for file in solved if file in default]
        ratio = math.exp(sum(math.log(a[1] / b[1]) for a, b in both) / len(both)) if both else math.nan
        counts = [sum(seconds <= cut for _, seconds in solved.values()) for cut in (0.5, options.short_limit)]
        full = len(solved) if name == "default" or name not in CONFIGS else "not run"
        return [name, *counts, full, f"{ratio:.2f}"]

    cuts = [f"within {cut:g} s" for cut in (0.5, options.short_limit, options.limit)]
    print_table([f"solved of {total}", *cuts, "time / default's"], map(row, results))
    for name, solved in results.items():
        if default and (missed := sorted(set(solved) - set(default))):
            print(f"\nSolved by {name} and not by the default: {', '.join(missed)}")


def disputes(results: Results) -> list[str]:
    return [
        f"{file}: {one} gives {results[one][file][0]} and {other} {results[other][file][0]}"
        for one, other in itertools.combinations(results, 2)
        for file in sorted(results[one].keys() & results[other].keys())
        if not math.isclose(results[one][file][0], results[other][file][0], rel_tol=1e-5, abs_tol=1e-12)
    ]


def plot(results: Results, options: argparse.Namespace) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for name, solved in sorted(results.items(), key=lambda entry: -len(entry[1])):
        main = name == "default" or name not in CONFIGS
        times = [*sorted(seconds for _, seconds in solved.values()), options.limit if main else options.short_limit]
        counts = [*range(1, len(solved) + 1), len(solved)]
        axes.step(times, counts, where="post", label=f"{name} ({len(solved)})", linewidth=2.5 if main else 1.2)
    axes.set(xscale="log", xlabel="seconds, whole process", ylabel="files solved")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(options.plot, dpi=110, metadata={"Software": None} if options.plot.suffix == ".png" else None)


def main() -> None:
    options = parse_options()
    files = [path for folder in options.folders for path in found(folder, "**/*.sdimacs")]
    results = measure(files, options)
    if options.results:
        results = (json.loads(options.results.read_text()) if options.results.exists() else {}) | results
        options.results.write_text(json.dumps(results))
    report(results, len(files), options)
    if options.plot:
        plot(results, options)
    if differing := disputes(results):
        raise SystemExit("\n".join(differing))


if __name__ == "__main__":
    main()
