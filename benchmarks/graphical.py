"""Reading and solving files beside pytoulbar2 (.wcsp) and pyAgrum (.bif, XMLBIF diagrams), without start-up.

Usage: graphical.py FILE...
On a network the question is the first variable's posterior, given the last one's first value.
"""

import math
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pyagrum
import pytoulbar2

import riskbound as rb
from harness import fastest, print_table, ratio

Work = Callable[[], float]


def weighted(path: str) -> tuple[Work, Work]:
    def peer() -> float:
        problem = pytoulbar2.CFN()
        problem.Read(path)
        return problem.Solve()[1]

    return lambda: rb.solve(path).expected_cost, peer


def network(path: str) -> tuple[Work, Work]:
    known = pyagrum.loadBN(path)
    first, last = (known.variable(known.topologicalOrder()[end]) for end in (0, -1))
    target, value, given = first.name(), first.label(0), {last.name(): last.label(0)}

    def peer() -> float:
        inference = pyagrum.VariableElimination(pyagrum.loadBN(path))
        inference.setEvidence(given)
        return inference.posterior(target)[0]

    return lambda: rb.posterior(rb.load(path), target, given).probabilities[value], peer


def diagram(path: str) -> tuple[Work, Work]:
    def peer() -> float:
        model = pyagrum.InfluenceDiagram()
        model.loadBIFXML(path)
        inference = pyagrum.ShaferShenoyLIMIDInference(model)
        decisions = filter(model.isDecisionNode, model.topologicalOrder())
        inference.addNoForgettingAssumption([model.variable(node).name() for node in decisions])
        inference.makeInference()
        return inference.MEU()["mean"]

    return lambda: rb.solve(path).expected_utility, peer


def row(path: str) -> list[object]:
    works = {".wcsp": weighted, ".bif": network}.get(Path(path).suffix, diagram)(path)
    (our_answer, ours), (answer, peer) = map(partial(fastest, repeats=2), works)
    if not math.isclose(our_answer, answer, rel_tol=1e-4, abs_tol=1e-6):
        raise SystemExit(f"the peer disagrees on {path}: {answer} against {our_answer}")
    return [Path(path).name, f"{ours:.3f} s", f"{peer:.3f} s", ratio(ours, peer)]


if __name__ == "__main__":
    print_table(["file", "riskbound", "peer", "time / peer's"], map(row, sys.argv[1:]))
