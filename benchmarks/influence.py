"""UAI influence diagrams beside pyAgrum, as whole processes.

Usage: influence.py FOLDER [--limit SECONDS]
"""

import argparse
import importlib.util
import math
import resource
import sys
from pathlib import Path

from harness import found, print_table, solve, timed

PEER_MEMORY = 8 * 2**30


def peer_utility(path: Path) -> float:
    """pyAgrum reads no UAI diagrams, so the three files are handed to it piece by piece."""
    import numpy as np
    import pyagrum

    words = iter(path.read_text().split()[1:])

    def counted(kind: type) -> list:
        return [kind(next(words)) for _ in range(int(next(words)))]

    sizes = counted(int)
    scopes = [counted(str) for _ in range(int(next(words)))]
    tables = [counted(float) for _ in scopes]
    letters = path.with_suffix(".id").read_text().split()
    kinds, roles = letters[1 : len(sizes) + 1], letters[len(sizes) + 2 :]

    diagram = pyagrum.InfluenceDiagram()
    for number, (size, kind) in enumerate(zip(sizes, kinds, strict=True)):
        add = diagram.addChanceNode if kind == "C" else diagram.addDecisionNode
        add(pyagrum.RangeVariable(str(number), "", 0, size - 1))
    for number, (scope, table, role) in enumerate(zip(scopes, tables, roles, strict=True)):
        if role == "U":
            scope.append(f"u{number}")
            diagram.addUtilityNode(pyagrum.RangeVariable(scope[-1], "", 0, 0))
        for parent in reversed(scope[:-1]):  # the first parent that it is given varies fastest
            diagram.addArc(parent, scope[-1])
        tensor = diagram.utility(scope[-1]) if role == "U" else diagram.cpt(scope[-1])
        tensor.fillWith(np.array(table))

    seen, decisions = [], []
    for block in reversed(path.with_suffix(".pvo").read_text().split(";")[2:]):
        for name in block.split():
            if kinds[int(name)] == "D":
                for parent in seen:
                    diagram.addArc(parent, name)
                seen = []
                decisions.append(name)
            seen.append(name)
    inference = pyagrum.ShaferShenoyLIMIDInference(diagram)
    inference.addNoForgettingAssumption(decisions)
    inference.makeInference()
    return inference.MEU()["mean"]


def row(path: Path, limit: float) -> list[object]:
    ours = solve(path, limit)
    peer = timed([sys.executable, __file__, path, "--as-peer"], limit)
    utility = ours.field("expected_utility")
    both = utility is not None and bool(peer.output)
    if both and not math.isclose(utility, float(peer.output), rel_tol=1e-4):
        raise SystemExit(f"pyAgrum disagrees on {path}: {peer.output.strip()} against {utility}")
    return [
        path.stem,
        "-" if utility is None else f"{ours.seconds:.2f} s",
        f"{peer.seconds:.2f} s" if peer.output else "-",
        f"{ours.seconds / peer.seconds:.2f}" if both else "",
    ]


def report(rows: list[list[object]], limit: float) -> None:
    ours, peer = (sum(cells[column] != "-" for cells in rows) for column in (1, 2))
    print(f"Of {len(rows)} files, riskbound solves {ours} within {limit:g} s and pyAgrum {peer}.", end=" ")
    print("Those that neither solves are left out.\n")
    solved = (cells for cells in rows if cells[1:3] != ["-", "-"])
    print_table(["file", "riskbound", "pyAgrum", "time / pyAgrum's"], solved)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path)
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--as-peer", action="store_true", help="solve one file with pyAgrum")
    options = parser.parse_args()
    if options.as_peer:
        resource.setrlimit(resource.RLIMIT_AS, (PEER_MEMORY, PEER_MEMORY))
        print(peer_utility(options.path))
    elif not importlib.util.find_spec("pyagrum"):  # its process would only seem to have no answer
        raise SystemExit("pyAgrum is not installed")
    else:
        report([row(path, options.limit) for path in found(options.path, "*.uai")], options.limit)
