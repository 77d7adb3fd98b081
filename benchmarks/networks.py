"""A posterior given ten findings on each of bnlearn's networks, against pyAgrum, as whole processes.

The folder holds the networks as NAME.bif.gz; pgmpy ships them in pgmpy/utils/example_models. The findings come from one
sampled world, so they are possible. riskbound reads the packed file. pyAgrum cannot, so it gets an unpacked copy.
Times are the least CPU seconds of several runs, children included.
"""

import argparse
import gzip
import json
import random
import re
import resource
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import riskbound as rb
from harness import RISKBOUND, found, print_table, timed
from riskbound.model.model import lowered

FINDINGS = 10
LIMIT = 30
SHOWN = 6
TOLERANCE = 1e-6
PYAGRUM = """
import json, sys
import pyagrum as gum
network = gum.loadBN(sys.argv[1])
target, findings = json.loads(sys.argv[2])
engine = gum.LazyPropagation(network)
engine.setEvidence(findings)
engine.addTarget(target)
print(json.dumps(engine.posterior(target).tolist()))
"""


class Timing(NamedTuple):
    name: str
    variables: int
    ours: float
    peer: float


def question(model: rb.Model, options: argparse.Namespace) -> tuple[str, dict[str, int]]:
    """A target, and the value indices of up to ten other variables in one sampled world."""
    rng = random.Random(options.seed)
    slots = lowered(model).problem.slots
    world: dict[str, int] = {}
    for slot in slots:
        world[slot.name] = rng.choices(range(slot.size), slot.weights(world))[0]
    target, *others = rng.sample(sorted(world), len(world))
    if options.leaves:
        parents = {parent for slot in slots for parent in slot.parents}
        others.sort(key=parents.__contains__)
    return target, {name: world[name] for name in others[:FINDINGS]}


def with_plain_states(text: str) -> str:
    """pyAgrum refuses states such as `<5` and `5-12`, which `child` has. Findings go by index, so names are free."""

    def renamed(states: re.Match[str]) -> str:
        return re.sub(r"[^\s,]*[^\w\s,][^\s,]*", lambda state: "s" + state[0].encode().hex(), states[0])

    return re.sub(r"(?<=\] \{)[^}]*|(?<=\n  \()[^)]*", renamed, text)


def cpu_timed(command: Sequence[object], repeats: int) -> tuple[Any, float]:
    """The command's JSON answer, or None, and its least CPU time."""
    times = []
    for _ in range(repeats):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        output = timed(command, LIMIT).output
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return json.loads(output or "null"), min(times)


def compared(path: Path, folder: str, options: argparse.Namespace) -> Timing:
    model = rb.load(path)
    target, findings = question(model, options)
    domains = {variable.name: variable.domain for variable in model.variables}
    given = [f"--given={name}={domains[name][index]}" for name, index in findings.items()]
    ours, our_seconds = cpu_timed([*RISKBOUND, "query", path, "--json", "--target", target, *given], options.repeats)
    unpacked = Path(folder, path.stem)
    unpacked.write_text(with_plain_states(gzip.decompress(path.read_bytes()).decode()))
    peer = [sys.executable, "-c", PYAGRUM, unpacked, json.dumps([target, findings])]
    theirs, their_seconds = cpu_timed(peer, options.repeats)
    if not (ours and theirs):
        raise SystemExit(f"{'pyAgrum' if ours else 'riskbound'} has no answer on {path}")
    difference = max(abs(one - other) for one, other in zip(ours["posterior"].values(), theirs, strict=True))
    if difference > TOLERANCE:
        raise SystemExit(f"pyAgrum disagrees on {path}, by {difference}")
    return Timing(unpacked.stem, len(domains), our_seconds, their_seconds)


def report(timings: list[Timing]) -> None:
    """The slowest networks, whoever is slow on them. The others are mostly start-up, and share a row."""
    ranked = sorted(timings, key=lambda each: -max(each.ours, each.peer))
    rows: list[tuple[str, object, float, float]] = [*ranked[:SHOWN]]
    if rest := ranked[SHOWN:]:
        _, sizes, ours, peer = zip(*rest, strict=True)
        rows.append((f"median of the other {len(rest)}", f"{min(sizes)} to {max(sizes)}", median(ours), median(peer)))
    cells = ([name, size, f"{ours:.2f} s", f"{peer:.2f} s", f"{ours / peer:.2f}"] for name, size, ours, peer in rows)
    print_table(["network", "variables", "riskbound", "pyAgrum", "time / pyAgrum's"], cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="only these networks")
    parser.add_argument("--leaves", action="store_true", help="observe childless variables, which is harder")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    paths = [options.folder / f"{name}.bif.gz" for name in options.names] or found(options.folder, "*.bif.gz")
    with tempfile.TemporaryDirectory() as folder:
        report([compared(path, folder, options) for path in paths])


if __name__ == "__main__":
    main()
