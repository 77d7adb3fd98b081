"""Recompute a saved policy's success probability from the model, with no compiler involved."""

import argparse

from riskbound.cli.terminal import Monitor, columns, print_json, say
from riskbound.policy.policy import Policy
from riskbound.reading import read_decision_model
from riskbound.runtime.context import Context
from riskbound.summary import probability


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a problem file")
    parser.add_argument("policy", metavar="POLICY", help="a saved policy")
    parser.add_argument("--samples", type=int, default=2000, help="how many outcomes to draw if there are too many")
    parser.add_argument("--seed", type=int, default=0)


def run(options: argparse.Namespace) -> int:
    """Exits 1 when the policy does not achieve what it states."""
    from riskbound.analysis.verification import verify

    model = read_decision_model(options.model, Context(observers=[Monitor()]))
    found = verify(model, Policy.load(options.policy), samples=options.samples, seed=options.seed)
    if options.json:
        print_json(vars(found))
    else:
        low, high = map(probability, found.interval)
        how = "over every outcome" if found.exact else f"by sampling; 99.9% interval {low} to {high}"
        rows = [("stated", probability(found.stated)), ("recomputed", f"{probability(found.recomputed)}  ({how})")]
        say(
            "The policy achieves what it states." if found.agrees else "The policy does NOT achieve what it states.",
            *columns(rows),
        )
    return int(not found.agrees)
