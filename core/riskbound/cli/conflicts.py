"""List the combinations of values that leave no schedule."""

import argparse

from riskbound.analysis.conflicts import temporal_conflicts
from riskbound.cli.terminal import Monitor, print_json, say
from riskbound.reading import read_decision_model
from riskbound.runtime.context import Context


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a problem file")


def run(options: argparse.Namespace) -> int:
    conflicts = temporal_conflicts(read_decision_model(options.file, Context(observers=[Monitor()])))
    if options.json:
        print_json({"conflicts": conflicts})
        return 0
    say(f"Temporal conflicts: {len(conflicts)}")
    for conflict in conflicts:
        atoms = [f"not active({name})" if value is None else f"{name} == {value}" for name, value in conflict.items()]
        say(f"  not ({' and '.join(atoms) or 'true'})")
    return 0
