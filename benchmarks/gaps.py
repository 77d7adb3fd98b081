"""How the gap between the bounds closes with time, on problems that are not solved within the limit.

Usage: gaps.py FILE... [--limit SECONDS] [--plot IMAGE]
Each point is a solve of its own, as a whole process. The gap is the bounds' difference over the greater of them.
"""

import argparse
import json
import statistics
from pathlib import Path

from harness import print_table, solve

SHARES = (0.1, 0.2, 0.5, 1)  # of the limit


def gap(path: Path, seconds: float) -> float:
    answer = json.loads(solve(path, seconds + 5, "--time-limit", str(seconds)).output or "{}")
    if "status" not in answer:
        raise SystemExit(f"no answer on {path} at a limit of {seconds:g} s")
    if answer["status"] != "limit":
        return 0.0
    low, high = answer.get("cost_bounds") or answer.get("bounds") or (0, 1)
    return (high - low) / max(abs(low), abs(high))


def plot(times: list[float], gaps: dict[str, list[float]], image: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, row in gaps.items():
        axes.plot(times, [100 * each for each in row], marker="o", label=name)
    axes.set(xlabel="time limit (s)", ylabel="proven gap (%)", ylim=(0, None))
    figure.legend(loc="outside right center", fontsize="small")
    figure.savefig(image, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    times = [share * options.limit for share in SHARES]
    gaps = {path.stem: [gap(path, seconds) for seconds in times] for path in options.files}
    medians = [statistics.median(column) for column in zip(*gaps.values(), strict=True)]
    rows = [[name, *(f"{each:.1%}" for each in row)] for name, row in (*gaps.items(), ("median", medians))]
    print_table(["file", *(f"{seconds:g} s" for seconds in times)], rows)
    if options.plot:
        plot(times, gaps, options.plot)
